"""What an address asks of a run's grid. The national grid is multiplied for it; other layers are stored."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd
from django.http import QueryDict

from core import outputs
from core.api.results import Rows
from core.catalogues import SUBSTANCES
from core.outputs import ResultTable
from core.problems import InputError, Problem
from core.queries import matching
from core.studyfile.sections.local import EMEP
from core.workspace import Workspace
from emissions.methods.local import national_tables
from emissions.methods.local.national import (
    NationalGrid,
    grid_years,
    has_national_grid,
    national_grid,
    usual_year,
)
from emissions.methods.local.sources import ENERGY

CHOICES = {
    "year": "A year of the inventory or of the scenario. Default: the study's.",
    "scenario": "A scenario's name, or baseline. Default: the inventory.",
    "grid": "emep, for the grid of 0.1 degree. Default: the study's cells.",
}


def asks_for_national_grid(results: Workspace, query: QueryDict) -> bool:
    """Whether it asks for something other than the stored year, cells and pollutants."""
    if any(query.get(name) for name in CHOICES):
        return True
    if not has_national_grid(results):
        return False
    totals = results.load(outputs.GRID_TOTALS)
    is_meant = (totals["layer"] == national_tables.LAYER) | (query.get("layer") != national_tables.LAYER)
    stored = totals["quantity"][is_meant]
    known = [*SUBSTANCES, ENERGY, *results.catalogue.fuels]
    wanted = set(matching("quantity", query.getlist("quantity"), known))
    return bool(wanted - set(stored)) and wanted <= {*SUBSTANCES, ENERGY}


def asked_grid(results: Workspace, query: QueryDict) -> tuple[NationalGrid, list[str]]:
    """The grid, and the quantities: by default the energy and the study's local pollutants."""
    if not has_national_grid(results):
        remedy = "Leave out year, scenario and grid. For those, start a new run with a table of places."
        raise InputError(Problem("This run has no national grid.", remedy, key="local.buildings"))
    assert results.settings.local
    years = grid_years(results)
    scenario = _one(query, "scenario", [name for name in years if name])
    year = _one(query, "year", years[scenario]) or (years[scenario][-1] if scenario else usual_year(results))
    quantities = matching("quantity", query.getlist("quantity"), [ENERGY, *SUBSTANCES])
    quantities = quantities or [ENERGY, *dict.fromkeys(results.settings.local.pollutants)]
    return national_grid(results, year, scenario, quantities, _one(query, "grid", [EMEP])), quantities


def _one(query: QueryDict, name: str, choices: Sequence[Any]) -> Any:
    values = matching(name, [text for text in query.getlist(name) if text], choices)
    if len(values) > 1:
        raise InputError(Problem(f"This takes one {name}.", "Ask for each in turn.", key=name))
    return values[0] if values else None


def national_rows(table: ResultTable, grid: NationalGrid, quantities: list[str]) -> pd.DataFrame:
    """Of grid_totals or municipalities."""
    if table is outputs.GRID_TOTALS:
        return national_tables.total_rows(grid, quantities)
    rows = pd.concat([national_tables.municipality_rows(grid, name) for name in quantities])
    return rows.assign(modelled=True)


def cell_rows(grid: NationalGrid, quantities: list[str]) -> Rows:
    """One quantity at a time, since all of them on a fine grid would fill the memory."""
    count = len(grid.cells)
    of: Callable[[str], pd.DataFrame] = lru_cache(1)(
        lambda name: national_tables.marked_cell_rows(grid, name)
    )

    def between(start: int, stop: int) -> pd.DataFrame:
        reached = range(start // count, min(-(-stop // count), len(quantities)))
        return pd.concat(
            [of(quantities[n]).iloc[max(start - n * count, 0) : stop - n * count] for n in reached]
        )

    return Rows(count * len(quantities), between)
