"""Export and import a questionnaire's interviews."""

from dataclasses import asdict
from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import study_access
from core.api.errors import RefusalSerializer
from surveys.actions.exporting import KINDS
from surveys.models import ReviewState
from surveys.transfers import inputs


class ImportFilesSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(
        child=serializers.FileField(),
        help_text="An export's CSV files, workbook or zip, or submissions as XML.",
    )
    leave_out = serializers.BooleanField(
        default=False, help_text="Import even though columns, rows or files have to be left out."
    )
    decimal = serializers.CharField(
        required=False, help_text="A point or a comma, where the files leave it open."
    )
    encoding = serializers.CharField(
        required=False, help_text="Such as cp1257, where the files leave it open."
    )


class ImportedSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    revised = serializers.IntegerField(help_text="Edits of interviews that were here.")
    conflicting = serializers.IntegerField(help_text="A known id with other answers. Both are kept.")
    known = serializers.IntegerField(help_text="Here already.")
    left_out = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(child=serializers.CharField())


class ExportView(APIView):
    @extend_schema(
        parameters=[
            OpenApiParameter(
                "kind", enum=list(KINDS), default="xlsx", description="The last two are zip files."
            ),
            OpenApiParameter("state", enum=ReviewState.values, description="Default: all interviews."),
            OpenApiParameter(
                "personal",
                bool,
                description="With free text, positions and all else that the table left_out would list.",
            ),
        ],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, 400: RefusalSerializer},
    )
    def get(self, request: Request, slug: str, questionnaire_id: int) -> FileResponse:
        """The answers to all versions, with a table for each repeat."""
        access = study_access(request, slug, "fieldwork")
        return inputs.download(access, questionnaire_id, request.query_params)


class ImportView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=ImportFilesSerializer, responses={200: ImportedSerializer, 400: RefusalSerializer})
    def post(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Import an export of ODK Central, Briefcase, Kobo or Hearthcount. Sending it again adds nothing."""
        access = study_access(request, slug, "fieldwork")
        imported = inputs.upload(access, questionnaire_id, request.POST, request.FILES.getlist("files"))
        return Response(asdict(imported))
