"""Cases, their assignment and their progress."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import renderers, serializers
from rest_framework.pagination import PageNumberPagination
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Access, study_access
from core.actions import audit
from core.api.errors import RefusalSerializer
from core.api.inputs import Input
from core.api.results import CsvRenderer
from core.problems import InputError, Problem, suggestion
from surveys.actions import casework
from surveys.actions.cases import cases_from_households
from surveys.actions.letter_codes import show_codes
from surveys.cases import api_records as records
from surveys.cases import inputs
from surveys.cases.letters import case_list
from surveys.cases.progress import answered_by_day, progress
from surveys.cases.selection import FILTERS, Selection, detailed
from surveys.models import Case
from surveys.models.states import MOVES

PARAMETERS = [OpenApiParameter(name, str, description=about) for name, about in FILTERS.items()]
LOADED = {200: records.CasesLoadedSerializer, 400: RefusalSerializer}
CHANGED = {200: records.CasesChangedSerializer, 400: RefusalSerializer, 409: RefusalSerializer}
DETAIL = {200: records.CaseDetailSerializer, 400: RefusalSerializer, 409: RefusalSerializer}


class Pages(PageNumberPagination):
    page_size = 500


class FromHouseholdsSerializer(Input):
    unanswered_only = serializers.BooleanField()


class ChosenCasesSerializer(Input):
    cases = serializers.ListField(child=serializers.IntegerField(), required=False, max_length=900)
    all = serializers.BooleanField(default=False, help_text="In place of ids: all that the filters find.")
    seen = serializers.CharField(required=False, help_text="As the list gave it for the same filters.")


class CaseAssignmentSerializer(ChosenCasesSerializer):
    interviewers = serializers.ListField(
        child=serializers.CharField(), help_text="Usernames. Several share evenly; none takes the cases back."
    )


def _selection(request: Request, access: Access, further: Collection[str] = ()) -> Selection:
    for name in request.query_params.keys() - {*FILTERS, *further}:
        raise InputError(Problem("There is no such parameter.", suggestion(name, FILTERS), value=name))
    return Selection(access.study, request.query_params.dict())


@contextmanager
def _chosen(request: Request, access: Access, given: dict[str, Any]) -> Iterator[QuerySet[Case]]:
    """The cases to change, within a transaction in which the list is still as `seen` says."""
    cases = _selection(request, access).cases()
    with casework.unchanged(access.study, cases, given.get("seen")):
        everything = given["all"] and "cases" not in given
        yield cases if everything else inputs.named_cases(cases, given.get("cases", []))


def _case(access: Access, case_id: int) -> Case:
    case = get_object_or_404(detailed(access.study.cases.all()).prefetch_related("visits__user"), pk=case_id)
    show_codes(access.study, [case.pk])
    return case


def _shown(access: Access, case_id: int) -> Response:
    described = records.CaseDetailSerializer(_case(access, case_id)).data
    audit.record_reading("case opened", access, "API", case=case_id)
    return Response(described)


class CasesView(APIView):
    renderer_classes = [renderers.JSONRenderer, CsvRenderer]

    @extend_schema(
        operation_id="studies_cases_list",
        parameters=[*PARAMETERS, OpenApiParameter("page", int)],
        responses={
            (200, "application/json"): records.CasePageSerializer,
            (200, "text/csv"): OpenApiTypes.STR,
            (400, "application/json"): RefusalSerializer,
        },
    )
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """500 cases to a page, or all as CSV. `letter=unanswered` gives the reminder list."""
        access = study_access(request, slug, "fieldwork")
        selection, pages = _selection(request, access, ("page", "format")), Pages()
        if request.accepted_renderer.format == "csv":
            return case_list(request, access, selection, selection.cases(), "cases.csv", "API")
        seen = casework.selection_stamp(selection.cases())
        ids = pages.paginate_queryset(selection.cases().values_list("pk", flat=True), request)
        shown = detailed(Case.objects.filter(pk__in=ids or []))
        show_codes(access.study, ids or [])
        response = pages.get_paginated_response(records.CaseSerializer(shown, many=True).data)
        response.data["seen"] = seen
        audit.record_reading("cases listed", access, "API", **audit.listed("case", ids or []))
        return response


class SampleListView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=inputs.SampleListSerializer, responses=LOADED)
    def post(self, request: Request, slug: str) -> Response:
        """Load a sample list. Cases that are there are updated; none is dropped, and no code changes."""
        loaded = inputs.load_sent(study_access(request, slug, "fieldwork"), request.data)
        return Response(records.CasesLoadedSerializer(loaded).data)


class FromHouseholdsView(APIView):
    @extend_schema(request=FromHouseholdsSerializer, responses=LOADED)
    def post(self, request: Request, slug: str) -> Response:
        """Make cases from the study's household table."""
        access = study_access(request, slug, "fieldwork")
        given = FromHouseholdsSerializer.read(request.data)
        loaded = cases_from_households(study=access.study, user=access.user, **given)
        return Response(records.CasesLoadedSerializer(loaded).data)


class AssignView(APIView):
    @extend_schema(parameters=PARAMETERS, request=CaseAssignmentSerializer, responses=CHANGED)
    def post(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, MOVES["assign"].by)
        given = CaseAssignmentSerializer.read(request.data)
        with _chosen(request, access, given) as cases:
            return Response({"changed": inputs.give(access, cases, given["interviewers"])})


class SentView(APIView):
    kind = "invitation"

    @extend_schema(parameters=PARAMETERS, request=ChosenCasesSerializer, responses=CHANGED)
    def post(self, request: Request, slug: str) -> Response:
        """Note that letters have gone out. Only a case that was invited can be reminded."""
        access = study_access(request, slug, MOVES["mark-sent"].by)
        with _chosen(request, access, ChosenCasesSerializer.read(request.data)) as cases:
            count = casework.mark_sent(study=access.study, cases=cases, kind=self.kind, user=access.user)
        return Response({"changed": count})


class RemoveView(APIView):
    @extend_schema(parameters=PARAMETERS, request=ChosenCasesSerializer, responses=CHANGED)
    def post(self, request: Request, slug: str) -> Response:
        """Remove those of the cases that have no interviewer, letter, visit or interview."""
        access = study_access(request, slug, "fieldwork")
        with _chosen(request, access, ChosenCasesSerializer.read(request.data)) as cases:
            count = casework.remove_untouched(study=access.study, cases=cases, user=access.user)
        return Response({"changed": count})


class CaseView(APIView):
    @extend_schema(responses=records.CaseDetailSerializer)
    def get(self, request: Request, slug: str, case_id: int) -> Response:
        return _shown(study_access(request, slug, "fieldwork"), case_id)

    @extend_schema(request=inputs.ContactChangeSerializer, responses=DETAIL)
    def patch(self, request: Request, slug: str, case_id: int) -> Response:
        """Change the contact."""
        access = study_access(request, slug, MOVES["contact"].by)
        changes = inputs.ContactChangeSerializer.read(request.data)
        seen = changes.pop("seen", None)
        casework.edit_contact(case=_case(access, case_id), changes=changes, user=access.user, seen=seen)
        return self.get(request, slug, case_id)


class OutcomeView(APIView):
    @extend_schema(request=inputs.OfficeOutcomeSerializer, responses=DETAIL)
    def post(self, request: Request, slug: str, case_id: int) -> Response:
        """Record an outcome from the office, such as a refusal by phone or a letter that came back."""
        access = study_access(request, slug, MOVES["outcome"].by)
        given = inputs.OfficeOutcomeSerializer.read(request.data)
        casework.record_outcome(case=_case(access, case_id), user=access.user, **given)
        return _shown(access, case_id)


class ProgressView(APIView):
    @extend_schema(responses=records.FieldworkProgressSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """The dashboard's figures. They count cases only."""
        study = study_access(request, slug, "fieldwork").study
        days = [{"day": day, "answered": count} for day, count in answered_by_day(study)]
        return Response(records.FieldworkProgressSerializer(vars(progress(study)) | {"by_day": days}).data)
