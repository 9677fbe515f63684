"""Two weightings side by side: what was set differently, and what it did to weights and estimates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import divide
from core.changes import changes, inputs_of
from core.studyfile.schema import Settings
from core.workspace import Workspace

KEYS = ["statistic", "variable", "denominator", "by", "level", "category"]
FIGURES = {
    "respondents": "Respondents",
    "sum": "Sum of the weights",
    "smallest": "Smallest weight",
    "median": "Median weight",
    "largest": "Largest weight",
    "deff": "Design effect of the weights",
    "effective_n": "Effective sample size",
}


@dataclass(frozen=True)
class Side:
    results: Workspace
    hashes: Mapping[str, str]  # of each input table
    version: str = ""


@dataclass(frozen=True)
class Comparison:
    changes: pd.DataFrame
    weights: pd.DataFrame
    pairs: pd.DataFrame  # the two weights of each household that both have
    estimates: pd.DataFrame
    notes: list[str]

    @property
    def settings(self) -> pd.DataFrame:
        """The changes that are keys of the study file, as that writes them."""
        of_study = [key.partition(".")[0] in Settings.model_fields for key in self.changes["key"]]
        return self.changes.loc[of_study, ["key", "first", "second"]]


def compare(first: Side, second: Side) -> Comparison:
    one, other = first.results, second.results
    weights = [each.load(outputs.WEIGHTS).set_index("household_id")["weight"] for each in (one, other)]
    pairs = pd.concat(weights, axis=1, keys=["first", "second"], join="inner")
    figures = [
        {**each.load(outputs.WEIGHT_SUMMARY).iloc[-1], "respondents": len(own)}
        for each, own in zip((one, other), weights, strict=True)
    ]
    estimates, unmatched = _estimates(one, other)
    tables = sorted(
        name for name in {*first.hashes} & {*second.hashes} if first.hashes[name] != second.hashes[name]
    )
    notes = [f"The {name} table differs between the two." for name in tables]
    if alone := sum(map(len, weights)) - 2 * len(pairs):
        notes.append(f"{alone:,} respondents are in only one of the two, so more than the weighting differs.")
    if unmatched:
        notes.append(f"{unmatched:,} estimates are in only one of the two, and are not shown.")
    return Comparison(
        _changes(first, second),
        pd.DataFrame(
            [(name, figures[0][name], figures[1][name]) for name in FIGURES],
            columns=["figure", "first", "second"],
        ),
        pairs.reset_index(),
        estimates,
        notes,
    )


def _changes(*sides: Side) -> pd.DataFrame:
    """Any setting may move the energy and PM2.5 that are compared, not those of weighting alone."""
    return changes(*(inputs_of(side.results, side.hashes, side.version) for side in sides))


def _estimates(*sides: Workspace) -> tuple[pd.DataFrame, int]:
    first, second = (
        _figures(each).rename(columns={"estimate": name, "se": f"{name}_se"})
        for each, name in zip(sides, ("first", "second"), strict=True)
    )
    rows = first.merge(second, on=KEYS)
    difference = rows["second"] - rows["first"]
    return rows.assign(
        difference=difference,
        change=divide(difference, rows["first"].abs()),
        in_errors=divide(difference, rows["first_se"]),
        se_ratio=divide(rows["second_se"], rows["first_se"]),
    ), len(first) + len(second) - 2 * len(rows)


def _figures(results: Workspace) -> pd.DataFrame:
    """The survey year's energy and PM2.5 with their sampling errors, and then the estimates."""
    rows: list[tuple[Any, ...]] = []
    if results.has(outputs.SUMMARY) and results.settings.has_survey_activity:
        summary = results.load(outputs.SUMMARY)
        main = summary[
            (summary["year"] == results.settings.study.year) & summary["quantity"].isin(["energy", "PM2.5"])
        ]
        for row in main.to_dict("records"):
            name = f"{row['quantity']} in {row['year']:.0f}, {row['unit']}"
            rows.append(("total", name, "", "", "", "", row["value"], row["sampling_se"]))
    if results.has(outputs.ESTIMATES):
        estimates = results.load(outputs.ESTIMATES)
        if "where" in estimates:  # it tells two estimates of one variable apart
            estimates["variable"] += (" where " + estimates["where"]).where(estimates["where"] != "", "")
        rows += estimates[[*KEYS, "estimate", "se"]].itertuples(index=False, name=None)
    frame = pd.DataFrame(rows, columns=[*KEYS, "estimate", "se"]).drop_duplicates(KEYS)
    return frame.astype({**dict.fromkeys(KEYS, str), "estimate": np.float64, "se": np.float64})
