from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import renderers, serializers
from rest_framework.generics import ListAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from core.access import study_access
from core.api.errors import RefusalSerializer
from core.api.results import CsvRenderer
from core.audit_trail import COLUMNS, KINDS, Filters, export, kind_of, with_people
from core.models import AuditEvent

PARAMETERS = [
    OpenApiParameter("action"),
    OpenApiParameter("person", description="A username: what they did, and what was done to them."),
    OpenApiParameter("kind", enum=list(KINDS)),
    OpenApiParameter("since", OpenApiTypes.DATE, description="The first day."),
    OpenApiParameter("until", OpenApiTypes.DATE, description="The last day."),
]


class AuditEventSerializer(serializers.ModelSerializer[AuditEvent]):
    person = serializers.CharField(source="user.username", default=None, allow_null=True)
    subject = serializers.CharField(
        source="subject.username", default=None, allow_null=True, help_text="Whom it was done to."
    )
    kind = serializers.SerializerMethodField(help_text=f"One of: {', '.join(KINDS)}.")

    class Meta:
        model = AuditEvent
        fields = COLUMNS

    def get_kind(self, event: AuditEvent) -> str:
        return kind_of(event.action, event.study_id)


class AuditPages(PageNumberPagination):
    page_size = 500


class AuditView(ListAPIView[AuditEvent]):
    """The study's changes and readings, and its people's sign-ins, newest first. CSV has all pages."""

    queryset = AuditEvent.objects.none()
    serializer_class = AuditEventSerializer
    pagination_class = AuditPages
    renderer_classes = [renderers.JSONRenderer, CsvRenderer]

    @extend_schema(
        parameters=PARAMETERS,
        responses={
            (200, "application/json"): AuditEventSerializer(many=True),
            (200, "text/csv"): OpenApiTypes.STR,
            (400, "application/json"): RefusalSerializer,
        },
    )
    def get(self, request: Request, slug: str) -> Any:
        if request.accepted_renderer.format == "csv":
            return export(study_access(request, slug, "manage"), self.get_queryset(), "API")
        ids = self.paginate_queryset(self.get_queryset().values_list("pk", flat=True))
        return self.get_paginated_response(AuditEventSerializer(with_people(ids or []), many=True).data)

    def get_queryset(self) -> QuerySet[AuditEvent]:
        study = study_access(self.request, self.kwargs["slug"], "manage").study
        return Filters(self.request.query_params).events(study)
