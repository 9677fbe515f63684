"""The stored comparison of the splits, arranged for reading."""

from typing import Any

import pandas as pd

from core import outputs
from core.catalogues import ALL, PURPOSES
from core.outputs import ResultTable
from core.workspace import Workspace
from stock.methods.split import METHODS
from stock.methods.unknown import UNKNOWN

Row = dict[Any, Any]


def survey_years(results: Workspace) -> list[int]:
    if not results.has(outputs.PURPOSE_METHODS):
        return []
    return sorted(set(map(int, results.load(outputs.PURPOSE_METHODS)["year"])))


def nearest_survey(results: Workspace, year: int) -> int:
    """It raises KeyError, as a chart should, for a run that compared nothing."""
    return min(map(int, results.load(outputs.PURPOSE_METHODS)["year"]), key=lambda other: abs(other - year))


def of_year(results: Workspace, table: ResultTable, year: int) -> pd.DataFrame:
    frame = results.load(table)
    return frame[frame["year"] == year]


def _cosiness_asked_of(results: Workspace, year: int) -> set[str] | None:
    """The types of which some owner said how much is burnt for cosiness. Older runs did not store them."""
    rows = of_year(results, outputs.PURPOSE_METHODS, year)
    stored = rows[rows["method"] == "stated"].get("cosiness_asked_of")
    if stored is None or stored.isna().all():
        return None
    return set(filter(None, stored.iloc[0].split("|")))


def levels(results: Workspace, year: int, by: str) -> list[Row]:
    """The largest first, each with `splits`: for every available method, its row of each purpose."""
    if not results.has(outputs.PURPOSE_TOTALS):
        return []
    totals, found = of_year(results, outputs.PURPOSE_TOTALS, year), dict[str, Row]()
    for row in totals[totals["by"] == by].to_dict("records"):
        level = found.setdefault(row["level"], {**row, "splits": {}})
        level["splits"].setdefault(row["method"], {})[row["purpose"]] = row
    asked = _cosiness_asked_of(results, year)
    for level in found.values():
        for method, split in level["splits"].items():
            level["energy_tj"] = sum(row["energy_tj"] for row in split.values())
            nothing = {"energy_tj": 0.0, "se": 0.0, "share": 0.0, "share_lower": 0.0, "share_upper": 0.0}
            split |= {purpose: nothing for purpose in PURPOSES if purpose not in split}
            split["is_split"] = split["unsplit"]["share"] < 1 - 1e-9
            # Older runs lack the column, and it is empty where nothing lies above the need.
            above_tj = split["heating"].get("above_need_tj")
            split["above_need"] = None if pd.isna(above_tj) else above_tj / (level["energy_tj"] or 1)
            # No cosiness in what was split is no finding of 0 % while some is not.
            split["is_open"] = bool(split["unsplit"]["share"] and not split["cosiness"]["share_upper"])
            if method != "stated" or split["cosiness"]["share"]:
                split["not_asked"] = False
            elif asked is None or UNKNOWN in asked:  # the types' names do not tell
                split["not_asked"] = not split["is_split"]
            else:
                split["not_asked"] = level["level"] not in asked if by == "appliance" else not asked
    return sorted(found.values(), key=lambda level: -level["energy_tj"])


def methods(results: Workspace, year: int) -> list[Row]:
    """Each with its `split` of all wood, if it has one."""
    splits: Row = next((whole["splits"] for whole in levels(results, year, ALL)), {})
    return [
        row
        | {"label": METHODS[row["method"]].label, "notes": row["notes"].splitlines()}
        | {"split": splits.get(row["method"])}
        for row in of_year(results, outputs.PURPOSE_METHODS, year).to_dict("records")
    ]


def classes(results: Workspace, year: int, method: str) -> list[Row]:
    if not results.has(outputs.PURPOSE_CLASSES):
        return []
    rows = of_year(results, outputs.PURPOSE_CLASSES, year)
    return rows[rows["method"] == method].to_dict("records")
