"""Erasure, its date and its ledger, as pages and as endpoints.

The study's name must be typed, since it cannot be undone.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from pydantic import ValidationError
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core import downloads
from core.access import Access, study_access
from core.actions import audit
from core.actions.personal_columns import declared_in, first_rows, personal_in
from core.api.errors import RefusalSerializer
from core.models import Study
from core.pages.personal_columns import PersonalColumnsForm
from core.pages.refusals import status_of
from core.problems import InputError, Problem
from core.studyfile.bundle import base_name
from core.studyfile.schema import table_paths
from core.studyfile.validation import parse
from core.tables.personal import guesses, is_about_homes
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from surveys.actions.erasing import Erased, erase_household, erase_study
from surveys.actions.erasing_planned import plan_erasure
from surveys.privacy import ledger
from surveys.privacy.declarations import of_sample_lists


def _erase(access: Access, asked: Mapping[str, Any]) -> Erased:
    """A household's id that is left empty must never come to mean all of them."""
    study, household_id = access.study, asked.get("household_id", "").strip()
    if asked.get("confirm", "").strip() != study.name.strip():
        raise InputError(Problem("This is not the study's name.", f"Type {study.name}.", key="confirm"))
    if bool(asked.get("whole_study")) == bool(household_id):
        raise InputError(
            Problem("It is unclear what to erase.", "Give a household's id, or the whole study.")
        )
    also = [name.strip() for name in asked.get("also", "").split(",") if name.strip()]
    if household_id:
        return erase_household(study=study, household_id=household_id, user=access.user, also=also)
    return erase_study(study=study, user=access.user, also=also)


class DateForm(forms.Form):
    erase_on = forms.DateField(
        required=False,
        label="Erase personal data on",
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d"),
    )
    seen = forms.CharField(required=False, widget=forms.HiddenInput)


@never_cache
def erasure(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "manage")
    study, refusal = access.study, None
    planning = DateForm(initial={"erase_on": study.erase_on, "seen": str(study.erase_on or "")})
    context: dict[str, Any] = {"access": access}
    try:
        if "erase_on" in request.POST:
            _plan(access, DateForm(request.POST))
            messages.success(request, "The date is saved." if study.erase_on else "No erasure is planned.")
            return redirect(request.path)
        if request.method == "POST":
            context["erased"] = _erase(access, request.POST)
    except InputError as error:
        refusal = error
        context |= {"problems": error.lines(), "also": request.POST.get("also", "")}
    done = study.events.filter(action="planned erasure done").first() if study.erasure_done_at else None
    context |= {
        "household_id": request.POST.get("household_id") or request.GET.get("household", ""),
        "planning": planning,
        "planned_left": done.details["left"] if done else [],
        "tables": _personal_by_table(study),
        "ledger": len(ledger.entries_of(study)),
    }
    return render(request, "surveys/privacy/erasure.html", context, status=status_of(refusal))


def _plan(access: Access, form: DateForm) -> None:
    if not form.is_valid():
        raise InputError(Problem("This is no date.", "Write the year, month and day, as in 2030-06-30."))
    given = form.cleaned_data
    plan_erasure(study=access.study, day=given["erase_on"], user=access.user, seen=form.data.get("seen"))


def _personal_by_table(study: Study) -> list[dict[str, Any]]:
    files, paths = parse(study.settings).files, table_paths(study.settings)
    return [
        {
            "file": base_name(files[entry.table]),
            "section": paths[entry.table][0],
            "columns": personal_in(study, entry),
        }
        for entry in study.tables.order_by("pk")
        if is_about_homes(entry.table)
    ]


def ledger_file(request: HttpRequest | Request, slug: str) -> HttpResponse:
    access = study_access(request, slug, "manage")
    audit.record("ledger downloaded", user=access.user, study=access.study)
    return downloads.attachment(f"{slug}-erasures.json", ledger.to_json(ledger.entries_of(access.study)))


@require_POST
def personal_columns(request: HttpRequest, slug: str) -> HttpResponse:
    """The tick list for a file that has been chosen, and is not saved yet."""
    study, table = study_access(request, slug, "fieldwork").study, request.POST.get("table", "")
    listed = of_sample_lists(study) if table == "cases" else declared_in(study.settings, table)
    try:
        head = _first_rows(study, table, request.FILES.get("file"), request.POST)
    except InputError:
        return HttpResponse("The columns could not be listed. Save the file to see why.")
    form = PersonalColumnsForm(request.POST.get("field", ""), head.columns, guesses(head), listed)
    return HttpResponse(str(form))


def _first_rows(study: Study, table: str, file: Any, given: Mapping[str, Any]) -> Table:
    if not file:
        raise InputError(Problem("There is no file.", "Send it as the multipart field `file`."))
    keys = {key: given[key] for key in ("encoding", "delimiter", "sheet", "header_row") if given.get(key)}
    try:
        reading = Reading.model_validate(keys, strict=False)
    except ValidationError as error:
        problems = (Problem(f"{e['msg']}.", "Correct it.", key=str(e["loc"][0])) for e in error.errors())
        raise InputError(*problems) from None
    name = table.removesuffix("_None") if is_about_homes(table.removesuffix("_None")) else "households"
    return first_rows(TableFile(name, base_name(file.name or name), file.read(), reading), study.settings)


class ErasureSerializer(serializers.Serializer[Any]):
    confirm = serializers.CharField(help_text="The study's name.")
    household_id = serializers.CharField(required=False)
    also = serializers.CharField(required=False, help_text="More columns to erase, with commas between.")
    whole_study = serializers.BooleanField(default=False)


class ErasedSerializer(serializers.Serializer[Any]):
    cases = serializers.IntegerField()
    interviews = serializers.IntegerField()
    files = serializers.IntegerField()
    left = serializers.ListField(child=serializers.CharField(), help_text="What still holds personal data.")


class ErasureView(APIView):
    @extend_schema(request=ErasureSerializer, responses={200: ErasedSerializer, 400: RefusalSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Erase the personal data of one household, or of the whole study. It cannot be undone."""
        access, asked = study_access(request, slug, "manage"), ErasureSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        return Response(asdict(_erase(access, asked.validated_data)))


class LedgerView(APIView):
    @extend_schema(responses={(200, "application/json"): OpenApiTypes.OBJECT})
    def get(self, request: Request, slug: str) -> HttpResponse:
        """The study's ledger of erasures, for `hearthcount restore --ledger`. It holds no personal data."""
        return ledger_file(request, slug)


class GuessingSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    encoding = serializers.CharField(required=False)
    delimiter = serializers.CharField(required=False)
    sheet = serializers.CharField(required=False)
    header_row = serializers.IntegerField(required=False)


class GuessesSerializer(serializers.Serializer[Any]):
    columns = serializers.ListField(child=serializers.CharField())
    guesses = serializers.DictField(child=serializers.CharField(), help_text="By column, the reason.")


class GuessesView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=GuessingSerializer, responses={200: GuessesSerializer, 400: RefusalSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Which columns of a file seem personal. Nothing is stored."""
        study = study_access(request, slug, "fieldwork").study
        head = _first_rows(study, "households", request.FILES.get("file"), request.POST)
        return Response({"columns": head.columns, "guesses": guesses(head)})


ONE = "studies/<slug:slug>/"
pages = [
    path(f"{ONE}erasure/", erasure, name="erasure"),
    path(f"{ONE}erasure/ledger/", ledger_file, name="erasure-ledger"),
    path(f"{ONE}personal-columns/", personal_columns, name="personal-columns"),
]
api = [
    path(f"{ONE}erasure/", ErasureView.as_view(), name="erasure"),
    path(f"{ONE}erasure/ledger/", LedgerView.as_view(), name="erasure-ledger"),
    path(f"{ONE}personal-columns/", GuessesView.as_view(), name="personal-columns"),
]
