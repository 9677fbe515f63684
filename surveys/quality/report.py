"""The quality report's figures, from the frames that a run stored."""

from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import divide
from core.outputs import Readers, ResultTable
from core.panels import Headline
from core.workspace import Workspace

# Tables without a household's row. Whoever may read the run may read these.
TABLES = [
    table
    for table in outputs.downloads_of(outputs.quality)
    if isinstance(table, ResultTable) and table.readers == Readers.EVERYONE
]
INFLUENTIAL = outputs.INFLUENTIAL_FILE.made_from
STEPS = {
    "design": "As drawn",
    "eligibility": "Unknown eligibility",
    "nonresponse": "Nonresponse",
    "calibration": "Calibration",
    "trimming": "Trimming",
}
MOST_SHOWN = 400


def overview(results: Workspace) -> dict[str, float]:
    final = results.load(outputs.WEIGHT_SUMMARY).iloc[-1]
    counts = results.load(outputs.WEIGHTING_OVERVIEW).to_dict("records")[0]
    return {**{str(k): v for k, v in counts.items()}, **{k: float(final[k]) for k in ("deff", "effective_n")}}


def has_nonresponse(results: Workspace) -> bool:
    """A table of respondents alone tells nothing of the response."""
    counts = results.load(outputs.WEIGHTING_OVERVIEW).iloc[0]
    return bool(counts["responded"] < counts["sampled"])


def headlines(results: Workspace) -> list[Headline]:
    whole, rate = (
        overview(results),
        Headline("Response rate", np.nan, "", note="the table has respondents only"),
    )
    if has_nonresponse(results):
        note = f"{100 * whole['weighted_rate']:.1f} % by design weight"
        rate = Headline("Response rate", 100 * whole["response_rate"], "%", note=note)
    return [
        rate,
        Headline(
            "Respondents", whole["responded"], "", note=f"standing for {whole['population']:,.0f} households"
        ),
        Headline("Design effect", whole["deff"], "", note="of unequal weights alone, after Kish"),
        Headline(
            "Effective sample size", round(whole["effective_n"]), "", note="equal weights would need so many"
        ),
    ]


def precision(results: Workspace) -> pd.DataFrame:
    """`added_variance` is the share of an estimate's variance that comes of imputing."""
    rows = results.load(outputs.ESTIMATES)
    return rows.assign(
        cv=divide(rows["se"], rows["estimate"].abs()),
        added_variance=1 - np.square(divide(rows["se_as_observed"], rows["se"])),
    )


def influential(results: Workspace) -> pd.DataFrame:
    rows = pd.concat([results.load(each) for each in INFLUENTIAL if results.has(each)], ignore_index=True)
    return rows.assign(change=divide(rows["without_it"] - rows["estimate"], rows["estimate"].abs()))


def tables(results: Workspace, households: bool) -> dict[str, pd.DataFrame]:
    """Those that the run has."""
    found = {table.name: results.load(table) for table in TABLES if results.has(table)}
    if results.has(outputs.ESTIMATES):
        found["precision"] = precision(results)
    if households and any(map(results.has, INFLUENTIAL)):
        found["influential"] = influential(results)
    return found


def context(results: Workspace, households: bool) -> dict[str, Any]:
    """For the page, and for the file that stands alone."""
    found = tables(results, households)
    found["response_by_stratum"] = found["response_by_stratum"].sort_values("response_rate", kind="stable")
    found["weight_summary"] = found["weight_summary"].replace({"step": STEPS})
    if (totals := found.get("calibration_totals")) is not None:
        found["calibration_totals"] = totals.assign(
            off=divide(totals["before"] - totals["known"], totals["known"])
        )
    if "treatment" in found and "method" not in found["treatment"]:
        # A run that stored no method had the one in its settings, or else class means.
        asked = results.settings.imputation
        method = "mean" if asked is None or asked.method == "mean" else "hot_deck"
        found["treatment"] = found["treatment"].assign(method=method)
    if (history := found.get("convergence")) is not None:
        found["convergence"] = history.groupby("step", sort=False).tail(1)
    return {
        "headlines": headlines(results),
        "whole": overview(results),
        "settings": results.settings,
        "has_nonresponse": has_nonresponse(results),
        "imputed": "precision" in found and bool((found["precision"]["imputed_share"] > 0).any()),
        "more": {name: max(0, len(rows) - MOST_SHOWN) for name, rows in found.items()},
        **{name: rows.head(MOST_SHOWN).to_dict("records") for name, rows in found.items()},
    }
