"""The greenhouse gas table and the tables for the methods chapter, which are made for each reader."""

from collections.abc import Callable
from typing import Any, ClassVar

import pandas as pd
from django.http import QueryDict
from drf_spectacular.utils import extend_schema_view

from core import outputs
from core.api.results import ResultView, Rows, described, row_serializer
from core.catalogues import SUBSTANCES
from core.outputs import ResultFile, ResultTable
from core.own_classes import APPLIANCE_CODES, FUEL_CODES
from core.problems import InputError, Problem
from core.queries import matching
from core.workspace import Workspace
from emissions.inventory.methods_tables import years_across
from emissions.methods.crt import ROWS, crt_table
from emissions.methods.yearly_fuel import factors_by_year, fuel_by_appliance

CRT_FILTERS: dict[str, Any] = {"year": None, "fuel_class": list(ROWS)}
FUEL_FILTERS: dict[str, Any] = {"year": None, "appliance": APPLIANCE_CODES, "fuel": FUEL_CODES}
FACTOR_FILTERS: dict[str, Any] = {**FUEL_FILTERS, "pollutant": SUBSTANCES}
LAYOUT = "long, the default; or wide, which has a column for each year and needs the format csv or xlsx."


def _described(name: str, file: ResultFile, filters: dict[str, Any], **options: str) -> Any:
    row = row_serializer(name, ResultTable(file.name, file.about, file.columns))
    return extend_schema_view(get=described(row, filters, **options))


class _MadeView(ResultView):
    table = outputs.SUMMARY  # a run that has it has these too
    make: ClassVar[Callable[[Workspace], pd.DataFrame]]

    def chosen(self, results: Workspace, query: QueryDict) -> pd.DataFrame:
        whole = rows = type(self).make(results)
        for name, codes in self.filters.items():
            if query.getlist(name):
                wanted = matching(name, query.getlist(name), [*(codes or []), *whole[name].unique()])
                rows = rows[rows[name].isin(wanted)]
        return rows

    def laid_out(self, results: Workspace, query: QueryDict, keys: list[str], column: str) -> Rows:
        rows = self.chosen(results, query)
        if "wide" not in matching("layout", query.getlist("layout"), ["long", "wide"]):
            return Rows.of(rows)
        if self.request.accepted_renderer.format not in ("csv", "xlsx"):
            message = "The wide layout is for spreadsheets."
            raise InputError(Problem(message, "Add format=csv or format=xlsx.", key="layout"))
        return Rows.of(years_across(rows, keys, column))


@_described("CrtRow", outputs.CRT, CRT_FILTERS)
class CrtView(_MadeView):
    """The greenhouse gas table, CRT 1.A.4.b.i. CO2 from biomass is a memo item, and is not in the total."""

    make, filters, download_name = crt_table, CRT_FILTERS, "crt_1a4bi"

    def rows(self, results: Workspace, query: QueryDict) -> Rows:
        return Rows.of(self.chosen(results, query))


@_described("FuelByAppliance", outputs.FUEL_BY_APPLIANCE, FUEL_FILTERS, layout=LAYOUT)
class FuelView(_MadeView):
    """National fuel use by year, appliance and fuel, for the methods chapter."""

    make, filters, further, download_name = fuel_by_appliance, FUEL_FILTERS, ["layout"], "fuel_by_appliance"

    def rows(self, results: Workspace, query: QueryDict) -> Rows:
        return self.laid_out(results, query, ["appliance", "fuel"], "energy_tj")


@_described("FactorOfYear", outputs.FACTORS_BY_YEAR, FACTOR_FILTERS, layout=LAYOUT)
class FactorsView(_MadeView):
    """Every factor as applied in each year, for the methods chapter."""

    make, filters, further, download_name = factors_by_year, FACTOR_FILTERS, ["layout"], "factors_by_year"

    def rows(self, results: Workspace, query: QueryDict) -> Rows:
        return self.laid_out(results, query, ["appliance", "fuel", "pollutant", "unit"], "factor")
