"""A study's questionnaires; and one's mapping, files, check and versions."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core.access import studies_for, study_access
from core.downloads import uploaded_files
from core.models import Study
from core.problems import InputError, Problem
from core.stale import StaleWrite
from surveys.actions import questionnaires as actions
from surveys.designer import downloads
from surveys.designer.checking import check_draft, has_unpublished_changes, published_message
from surveys.designer.workbench import Workbench, designer_page, whole
from surveys.forms.design.auditing import needed_files
from surveys.forms.design.devices import needs_collect
from surveys.forms.design.files import ALLOWED, PICTURES
from surveys.forms.design.targets import ESSENTIALS, TARGETS, UNANSWERED
from surveys.forms.mapping import COLUMN
from surveys.forms.ready import READY
from surveys.models import FormVersion, Questionnaire

FINDINGS_SHOWN = 50


def listed(study: Study) -> QuerySet[Questionnaire]:
    newest = FormVersion.objects.filter(questionnaire=OuterRef("pk")).order_by("-pk").values("version")[:1]
    return study.questionnaires.defer("draft").annotate(version=Subquery(newest))


def questionnaires(request: HttpRequest, slug: str) -> HttpResponse:
    access, problems, status = study_access(request, slug, "fieldwork"), [], 200
    originals = Questionnaire.objects.filter(study__in=studies_for(access.user, "fieldwork"))
    if request.method == "POST":
        copied, sent = request.POST.get("copy"), request.FILES.getlist("files")
        try:
            made = actions.start_questionnaire(
                study=access.study,
                user=access.user,
                template=request.POST.get("template", ""),
                title=request.POST.get("title", ""),
                original=get_object_or_404(originals, pk=whole(copied)) if copied else None,
                files=uploaded_files(sent) if sent or "upload" in request.POST else None,
                seen=request.POST.get("seen"),
            )
            return redirect("questionnaire", slug, made.pk)
        except InputError as error:
            problems, status = error.lines(), 409 if isinstance(error, StaleWrite) else 400
    page = Paginator(listed(access.study), 50).get_page(request.GET.get("page"))
    context = {
        "access": access,
        "page": page,
        "templates": READY,
        "originals": originals.order_by("-pk").values("pk", "title", "study__name")[:200],
        "problems": problems,
        "seen": actions.questionnaires_seen(access.study),
    }
    return render(request, "surveys/designer/questionnaires.html", context, status=status)


@designer_page
def mapping(bench: Workbench) -> HttpResponse:
    draft = bench.draft

    def change() -> HttpResponse:
        if (target := bench.given("target")) not in TARGETS:
            raise InputError(Problem("There is no such column.", "Choose one from the list.", value=target))
        bench.save([{"op": "change_question", "row": bench.number("row"), "cells": {COLUMN: target}}])
        return redirect(bench.url("design-mapping"))

    columns = dict.fromkeys([*ESSENTIALS, *TARGETS, *(item.target for item in draft.items if item.target)])
    context = {
        "columns": [
            (name, TARGETS.get(name), name in ESSENTIALS, [i for i in draft.items if i.target == name])
            for name in columns
        ],
        "targets": {name: TARGETS[name] for name in columns if name in TARGETS},
        "free": [item for item in draft.items if not item.target and item.kind not in UNANSWERED],
        "wrong": bench.linked(bench.findings.wrong_mappings[:FINDINGS_SHOWN]),
    }
    return bench.attempt(change) or bench.page("mapping", "design-mapping", context)


@designer_page
def files(bench: Workbench) -> HttpResponse:
    questionnaire, user = bench.questionnaire, bench.access.user

    def change() -> HttpResponse:
        sent = uploaded_files(bench.request.FILES.getlist("files"))
        if name := bench.given("remove"):
            actions.remove_media(questionnaire=questionnaire, revision=bench.revision(), name=name, user=user)
        elif bench.given("do") == "replace":
            actions.replace_draft(
                questionnaire=questionnaire, revision=bench.revision(), files=sent, user=user
            )
            messages.success(bench.request, "The draft is now the XLSForm that you uploaded.")
        else:
            bench.save([], files=sent)
        return redirect(bench.url("design-files"))

    needed = needed_files(bench.draft)
    page = Paginator(bench.media, 60).get_page(bench.request.GET.get("page"))
    context = {
        "page": page,
        "files": [(name, name.lower().endswith(PICTURES), name in needed) for name in page],
        "missing": bench.linked(
            [p for name, p in needed.items() if name not in bench.media][:FINDINGS_SHOWN]
        ),
        "accept": ",".join([*ALLOWED, ".zip"]),
    }
    return bench.attempt(change) or bench.page("files", "design-files", context)


@designer_page
def check(bench: Workbench) -> HttpResponse:
    questionnaire, user, task = bench.questionnaire, bench.access.user, bench.given("do")
    if task in ("open", "close"):
        actions.set_open(
            questionnaire=questionnaire, is_open=task == "open", user=user, revision=bench.revision()
        )
        return redirect(bench.url("design-check"))

    def change() -> HttpResponse:
        if task == "delete":
            actions.delete_questionnaire(questionnaire=questionnaire, revision=bench.revision(), user=user)
            return redirect("questionnaires", bench.access.study.slug)
        if task == "title":
            bench.save([{"op": "change_settings", "cells": {"form_title": bench.given("title")}}])
        elif task == "publish" and has_unpublished_changes(questionnaire):
            made = actions.publish_questionnaire(
                questionnaire=questionnaire, revision=bench.revision(), user=user
            )
            messages.success(bench.request, published_message(made))
            if any(needs_collect(bench.draft)):
                messages.warning(bench.request, "It needs ODK Collect: the tablet page cannot fill it in.")
            if questionnaire.is_for_back_checks:
                said = (
                    "It takes back-checks, which are never weighted. You can change that under Back-checks."
                )
                messages.warning(bench.request, said)
        return redirect(bench.url("design-check"))

    if response := bench.attempt(change):
        return response
    found = check_draft(questionnaire)
    sections = {
        "Errors": found.errors,
        "Wrong mappings": found.wrong_mappings,
        "Needs ODK Collect": found.needs_collect,
        "Unmapped essentials": found.unmapped,
        "Missing pictures and files": found.missing_media,
        "Worth a look": found.doubts,
        "Stale translations": found.stale_translations,
        "Missing translations": found.missing_translations,
    }
    versions = questionnaire.versions.defer("sheets", "xml").select_related("published_by").order_by("-pk")
    counted = versions.annotate(received=Count("submissions"))
    context = {
        "found": found,
        "sections": [
            (title, len(problems), bench.linked(problems[:FINDINGS_SHOWN]), index < 2)
            for index, (title, problems) in enumerate(sections.items())
        ],
        "changed": has_unpublished_changes(questionnaire),
        "page": Paginator(counted, 20).get_page(bench.request.GET.get("page")),
    }
    return bench.page("check", "design-check", context)


@designer_page
def download(bench: Workbench, extension: str, version_id: int | None = None) -> HttpResponse:
    return downloads.form_file(bench.questionnaire, version_id, extension)


@designer_page
def media(bench: Workbench, name: str) -> HttpResponse:
    return downloads.media_file(bench.questionnaire, name)
