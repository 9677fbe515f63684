"""Questionnaires: start, edit, check, publish and download them."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import studies_for, study_access
from core.api.errors import RefusalSerializer
from core.api.parsers import JSONParser
from core.downloads import uploaded_files
from core.problems import InputError, Problem
from surveys.actions import questionnaires as actions
from surveys.designer import downloads, shapes
from surveys.designer.checking import check_draft
from surveys.designer.workbench import find
from surveys.forms.design.devices import needs_collect
from surveys.forms.design.draft import Draft
from surveys.forms.design.stale import stale_translations
from surveys.models import Questionnaire

REFUSALS = {400: RefusalSerializer, 409: RefusalSerializer}
CHANGED = {200: shapes.DraftSerializer, **REFUSALS}
FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


def validated(shape: type[serializers.Serializer[Any]], data: Any) -> dict[str, Any]:
    serializer = shape(data=data)
    if not serializer.is_valid():
        remedy = "See the API's description."
        raise InputError(*(Problem(_first(why), remedy, key=key) for key, why in serializer.errors.items()))
    return dict(serializer.validated_data)


def _first(errors: Any) -> str:
    if isinstance(errors, str):
        return str(errors)
    return _first(next(iter(errors.values() if isinstance(errors, dict) else errors)))


def _described(questionnaire: Questionnaire, status: int = 200) -> Response:
    draft = Draft(questionnaire.draft)
    details = dict(shapes.QuestionnaireSerializer(questionnaire).data) | {
        "sheets": questionnaire.draft,
        "outline": draft.items,
        "languages": draft.languages,
        "media": questionnaire.media.filter(version=None).values_list("name", flat=True),
        "versions": questionnaire.versions.defer("sheets", "xml"),
    }
    return Response(shapes.DraftSerializer(details).data, status=status)


class DesignerView(APIView):
    parser_classes = [JSONParser, MultiPartParser]

    def handle_exception(self, exc: Exception) -> Response:
        response = super().handle_exception(exc)
        if isinstance(exc, actions.StaleDraft):
            response.status_code = 409
        return response


class QuestionnairesView(DesignerView):
    @extend_schema(operation_id="questionnaires_list", responses=shapes.QuestionnaireSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        listed = study_access(request, slug, "fieldwork").study.questionnaires.defer("draft")
        return Response(shapes.QuestionnaireSerializer(listed, many=True).data)

    @extend_schema(
        request=shapes.StartSerializer, responses={201: shapes.DraftSerializer, 400: RefusalSerializer}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Start from a template, a copy or an XLSForm. With none of these, the questionnaire is empty."""
        access = study_access(request, slug, "fieldwork")
        given = validated(shapes.StartSerializer, request.data)
        if unknown := sorted(set(request.data) - set(shapes.StartSerializer().fields)):
            raise InputError(
                Problem("The field is unknown.", "Use title, template, copy or files.", key=unknown[0])
            )
        originals = Questionnaire.objects.filter(study__in=studies_for(access.user, "fieldwork"))
        made = actions.start_questionnaire(
            study=access.study,
            user=access.user,
            title=given.get("title", ""),
            template=given.get("template", ""),
            original=get_object_or_404(originals, pk=given["copy"]) if "copy" in given else None,
            files=uploaded_files(given["files"]) if "files" in given else None,
        )
        return _described(made, 201)


class QuestionnaireView(DesignerView):
    @extend_schema(responses=shapes.DraftSerializer)
    def get(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        return _described(find(request, slug, questionnaire_id)[1])

    @extend_schema(request={"multipart/form-data": shapes.FormFilesSerializer}, responses=CHANGED)
    def put(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Replace the draft with an XLSForm, and any media."""
        access, questionnaire = find(request, slug, questionnaire_id)
        given = validated(shapes.FormFilesSerializer, request.data)
        files, revision = uploaded_files(given["files"]), given["revision"]
        actions.replace_draft(questionnaire=questionnaire, revision=revision, files=files, user=access.user)
        return _described(questionnaire)

    @extend_schema(
        request={"application/json": shapes.OpenSerializer},
        responses={200: shapes.DraftSerializer, 400: RefusalSerializer},
    )
    def patch(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Open or close it. A closed questionnaire is not offered, but its interviews are still received."""
        access, questionnaire = find(request, slug, questionnaire_id)
        is_open = validated(shapes.OpenSerializer, request.data)["is_open"]
        actions.set_open(questionnaire=questionnaire, is_open=is_open, user=access.user)
        return _described(questionnaire)

    @extend_schema(parameters=[shapes.RevisionSerializer], responses={204: None, **REFUSALS})
    def delete(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Only one that was never published."""
        access, questionnaire = find(request, slug, questionnaire_id)
        revision = validated(shapes.RevisionSerializer, request.query_params)["revision"]
        actions.delete_questionnaire(questionnaire=questionnaire, revision=revision, user=access.user)
        return Response(status=204)


class EditsView(DesignerView):
    @extend_schema(request={"application/json": shapes.EditsSerializer}, responses=CHANGED)
    def post(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Make all of the edits, in order, or none."""
        access, questionnaire = find(request, slug, questionnaire_id)
        given = validated(shapes.EditsSerializer, request.data)
        actions.edit_draft(questionnaire=questionnaire, user=access.user, **given)
        return _described(questionnaire)


class CheckView(DesignerView):
    @extend_schema(responses=shapes.FormCheckSerializer)
    def get(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        return Response(
            shapes.FormCheckSerializer(check_draft(find(request, slug, questionnaire_id)[1])).data
        )


class VersionsView(DesignerView):
    @extend_schema(request=shapes.RevisionSerializer, responses={201: shapes.PublishedSerializer, **REFUSALS})
    def post(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Publish the draft."""
        access, questionnaire = find(request, slug, questionnaire_id)
        revision = validated(shapes.RevisionSerializer, request.data)["revision"]
        made = actions.publish_questionnaire(questionnaire=questionnaire, revision=revision, user=access.user)
        draft = Draft(made.sheets)
        notes = {"needs_collect": list(needs_collect(draft)), "stale_translations": stale_translations(draft)}
        return Response(shapes.PublishedSerializer(vars(made) | notes).data, status=201)


class DraftFileView(DesignerView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, slug: str, questionnaire_id: int, extension: str) -> HttpResponse:
        """The draft as `xlsx`, or with its media as `zip`."""
        return downloads.form_file(find(request, slug, questionnaire_id)[1], None, extension)


class VersionFileView(DesignerView):
    @extend_schema(responses=FILE)
    def get(
        self, request: Request, slug: str, questionnaire_id: int, version_id: int, extension: str
    ) -> HttpResponse:
        """A version as `xlsx`, with its media as `zip`, or compiled as `xml`."""
        return downloads.form_file(find(request, slug, questionnaire_id)[1], version_id, extension)


class MediaView(DesignerView):
    @extend_schema(request={"multipart/form-data": shapes.FormFilesSerializer}, responses=CHANGED)
    def post(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Add pictures and lists to the draft. A file replaces any of its name."""
        access, questionnaire = find(request, slug, questionnaire_id)
        given = validated(shapes.FormFilesSerializer, request.data)
        files, revision = uploaded_files(given["files"]), given["revision"]
        actions.edit_draft(
            questionnaire=questionnaire, revision=revision, edits=[], files=files, user=access.user
        )
        return _described(questionnaire)


class MediaFileView(DesignerView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, slug: str, questionnaire_id: int, name: str) -> HttpResponse:
        return downloads.media_file(find(request, slug, questionnaire_id)[1], name)

    @extend_schema(parameters=[shapes.RevisionSerializer], responses=CHANGED)
    def delete(self, request: Request, slug: str, questionnaire_id: int, name: str) -> Response:
        access, questionnaire = find(request, slug, questionnaire_id)
        revision = validated(shapes.RevisionSerializer, request.query_params)["revision"]
        actions.remove_media(questionnaire=questionnaire, revision=revision, name=name, user=access.user)
        return _described(questionnaire)
