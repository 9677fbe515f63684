"""A result table as an endpoint: one run's rows, filtered, as JSON pages or as a file."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, ClassVar

import pandas as pd
from django.db.models import Q
from django.http import HttpResponseBase, QueryDict
from django.utils.cache import get_conditional_response
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view, inline_serializer
from rest_framework import exceptions, renderers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from core import downloads, formats
from core.access import Access, runs_for, use_catalogue_of, user_of
from core.actions import audit
from core.api.errors import RefusalSerializer
from core.api.runs import mark_if_withdrawn
from core.models import Run, State
from core.outputs import Column, ResultTable
from core.problems import InputError, Problem, suggestion
from core.queries import matching
from core.results import results_for
from core.workspace import Workspace

PAGE_SIZE = 10_000
COMMON = {
    "study": "A study's slug or name. Default: any that you may read.",
    "run": "A run's id. Default: the latest published run.",
    "page": "Of JSON. The other formats come whole.",
    "page_size": f"Rows to a page: {PAGE_SIZE:,} by default, and at most.",
}
_PAGES: dict[type, Any] = {}  # the schema wants one description of each kind of page
FIELDS: dict[str, Any] = {
    "text": serializers.CharField,
    "number": serializers.FloatField,
    "integer": serializers.IntegerField,
    "boolean": serializers.BooleanField,
}
VERSION = version("hearthcount")


class CsvRenderer(renderers.BaseRenderer):
    """Lets a request ask for a format. The view writes the rows itself, so only errors come through here."""

    media_type, format = "text/csv", "csv"

    def render(self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None) -> bytes:
        renderer_context["response"]["Content-Type"] = "text/plain; charset=utf-8"
        return f"{data.get('detail', data)}\n".encode()


class XlsxRenderer(CsvRenderer):
    media_type, format = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "xlsx"


class ParquetRenderer(CsvRenderer):
    media_type, format = "application/vnd.apache.parquet", "parquet"


FILE_RENDERERS = [CsvRenderer, XlsxRenderer, ParquetRenderer]


@dataclass(frozen=True)
class Rows:
    """An answer that is computed a part at a time. Each of its `units` gives `width` rows."""

    units: int
    make: Callable[[int, int], pd.DataFrame]
    width: int = 1

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Rows":
        return cls(len(frame), lambda start, stop: frame.iloc[start:stop])

    def between(self, start: int, stop: int) -> pd.DataFrame:
        first = start // self.width
        return self.make(first, -(-stop // self.width)).iloc[
            start - first * self.width : stop - first * self.width
        ]

    def parts(self) -> Iterator[pd.DataFrame]:
        step = formats.STEP // self.width
        return (self.make(start, start + step) for start in range(0, self.units or 1, step))


class ResultView(APIView):
    """`filters` gives each column's possible codes, or None where only the run's own values are known."""

    table: ClassVar[ResultTable]
    filters: ClassVar[Mapping[str, Collection[str] | None]]
    further: ClassVar[Collection[str]] = ()  # parameters, which `rows` reads
    download_name: ClassVar[str] = ""  # where the rows are not the table's own
    renderer_classes = [renderers.JSONRenderer, *FILE_RENDERERS]

    def rows(self, results: Workspace, query: QueryDict) -> Rows:
        whole = rows = results.load(self.table)
        for name, codes in self.filters.items():
            if wanted := query.getlist(name):
                rows = rows[rows[name].isin(matching(name, wanted, [*(codes or []), *whole[name].unique()]))]
        return Rows.of(rows)

    def get(self, request: Request) -> HttpResponseBase:
        refuse_unknown(request, [*self.filters, *self.further, *COMMON, "format"])
        run, kind, query = _chosen_run(request), request.accepted_renderer.format, request.query_params
        access = Access.of(user_of(request), run.study)
        use_catalogue_of(run)
        results = results_for(run, access.sees_households)
        if not results.has(self.table):
            raise exceptions.NotFound(f"{run} of {run.study} has no {self.table}. Name another run or study.")
        # A run never changes, so the tag is known before anything is computed.
        reader = access.sees_households
        asked = (VERSION, run.pk, run.finished_at, reader, request.path, sorted(query.lists()), kind)
        tag = f'W/"{hashlib.sha256(repr((asked, run.withdrawn_at)).encode()).hexdigest()[:32]}"'
        response: HttpResponseBase | None = get_conditional_response(request._request, etag=tag)
        if response is None and kind in formats.WRITERS:
            file = formats.spooled(formats.WRITERS[kind], self.rows(results, query).parts())
            name = self.download_name or self.table.name
            audit.record("result downloaded", user=access.user, study=run.study, run=run.pk, file=name)
            response = downloads.opened(f"{name}.{kind}", file)
        elif response is None:
            about = {"study": run.study.slug, "run": run.pk, "synthetic": run.synthetic}
            about |= {"withdrawn": run.withdrawal} if run.withdrawn_at else {}
            response = Response(about | _page(request, self.rows(results, query)))
        response["Hearthcount-Run"], response["ETag"], response["Cache-Control"] = (
            run.pk,
            tag,
            "private, no-cache",
        )
        return mark_if_withdrawn(response, run)


def refuse_unknown(request: Request, known: list[str]) -> None:
    for name in request.query_params.keys() - set(known):
        raise InputError(Problem("There is no such parameter.", suggestion(name, known), value=name))


def table_field(about: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=about)


def row_serializer(
    name: str, table: ResultTable, grouped: Sequence[Column] = (), always: Collection[str] = ()
) -> type[serializers.Serializer[Any]]:
    """A table's row in the API's schema, under this name.

    Where rows can be added up by group_by, `grouped` are the columns that this adds, and only the columns in
    `always` are sure to be there.
    """
    fields = {}
    for column in (*table.columns, *grouped):
        required = column.name in always if grouped else not column.optional
        about = f"{column.about} Unit: {column.unit}." if column.unit else column.about
        empty = {"allow_blank": True} if column.kind == "text" else {"allow_null": not column.filled}
        fields[column.name] = FIELDS[column.kind](help_text=about, required=required, **empty)
    return type(f"{name}Serializer", (serializers.Serializer,), fields)


def described(
    row: type[serializers.Serializer[Any]], filters: Mapping[str, Collection[str] | None], **options: str
) -> Any:
    """The OpenAPI description of a ResultView's GET."""
    texts = {
        name: "One or more, separated by commas" + (f": {', '.join(codes)}." if codes else ".")
        for name, codes in filters.items()
    }
    page = _PAGES[row] = _PAGES.get(row) or inline_serializer(
        row.__name__.replace("Serializer", "Page"),
        {
            "study": serializers.CharField(),
            "run": serializers.IntegerField(),
            "synthetic": serializers.BooleanField(),
            "withdrawn": serializers.CharField(
                required=False, help_text="Of a withdrawn release: when and why."
            ),
            "count": serializers.IntegerField(),
            "next": serializers.URLField(allow_null=True),
            "previous": serializers.URLField(allow_null=True),
            "results": row(many=True),
        },
    )
    return extend_schema(
        parameters=[
            OpenApiParameter(name, str, description=text) for name, text in (texts | options | COMMON).items()
        ],
        responses={
            (200, "application/json"): page,
            **{(200, each.media_type): OpenApiTypes.BINARY for each in FILE_RENDERERS},
            304: None,
            (400, "application/json"): RefusalSerializer,
        },
    )


def table_view(
    table: ResultTable,
    filters: Mapping[str, Collection[str] | None] | Sequence[str],
    row: type[serializers.Serializer[Any]] | str = "",
) -> type[ResultView]:
    """The endpoint of a table. `row` is its row in the schema, or a name for that row."""
    name = table.name.title().replace("_", "")
    choices = filters if isinstance(filters, Mapping) else dict.fromkeys(filters)
    serializer = row_serializer(row or name, table) if isinstance(row, str) else row
    members = {"table": table, "filters": choices, "__doc__": f"{table.about}."}
    return extend_schema_view(get=described(serializer, choices))(type(f"{name}View", (ResultView,), members))


def _whole_number(request: Request, name: str) -> int:
    text = request.query_params.get(name, "1")
    if not (text.isascii() and text.isdigit() and len(text) < 18 and int(text)):
        raise InputError(Problem(f"The {name} must be a whole number above zero.", "Correct it.", value=text))
    return int(text)


def _chosen_run(request: Request) -> Run:
    runs = runs_for(user_of(request))
    if study := request.query_params.get("study", "").replace("\0", ""):
        runs = runs.filter(Q(study__slug=study) | Q(study__name=study))
    if "run" not in request.query_params:
        if latest := runs.releases().first():
            return latest
        raise exceptions.NotFound(
            "No run that you may read is published and not withdrawn. Publish one, or name one with ?run=."
        )
    run = runs.filter(pk=_whole_number(request, "run")).first()
    if run is None or run.state != State.DONE:
        raise exceptions.NotFound(
            f"{run} has no results: it is {run.state}." if run else "There is no such run."
        )
    return run


def _page(request: Request, rows: Rows) -> dict[str, Any]:
    number, url, count = _whole_number(request, "page"), request.build_absolute_uri(), rows.units * rows.width
    size = (
        min(_whole_number(request, "page_size"), PAGE_SIZE)
        if "page_size" in request.query_params
        else PAGE_SIZE
    )
    if number > 1 and (number - 1) * size >= count:
        raise exceptions.NotFound("There is no such page.")
    return {
        "count": count,
        "next": replace_query_param(url, "page", number + 1) if number * size < count else None,
        "previous": replace_query_param(url, "page", number - 1) if number > 1 else None,
        "results": formats.records(rows.between((number - 1) * size, number * size)),
    }
