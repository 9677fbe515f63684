"""The local tables in the API."""

from collections.abc import Sequence

from django.http import QueryDict
from drf_spectacular.utils import extend_schema_view

from core import outputs
from core.api.results import ResultView, Rows, described, row_serializer, table_view
from core.outputs import ResultTable
from core.problems import InputError, Problem
from core.queries import matching
from core.workspace import Workspace
from emissions.local import queries
from emissions.methods.local.national_tables import LAYER
from emissions.methods.local.stage import LAYERS


class LayersView(ResultView):
    """The stored layers. Any other year, scenario, grid or pollutant is had from the national grid alone."""

    further = tuple(queries.CHOICES)

    def rows(self, results: Workspace, query: QueryDict) -> Rows:
        if not queries.asks_for_national_grid(results, query):
            return super().rows(results, query)
        layers = matching("layer", query.getlist("layer"), [*LAYERS, "municipalities"])
        if set(layers) - {LAYER}:
            if not any(query.get(name) for name in queries.CHOICES):
                return super().rows(results, query)
            message = f"Only the layer {LAYER} has other years, scenarios and grids."
            raise InputError(Problem(message, "Leave those out, or ask for that layer.", key="layer"))
        grid, quantities = queries.asked_grid(results, query)
        if self.table is outputs.GRID:
            return queries.cell_rows(grid, quantities)
        whole = rows = queries.national_rows(self.table, grid, quantities)
        if rows.empty:  # it would read as no emissions
            remedy = "Add the column municipality to the table of places, and start a new run."
            raise InputError(
                Problem("The national grid has no municipalities.", remedy, key="local.buildings")
            )
        for name in self.filters.keys() - {"layer", "quantity"}:
            if wanted := query.getlist(name):
                rows = rows[rows[name].isin(matching(name, wanted, whole[name].unique()))]
        return Rows.of(rows)


def _layers_view(table: ResultTable, filters: Sequence[str]) -> type[ResultView]:
    name, choices = table.name.title().replace("_", ""), dict.fromkeys(filters)
    about = f"{table.about}. The layer {LAYER} can be had for any year, scenario and pollutant."
    view = type(f"{name}View", (LayersView,), {"table": table, "filters": choices, "__doc__": about})
    return extend_schema_view(get=described(row_serializer(name, table), choices, **queries.CHOICES))(view)


API = {
    "grid": _layers_view(outputs.GRID, ["layer", "quantity"]),
    "grid/totals": _layers_view(outputs.GRID_TOTALS, ["layer", "part", "quantity"]),
    "municipalities": _layers_view(outputs.MUNICIPALITIES, ["municipality", "layer", "basis", "quantity"]),
    "municipalities/rates": table_view(outputs.LOCAL_RATES, ["class", "basis", "quantity"]),
}
