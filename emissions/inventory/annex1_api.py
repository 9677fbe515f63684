"""A compiler's own Annex I workbook: filled in, with the list of changes, or as the previous submission."""

from dataclasses import asdict
from typing import Any

import pandas as pd
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, renderers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core import downloads, formats, outputs
from core.actions import audit
from core.api.errors import RefusalSerializer
from core.api.results import FILE_RENDERERS, table_field
from core.arrays import spans
from core.studyfile.sections.reporting import MARKS
from emissions.inventory import submission
from emissions.inventory.queries import opened
from emissions.methods.annex1_changes import NOTHING, Filling
from emissions.scenarios.marks import marks_of


class SubmittedWorkbookSerializer(serializers.Serializer[Any]):
    workbook = serializers.FileField()


class AnnexWorkbookSerializer(SubmittedWorkbookSerializer):
    overwrite_keys = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Also fill cells that hold a notation key. Default: the run's reporting.overwrite_keys.",
    )
    projection = serializers.ChoiceField(
        list(MARKS),
        required=False,
        help_text="The marked scenario that fills the sheets of projections. Default: the run's "
        "reporting.projection, or else the one that each sheet names.",
    )


class AnnexChangesSerializer(serializers.Serializer[Any]):
    sheets = serializers.ListField(child=serializers.CharField(), help_text="Those that were filled.")
    sources = table_field("Each sheet, with what it was filled from and any remark.")
    years_left_out = serializers.ListField(child=serializers.IntegerField(), help_text="They have no sheet.")
    warnings = table_field("Each with its code and text.")
    results = table_field("The rows of annex1_changes.csv.")


class AnnexRecalculationSerializer(serializers.Serializer[Any]):
    warnings = table_field("Each with its code and text.")
    results = table_field("The rows of recalculation.csv.")


def _responses(as_json: type[serializers.Serializer[Any]]) -> dict[Any, Any]:
    return {
        (200, "application/json"): as_json,
        **{(200, each.media_type): OpenApiTypes.BINARY for each in FILE_RENDERERS},
        (400, "application/json"): RefusalSerializer,
    }


class AnnexView(APIView):
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(
        request=AnnexWorkbookSerializer,
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, 400: RefusalSerializer},
    )
    def post(self, request: Request, run_id: int) -> HttpResponseBase:
        """Your Annex I workbook with the run's rows.

        Hearthcount-Years-Left-Out names years with no sheet. Hearthcount-Cells-Changed and
        Hearthcount-Keys-Kept count what annex1/changes/ lists. Hearthcount-Years-With-Measures and
        Hearthcount-Years-With-Additional-Measures name the years that a scenario filled, and
        Hearthcount-Projections-Not-Filled those of the other sheets of projections.
        """
        filling = _fill(request, run_id)
        response = downloads.attachment(outputs.ANNEX1_FILLED.name, filling.content())
        response["Hearthcount-Years-Left-Out"] = spans(filling.years_left_out)
        response["Hearthcount-Cells-Changed"] = len(filling.changed)
        response["Hearthcount-Keys-Kept"] = len(filling.kept)
        for mark, words in MARKS.items():
            years = [each.year for each in filling.sources if each.filled_from == mark]
            response[f"Hearthcount-Years-{words.title().replace(' ', '-')}"] = spans(years)
        left = [each.year for each in filling.sources if each.is_projection and each.filled_from == NOTHING]
        response["Hearthcount-Projections-Not-Filled"] = spans(left)
        return response


class AnnexChangesView(APIView):
    parser_classes = [parsers.MultiPartParser]
    renderer_classes = [renderers.JSONRenderer, *FILE_RENDERERS]

    @extend_schema(request=AnnexWorkbookSerializer, responses=_responses(AnnexChangesSerializer))
    def post(self, request: Request, run_id: int) -> HttpResponseBase:
        """Each cell that filling your workbook changes, with its old value, and each key that it keeps."""
        filling = _fill(request, run_id)
        about = {
            "sheets": filling.sheets,
            "sources": [asdict(each) for each in filling.sources],
            "years_left_out": filling.years_left_out,
            "warnings": [warning.details() for warning in filling.warnings()],
        }
        return _answer(request, "annex1_changes", filling.table(), about)


class AnnexRecalculationView(APIView):
    parser_classes = [parsers.MultiPartParser]
    renderer_classes = [renderers.JSONRenderer, *FILE_RENDERERS]

    @extend_schema(request=SubmittedWorkbookSerializer, responses=_responses(AnnexRecalculationSerializer))
    def post(self, request: Request, run_id: int) -> HttpResponseBase:
        """The run against the workbook that you last submitted, by year, pollutant and fuel."""
        run, access, results = opened(request, run_id, outputs.SUMMARY, outputs.PLANT_TOTALS)
        file = _given(request, SubmittedWorkbookSerializer)["workbook"]
        rows, warnings = submission.compare(results, file.name, file.read())
        audit.record("submission compared", user=access.user, study=run.study, run=run.pk)
        return _answer(request, "recalculation", rows, {"warnings": [each.details() for each in warnings]})


def _given(request: Request, form: type[serializers.Serializer[Any]]) -> dict[str, Any]:
    given = form(data=request.data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def _fill(request: Request, run_id: int) -> Filling:
    run, access, results = opened(request, run_id, outputs.SUMMARY, outputs.PLANT_TOTALS)
    given = _given(request, AnnexWorkbookSerializer)
    file = given["workbook"]
    filling = submission.fill(
        results, file.name, file.read(), given.get("overwrite_keys"), marks_of(run), given.get("projection")
    )
    audit.record("workbook filled", user=access.user, study=run.study, run=run.pk)
    return filling


def _answer(request: Request, name: str, rows: pd.DataFrame, about: dict[str, Any]) -> HttpResponseBase:
    kind = request.accepted_renderer.format
    if kind in formats.WRITERS:
        return downloads.opened(f"{name}.{kind}", formats.spooled(formats.WRITERS[kind], [rows]))
    return Response(about | {"results": formats.records(rows)})
