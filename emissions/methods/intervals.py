"""The interval stages. Each takes some pollutants through the draws, so workers can share them out.

A draw depends on the seed and on the name of what is drawn, never on the job, so any number of workers
gives the same figures.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, divide
from core.catalogues import GREENHOUSE_GASES, LABELS, PARTICLES, POLLUTANTS
from core.problems import InputError, Problem
from core.replicates import Z_95
from core.workspace import Workspace
from emissions.methods.factors import TIER_1
from emissions.methods.inventory import Burnt, Inventory, interval_around

_NAMES = list(POLLUTANTS)
_METALS, _ORGANIC = _NAMES.index("Pb"), _NAMES.index("PCB")
PARTS = {
    "gases": [*_NAMES[: _NAMES.index("TSP")], *GREENHOUSE_GASES],
    "particles": [*PARTICLES, "BC"],
    "metals": _NAMES[_METALS:_ORGANIC],
    "organics": _NAMES[_ORGANIC:],
}
CAUSES = {
    "sampling": "Sampling",
    "stock": "Lifetimes and sales",
    "calorific": "Calorific values",
    "replacement": "Who replaces first",
    "use": "The use of types that no survey saw",
    "weather": "The effect of the weather",
    "drift": "Unseen changes in use",
    "balance": "The energy balance",
    "ready_made": "Ready-made activity",
}
FACTOR = "factor"


def base_year(workspace: Workspace, years: list[int]) -> int:
    year = workspace.settings.reporting.base_year or years[0]
    if year not in years:
        remedy = f"Give a year from {years[0]} to {years[-1]}."
        raise InputError(Problem("The run has no results for this year.", remedy, key="reporting.base_year"))
    return year


def draw_intervals(part: str, workspace: Workspace) -> None:
    workspace.progress(0, "Drawing activity and factors")
    inventory, pollutants = workspace.once(Inventory), PARTS[part]
    grouping = inventory.cube.grouping({}, ["year"])
    totals, years = inventory.totals(grouping, pollutants), grouping.keys["year"].tolist()
    workspace.save(outputs.TOTALS_OF[part], totals)

    base = base_year(workspace, years)
    central = totals["emission_kg"].to_numpy().reshape(len(years), -1)
    ((_, then),) = inventory.emitted(inventory.cube.grouping({"year": [base]}, []), pollutants)
    trends, shares = [], []
    for year, value, (burnt, now) in zip(
        years, central, inventory.emitted(grouping, pollutants), strict=True
    ):
        keys = {"year": year, "quantity": pollutants, "unit": "kg", "base_year": base}
        trends.append(pd.DataFrame(keys | change(central[years.index(base)], value, then, now)))
        shares += [
            (year, name, *share) for name in pollutants for share in _contributions(inventory, burnt, name)
        ]
    workspace.save(outputs.TREND_OF[part], inventory.with_basis(pd.concat(trends, ignore_index=True)))
    workspace.save(
        outputs.UNCERTAINTY_OF[part], pd.DataFrame(shares, columns=outputs.UNCERTAINTY.column_names)
    )


def change(before: Floats, after: Floats, drawn_before: Floats, drawn_after: Floats) -> dict[str, Floats]:
    """Both years have the same draws, so what they share cancels."""
    difference, share = after - before, divide(after - before, before)
    ends = interval_around(difference, drawn_after - drawn_before)
    with np.errstate(invalid="ignore"):  # a draw with nothing in the base year has no share
        share_ends = interval_around(share, divide(drawn_after, drawn_before, np.inf) - 1)
    return {
        "change": difference,
        **dict(zip(("lower", "upper"), ends, strict=True)),
        "change_share": share,
        **{
            name: np.where(np.isfinite(end + share), end, np.nan)
            for name, end in zip(("share_lower", "share_upper"), share_ends, strict=True)
        },
    }


def _contributions(inventory: Inventory, burnt: Burnt, pollutant: str) -> list[tuple[str, str, float]]:
    """Each source's variance while the others stand still, as a share of the sum of these."""
    activity, factors = (
        inventory.cube.activity,
        np.nan_to_num(inventory.factors.central(pollutant)[burnt.tables]),
    )
    columns = np.square(factors @ burnt.deviations * activity.reach / Z_95)
    sampled = len(columns) - activity.shifts
    of_cause = defaultdict(float, sampling=columns[:sampled].sum())
    for cause, variance in zip(activity.causes, columns[sampled:].tolist(), strict=True):
        of_cause[cause] += variance
    variances = [(name, title, of_cause[name]) for name, title in CAUSES.items()]
    variances.append(("ready_made", CAUSES["ready_made"], factors**2 @ burnt.given_variance))
    draw, names = (inventory.factors.column(pollutant, name)[burnt.tables] for name in ("draw", "kind"))
    group = inventory.factors.groups[burnt.tables]
    drawn = inventory.factors.drawn(pollutant)[burnt.tables] * burnt.energy_tj[:, None]
    for name in dict.fromkeys(draw[factors > 0]):
        rows = draw == name
        kinds = dict.fromkeys(
            "Tier 1" if k == TIER_1 else k.replace("_", " ") or "from sulphur" for k in names[rows]
        )
        what = f"{len(kinds)} classes" if len(kinds) > 2 else ", ".join(kinds)
        variances.append(
            (FACTOR, f"Factor: {LABELS[group[rows][0]].lower()}, {what}", drawn[rows].sum(axis=0).var())
        )
    whole = sum(variance for *_, variance in variances)
    found = [
        (name, title, variance / whole) for name, title, variance in variances if variance > 1e-12 * whole
    ]
    return sorted(found, key=lambda row: -row[2])


def advice(shares: pd.DataFrame) -> dict[str, float]:
    """How much narrower an interval would be if the error of sampling, or of all factors, were halved."""
    of = {cause: float(shares["share"][shares["cause"] == cause].sum()) for cause in ("sampling", FACTOR)}
    return {cause: 1 - float(np.sqrt(1 - 0.75 * share)) for cause, share in of.items()}
