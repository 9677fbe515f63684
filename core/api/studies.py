"""Studies: their settings and their tables."""

import json
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core import downloads
from core.access import require_creator, studies_for, study_access, user_of
from core.actions import personal_columns, studies
from core.api.errors import RefusalSerializer
from core.api.parsers import JSONParser
from core.models import Study
from core.problems import InputError, Problem
from core.study_state import state_of
from core.studyfile.bundle import Bundle, from_files
from core.tables.personal import Declaration, is_about_homes


class StudySerializer(serializers.ModelSerializer[Study]):
    class Meta:
        model = Study
        fields = ["slug", "name", "created_at"]


class StudyDetailSerializer(StudySerializer):
    tables = serializers.SerializerMethodField()
    warnings = serializers.SerializerMethodField()
    seen = serializers.SerializerMethodField(
        help_text="The state of the settings and tables, for a write to name."
    )

    erasure_day = serializers.DateField(
        read_only=True, allow_null=True, help_text="When its personal data will be erased."
    )

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "settings", "tables", "warnings", "seen", "erasure_day"]

    def get_tables(self, study: Study) -> dict[str, Any]:
        return {
            entry.table: {"rows": entry.rows, "columns": entry.columns, "sha256": entry.upload.sha256}
            | (
                {"personal": personal_columns.personal_in(study, entry)}
                if is_about_homes(entry.table)
                else {}
            )
            for entry in study.tables.select_related("upload")
        }

    def get_seen(self, study: Study) -> str:
        return state_of(study)

    def get_warnings(self, study: Study) -> list[str]:
        return list(dict.fromkeys(filter(None, [*self.context.get("warnings", []), study.erasure_warning])))


class SettingsSerializer(serializers.Serializer[Any]):
    settings = serializers.JSONField(help_text="Sections of the study file, as an object.")


class ChangeSerializer(serializers.Serializer[Any]):
    seen = serializers.CharField(
        required=False,
        allow_null=True,
        help_text="The study's `seen`. If it has changed since, the answer is 409.",
    )
    accept_faults = serializers.BooleanField(
        default=False, help_text="Store a file although other sections do not fit it yet."
    )


class RevisionSerializer(SettingsSerializer, ChangeSerializer):
    pass


class StudyFilesSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(
        child=serializers.FileField(), help_text="A TOML file and its tables, or a zip."
    )


class FileSerializer(ChangeSerializer):
    file = serializers.FileField()
    personal = serializers.CharField(required=False, help_text="Personal columns, with commas between.")
    not_personal = serializers.CharField(required=False, help_text="Columns that only seem personal.")


def settings_in(request: Request) -> dict[str, Any]:
    given = request.data.get("settings") if hasattr(request.data, "get") else None
    try:
        settings = json.loads(given) if isinstance(given, str) else given
    except ValueError:
        settings = None
    if not isinstance(settings, dict):
        remedy = 'Send an object such as {"settings": {"study": {"name": "estonia-2024"}}}.'
        raise InputError(
            Problem("The settings are missing, or are not a JSON object.", remedy, key="settings")
        )
    return settings


def _change_in(request: Request) -> dict[str, Any]:
    given = ChangeSerializer(data=request.data)
    if not given.is_valid():
        raise InputError(*(Problem(str(why[0]), "Correct it.", key=key) for key, why in given.errors.items()))
    return dict(given.validated_data)


def _declared_in(request: Request) -> Declaration | None:
    texts = [request.POST.get(key) for key in ("personal", "not_personal")]
    if texts == [None, None]:
        return None
    return Declaration(*(tuple(filter(None, map(str.strip, str(text or "").split(",")))) for text in texts))


def _saved(study: Study, warnings: list[str], status: int = 200) -> Response:
    return Response(StudyDetailSerializer(study, context={"warnings": warnings}).data, status=status)


CHANGED = {200: StudyDetailSerializer, 400: RefusalSerializer, 409: RefusalSerializer}


class StudiesView(APIView):
    parser_classes = [JSONParser, MultiPartParser]

    @extend_schema(operation_id="studies_list", responses=StudySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The studies in which you have a role."""
        return Response(StudySerializer(studies_for(user_of(request)), many=True).data)

    @extend_schema(
        request={"application/json": SettingsSerializer, "multipart/form-data": StudyFilesSerializer},
        responses={201: StudyDetailSerializer, 400: RefusalSerializer},
    )
    def post(self, request: Request) -> Response:
        """Create a study, from settings alone or from a study file with its tables. You become its admin."""
        require_creator(user_of(request))
        files = downloads.uploaded_files(request.FILES.getlist("files"))
        bundle = from_files(files) if files else Bundle(settings_in(request), {})
        return _saved(studies.create_study(bundle=bundle, user=user_of(request)), [], 201)


class StudyView(APIView):
    parser_classes = [JSONParser, MultiPartParser]

    @extend_schema(responses=StudyDetailSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return _saved(study_access(request, slug, "analyse").study, [])

    @extend_schema(request=RevisionSerializer, responses=CHANGED)
    def patch(self, request: Request, slug: str) -> Response:
        """Replace the sections given; null removes one. A multipart request may add files, named by table."""
        access = study_access(request, slug, "analyse")
        contents = {table: request.FILES.getlist(table)[-1].read() for table in request.FILES}
        sections = settings_in(request)
        warnings = studies.revise_study(
            study=access.study, sections=sections, contents=contents, user=access.user, **_change_in(request)
        )
        return _saved(access.study, warnings)


class TableView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, slug: str, table: str) -> HttpResponse:
        """The table's file, as it was uploaded."""
        return downloads.study_table(study_access(request, slug, "analyse"), table)

    @extend_schema(request=FileSerializer, responses=CHANGED)
    def put(self, request: Request, slug: str, table: str) -> Response:
        """Add or replace a table."""
        access = study_access(request, slug, "analyse")
        if not (file := request.FILES.get("file")):
            raise InputError(Problem("There is no file.", "Send it as the multipart field `file`."))
        warnings = studies.put_table(
            study=access.study,
            table=table,
            name=file.name or table,
            content=file.read(),
            declared=_declared_in(request),
            user=access.user,
            **_change_in(request),
        )
        return _saved(access.study, warnings)


class StudyZipView(APIView):
    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request, slug: str) -> HttpResponse:
        """The study file with its tables, ready for `hearthcount run`."""
        return downloads.study_zip(study_access(request, slug, "analyse"))
