"""The hours and the files for models in the API."""

from typing import Any, ClassVar

from django.http import HttpResponseBase, QueryDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

from core import outputs
from core.api.errors import RefusalSerializer
from core.api.results import ResultView, Rows, described, refuse_unknown, row_serializer, table_view
from core.outputs import ResultTable
from core.workspace import Workspace
from emissions.hours.downloads import KINDS, download
from emissions.hours.forms import ABOUT, asked_order
from emissions.inventory.queries import opened
from emissions.methods.hours.files import national_hours

HOURS_PARAMETERS = {name: ABOUT[name] for name in KINDS["hours.csv"].parameters}
HourSerializer = row_serializer("Hour", ResultTable("hours", "", outputs.HOURLY_COLUMNS))


@extend_schema_view(get=described(HourSerializer, {}, **HOURS_PARAMETERS))
class HoursView(ResultView):
    """The whole country's emission in each hour of a year, and its parts by purpose."""

    table, filters, further = outputs.HEATING_DAYS, {}, list(HOURS_PARAMETERS)

    def rows(self, results: Workspace, query: QueryDict) -> Rows:
        return Rows.of(national_hours(results, asked_order(query)))


class _RefusalsAsJson(DefaultContentNegotiation):
    """The address says what kind of file it gives, so a client may accept that kind alone."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class _FileView(APIView):
    kind: ClassVar[str]
    content_negotiation_class = _RefusalsAsJson

    def get(self, request: Request, run_id: int) -> HttpResponseBase:
        run, access, results = opened(request, run_id, outputs.SUMMARY)
        refuse_unknown(request, KINDS[self.kind].parameters)
        return download(run, access, results, self.kind, request.query_params)


def _described(kind: str) -> Any:
    parameters = [OpenApiParameter(name, str, description=ABOUT[name]) for name in KINDS[kind].parameters]
    responses = {
        (200, KINDS[kind].media_type.partition(";")[0]): OpenApiTypes.BINARY,
        (400, "application/json"): RefusalSerializer,
    }
    return extend_schema_view(get=extend_schema(parameters=parameters, responses=responses))


@_described("grid.nc")
class YearFileView(_FileView):
    """A year's emissions on the national grid, as NetCDF by the CF conventions. Small cells are pooled."""

    kind = "grid.nc"


@_described("hours.nc")
class HoursFileView(_FileView):
    """A range of hours on the national grid, as NetCDF by the CF conventions. Small cells are pooled."""

    kind = "hours.nc"


@_described("ceip.txt")
class CeipFileView(_FileView):
    """A year's emissions on the EMEP grid, in CEIP's gridded text layout. Small cells are pooled."""

    kind = "ceip.txt"


ProfilesView = table_view(outputs.HOUR_PROFILES, ["purpose", "day"], "HourProfile")
DaysView = table_view(outputs.HEATING_DAYS, ["region", "date"], "HeatingDay")
