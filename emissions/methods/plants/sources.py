"""The plants table and the facility reports, read into a `Source` for each row of plants.

A report with a `fuel` or `technology` covers only the rows that have them.
"""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from math import inf, isnan

import numpy as np
import pandas as pd

from core.catalogues import ANNEX_FUELS, POLLUTANTS
from core.problems import suggestion
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods.annex1 import SECTORS
from emissions.methods.applied import Used
from emissions.methods.factor_names import POLLUTANT_SPELLINGS, nfr_of
from emissions.methods.factors import RESIDENTIAL, SHARE_OF_FINE, TIER_1
from emissions.methods.particle_sizes import ROUNDING, SIZES, in_order
from emissions.methods.plants.choice import ENERGY, PRODUCT, NoTable, PlantFactors, basis_of

KEYS = ["year", "nfr", "fuel", "technology"]
ANNEX_WORDS = {"wood|bio": "biomass", "solid|blast": "solid", "liquid|refinery": "liquid", "^gas$": "gaseous"}


@dataclass
class Source:
    """A row of the plants table, and how much of it reports cover.

    A report is a share of the row's activity and its kg. `covered` has the sum of them for each pollutant,
    and `sizes` has each facility's own reports of particles.
    """

    keys: dict[str, object]
    amounts: dict[str, float]
    factors: dict[str, Used]
    defaults: dict[str, Used]
    annex_fuel: str
    covered: dict[str, tuple[float, float]] = field(default_factory=dict)
    sizes: dict[str, dict[str, tuple[float, float]]] = field(default_factory=dict)
    depths: dict[str, int] = field(default_factory=dict)  # of each factor set, by its name

    def emission(self, factor: Used) -> float:
        return factor.kg_per_tj * self.amounts[basis_of(factor)]

    def whole(self, factors: dict[str, Used]) -> dict[str, Used]:
        """With the whole row's kg in place of each factor, and the sizes in order. A share stays a share."""
        found = {
            name: factor if factor.unit == SHARE_OF_FINE else replace(factor, kg_per_tj=self.emission(factor))
            for name, factor in factors.items()
        }
        tables = {
            size: (factors[size].kind == TIER_1, self.depths.get(factors[size].factor_set, 0))
            for size in SIZES
        }
        return in_order(found, sorted(SIZES, key=tables.__getitem__), tables)

    def share(self, name: str) -> float:
        """Of the activity, whose emission is known from reports. A report of one size speaks for all."""
        if name in SIZES:
            return sum(map(share_of, self.sizes.values()))
        return self.covered.get(name, (0, 0))[0]


def share_of(reports: dict[str, tuple[float, float]]) -> float:
    return max(share for share, _ in reports.values())


def for_whole_facility(reports: dict[str, tuple[float, float]]) -> dict[str, float]:
    """The kg of each size. One that is reported for less of the facility's activity is scaled up."""
    whole = share_of(reports)
    return {size: kg * (whole / share) if share else kg for size, (share, kg) in reports.items()}


def _keys(table: Table) -> pd.DataFrame:
    year = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    nfr, known = np.array([nfr_of(text) for text in table.text("nfr", required=True)]), list(SECTORS)
    nfr = np.array([{"1A4a": "1A4ai", "1A4c": "1A4ci"}.get(each, each) for each in nfr])
    known.remove(RESIDENTIAL)
    table.refuse(~np.isin(nfr, [*known, ""]), "nfr", "This is no sector of plants.", suggestion("", known))
    amounts = {name: table.numbers(name, minimum=0, maximum=1e10) for name in (ENERGY, PRODUCT)}
    table.check()
    lacking = np.isnan(amounts[ENERGY]) & np.isnan(amounts[PRODUCT])
    table.refuse(lacking, ENERGY, "The row has no activity.", f"Give {ENERGY} or {PRODUCT}.")
    texts = {name: table.labels(name) for name in ("fuel", "technology")}
    return pd.DataFrame({"year": year.astype(int), "nfr": nfr, **texts, **amounts})


def read_sources(workspace: Workspace) -> list[Source]:
    table = workspace.table("plants", KEYS)
    rows, choice = _keys(table), PlantFactors(workspace)
    factors = cache(choice.of)
    table.unique(
        "year, sector, fuel and technology", *(rows[name].to_numpy() for name in KEYS), column="year"
    )
    columns, sources = table.codes("annex_fuel", ANNEX_FUELS, required=False), []
    for place, row in enumerate(rows.to_dict("records")):
        own = table.take([place])
        try:
            used, defaults, group = factors(row["nfr"], row["fuel"], row["technology"], row["year"])
        except NoTable as error:
            own.refuse(True, *error.args)
            continue
        words = (
            name
            for pattern, name in ANNEX_WORDS.items()
            if re.search(pattern, (group or row["fuel"]).lower())
        )
        known = workspace.catalogue.fuels.get(code(row["fuel"]))
        column = columns[place] or (known.annex1 if known else next(words, "other"))
        source = Source(
            {k: row[k] for k in KEYS}, {k: row[k] for k in (ENERGY, PRODUCT)}, used, defaults, column
        )
        source.depths = {each.factor_set: choice.depth(each) for each in (*used.values(), *defaults.values())}
        tier = [
            each for each in used.values() if (each.kind != TIER_1) == bool(row["technology"]) and each.unit
        ]
        if tier and all(isnan(source.emission(each)) for each in tier):
            own.refuse(True, basis_of(tier[0]), f"Its factors are in {tier[0].unit}.", "Fill this in.")
        sources.append(source)
    table.check()
    if "facilities" in workspace.settings.files:
        _take_reports(workspace.table("facilities", ["year", "nfr", "facility"]), sources)
    return sources


def _take_reports(table: Table, sources: list[Source]) -> None:
    """A report covers the rows of its sector that have its fuel and technology, each in the same share."""
    rows, names = _keys(table), {s: name for s, name in POLLUTANT_SPELLINGS.items() if name in POLLUTANTS}
    rows["pollutant"], rows["kg"] = (
        table.codes("pollutant", names),
        table.numbers("emission_kg", True, 0, 1e13),
    )
    rows["facility"] = [name.casefold() for name in table.labels("facility", required=True)]
    keys = [rows[name].to_numpy() for name in ("facility", *KEYS, "pollutant")]
    table.unique("report", *keys, column="facility")
    table.check()
    covering: list[list[Source]] = []  # for each report, the rows that it covers
    for place, row in enumerate(rows.to_dict("records")):
        basis, own = PRODUCT if isnan(row[ENERGY]) else ENERGY, table.take([place])
        fitting = [
            each
            for each in sources
            if each.amounts[basis] > 0
            and all(not row[k] or code(str(row[k])) == code(str(each.keys[k])) for k in KEYS)
        ]
        message = f"The plants table has no {basis} for this year, sector, fuel and technology."
        own.refuse(not fitting, basis, message, "Add the sector's total there, or spell them alike.")
        whole = sum(each.amounts[basis] for each in fitting)
        name = row["pollutant"]
        for each in fitting:
            report = row[basis] / whole, row["kg"] * each.amounts[basis] / whole
            _add(each.covered, name, report)
            if name in SIZES:
                _add(each.sizes.setdefault(row["facility"], {}), name, report)
            what = "particles" if name in SIZES else name
            message = f"The reports of {what} come to {each.share(name):.0%} of the sector's activity."
            remedy = "Check the units, the facilities' names, and the total in the plants table."
            own.refuse(each.share(name) > 1 + 1e-9, basis, message, remedy)
        covering.append(fitting)
    table.check()
    for place, (facility, name) in enumerate(rows[["facility", "pollutant"]].to_numpy()):
        if name in SIZES:
            _refuse_crossing(table.take([place]), name, [each.sizes[facility] for each in covering[place]])
    table.check()


def _add(reports: dict[str, tuple[float, float]], name: str, report: tuple[float, float]) -> None:
    share, kg = reports.get(name, (0, 0))
    reports[name] = share + report[0], kg + report[1]


def _refuse_crossing(own: Table, size: str, reports: list[dict[str, tuple[float, float]]]) -> None:
    """`reports` are one facility's, in each row of the plants table that this report covers."""
    for coarser in SIZES[SIZES.index(size) + 1 :]:
        if any(kg[size] > kg.get(coarser, inf) * (1 + ROUNDING) for kg in map(for_whole_facility, reports)):
            message = (
                f"For the same activity, this facility's {size} is above its {coarser}, which includes it."
            )
            remedy = "Check the units, and give all its particles the same fuel, technology and activity."
            own.refuse(True, "emission_kg", message, remedy)
            return
