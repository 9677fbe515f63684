"""Several figures for one thing and year. The user chooses: none is preferred quietly.

Sources that agree are no conflict. Nor are differing observed stocks that each have an `se`, since the fit
weighs those.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core import warnings
from core.catalogues import ALL
from core.problems import Problem, listing
from core.studyfile.sections import Stock
from core.studyfile.sections.stock import Choice
from core.tables.names import code, label_key
from core.workspace import Warn

KEYS = ["measure", "target", "region", "year", "installed_from", "installed_to"]


@dataclass(frozen=True)
class Claim:
    """`units` is for the whole market: the table's figure over its `coverage`."""

    units: float
    coverage: float
    source: str
    file: str
    row: int


@dataclass(frozen=True)
class Conflict:
    """`used` is None until it is settled. A count by age can only be settled in its table or by rule."""

    measure: str
    name: str
    region: str
    year: int
    claims: list[Claim]
    by_age: bool = False
    used: float | None = None
    chosen: bool = False  # for this conflict alone, not by the rule for all

    @property
    def key(self) -> tuple[str, str, str, int]:
        return choice_key(self.measure, self.name, self.region, self.year)

    @property
    def subject(self) -> str:
        where = "" if self.region == ALL else f" in {self.region}"
        return f"{self.measure} of {self.name}{where} in {self.year}"

    @property
    def mean(self) -> float:
        return self.total / len(self.claims)

    @property
    def total(self) -> float:
        return sum(claim.units for claim in self.claims)

    @property
    def problem(self) -> Problem:
        figures = listing(f"{claim.units:,.10g} (row {claim.row})" for claim in self.claims)
        remedy = "Choose one on the Sales page or in stock.choices, or set a rule in stock.conflicts."
        if self.by_age:
            remedy = "Delete one of the rows, or set a rule in stock.conflicts."
        message = f"There are several figures for the {self.subject}: {figures}."
        return Problem(message, remedy, self.claims[-1].file, self.claims[-1].row, "year")


def choice_key(measure: str, target: str, region: str | None, year: int) -> tuple[str, str, str, int]:
    return measure, target, label_key(region or ALL), year


def keyed_choices(settings: Stock, meanings: dict[str, str]) -> dict[tuple[str, str, str, int], Choice]:
    return {
        choice_key(each.measure, meanings.get(code(each.name), each.name), each.region, each.year): each
        for each in settings.choices
    }


def settle(
    rows: pd.DataFrame, settings: Stock, meanings: dict[str, str], warn: Warn
) -> tuple[pd.DataFrame, list[Conflict]]:
    """The rows with one figure for each settled conflict, marked `chosen`, and none for an open one."""
    choices = {key: choice.units for key, choice in keyed_choices(settings, meanings).items()}
    given = rows["units"].notna()
    keys = [key for key in KEYS if rows[key].notna().any()]
    repeated = rows[given & rows[keys].assign(given=given).duplicated(keep=False)]
    if repeated.empty and not choices:
        return rows.assign(chosen=False), []
    conflicts, dropped, settled = [], [], {}
    for _, same in repeated.groupby(KEYS, dropna=False):
        first = same.iloc[0]
        if first["measure"] == "stock" and same["se"].notna().all() and same["units"].is_unique:
            continue  # separate measurements, which the fit weighs by their errors
        dropped += list(same.index[1:])
        if (same["units"] == first["units"]).all() and same["source"].is_unique:
            continue  # sources that agree
        claims = [
            Claim(*row) for row in same[["units", "coverage", "source", "file", "row"]].to_numpy().tolist()
        ]
        key = first["measure"], first["target"], first["region"], int(first["year"])
        conflict = Conflict(*key, claims, bool(first[KEYS[-2:]].notna().any()))
        chosen = None if conflict.by_age else choices.pop(conflict.key, None)
        by_rule = {"mean": conflict.mean, "first": claims[0].units, "last": claims[-1].units}
        used = by_rule.get(settings.conflicts) if chosen is None else chosen
        conflicts.append(replace(conflict, used=used, chosen=chosen is not None))
        settled[same.index[0]] = np.nan if used is None else used
    rows = rows.drop(index=dropped).assign(chosen=lambda kept: kept.index.isin(settled))
    rows.loc[list(settled), "units"] = list(settled.values())
    made = [
        f"{each.used:,.10g} for the {each.subject}, of "
        + " and ".join(f"{claim.units:,.10g}" for claim in each.claims)
        for each in conflicts
        if each.used is not None
    ]
    if made:
        warn(
            warnings.CONFLICTS_SETTLED(
                f"Conflicting figures were settled as the study says: {listing(made)}."
            )
        )
    if choices:
        idle = [f"{measure} of {name} in {year}" for measure, name, _, year in choices]
        warn(
            warnings.CHOICES_UNUSED(
                f"These choices were not used, since the tables have no such conflict: {listing(idle)}."
            )
        )
    return rows, conflicts
