"""The weather split: of a secondary appliance's fuel, what does not follow the degree days is no heating.

Within a class, a home's share is 1 / (1 + k x degree days), with k set to keep the class's share, so a cold
region gets a smaller one. An idle appliance counts in the fit with 0, and one without a role is unsplit. A
household takes the class's share and is left out of the fit if it has no degree days, an imputed amount, an
amount shared out without use_weight, or a negative weight.
"""

from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, divide
from core.problems import listing
from stock.methods.burnt import Burnt, lacking
from stock.methods.class_shares import NOT_FOR_COSINESS, ClassSplit, rest_purpose, within_bounds

LEAST_SPREAD = 1e-10  # of the variance of degree days over their squared mean; below it is only rounding


def household_degree_days(burnt: Burnt) -> Floats:
    """By appliance row. It raises where the data do not allow the method."""
    table, file = burnt.design.table, burnt.workspace.settings.appliance_file
    degree_days = table.numbers("degree_days", minimum=0, maximum=20000)[burnt.household]
    table.check()
    if np.isnan(degree_days).all():
        remedy = "Add the column degree_days, or name it in households.columns."
        raise lacking("The weather split needs each household's degree days.", remedy, table.name)
    if (burnt.rows["role"] == "").all():
        remedy = "Add the column role, with main or secondary."
        raise lacking("The weather split needs to know which appliances are secondary.", remedy, file)
    return degree_days


def weather_split(burnt: Burnt) -> ClassSplit:
    rows, replicates, degree_days = burnt.rows, burnt.design.replicates, household_degree_days(burnt)
    assert replicates is not None
    groups = {code: fuel.group for code, fuel in burnt.workspace.catalogue.fuels.items()}
    role, group = rows["role"].to_numpy(), rows["fuel"].map(groups)
    member, rest, unsplit = np.full(len(rows), -1, dtype=np.intp), np.zeros(len(rows)), role != "main"
    shares: list[Floats] = []
    classes, notes = [], []
    for (appliance, fuels), frame in rows.assign(group=group)[role == "secondary"].groupby(
        ["appliance", "group"]
    ):
        own = frame.index.to_numpy()
        if not burnt.weighted_gj[own].any():
            continue
        record, fitted = _fit(burnt, own, degree_days)
        name = f"secondary {appliance}" + ("" if fuels == "wood" else f" ({fuels} fuel)")
        keys = {"appliance": appliance, "fuel_group": fuels, "role": "secondary"}
        record = keys | {"purpose": rest_purpose(burnt.workspace.catalogue.built_in(str(appliance)))} | record
        classes.append(record)
        if fitted is None:
            continue
        shares.append(within_bounds(fitted, replicates))
        record["share"] = share = shares[-1][0]
        member[own], unsplit[own] = len(shares) - 1, False
        rest[own] = _by_climate(share, degree_days[own], burnt.weighted_gj[own])
        if abs(share - fitted[0]) > 1e-9:
            record["outcome"] = "cut"
            notes.append(
                f"The weather gives {name} a share of {fitted[0]:.2f} for {record['purpose']}, with a "
                f"standard error of {record['se']:.2f}. It was cut to {share:.0f}."
            )
    table = pd.DataFrame(classes)
    notes += _unsplit_notes(burnt, table, unsplit & (role == "secondary"))
    if (roleless := (role == "") & (burnt.weighted_gj != 0)).any():
        notes.append(f"Appliances without a role are not split by the weather: {burnt.part(roleless)}.")
    if (unknown := (member >= 0) & np.isnan(degree_days)).any():
        count = len(set(burnt.household[unknown]))
        notes.append(
            f"{count:,} households have no degree days, and take their class's share by the weather."
        )
    by_class = np.reshape(shares, (len(shares), 1 + len(replicates.scale)))
    return ClassSplit(
        member, rest, by_class, rows["appliance"].isin(NOT_FOR_COSINESS).to_numpy(), unsplit, table, notes
    )


def _fit(burnt: Burnt, own: Ints, degree_days: Floats) -> tuple[dict[str, Any], Floats | None]:
    """One class's record, and unless it stays unsplit its share in the full sample and each replicate."""
    design, settings = burnt.design, burnt.workspace.settings.purposes
    assert design.replicates is not None
    # An imputed or apportioned amount says nothing of how this appliance follows the weather.
    answered = burnt.rows["energy_gj"].mask(burnt.rows["apportioned"]).to_numpy()[own]
    homes, first, home = np.unique(burnt.household[own], return_index=True, return_inverse=True)
    energy_gj, cold = np.bincount(home, answered).astype(float), degree_days[own][first] / 1000
    known = ~np.isnan(energy_gj + cold) & (design.weight[homes] > 0)
    homes, energy_gj, cold = homes[known], energy_gj[known], cold[known]
    record: dict[str, Any] = {"households": len(homes)}
    if len(homes) < settings.least_households:
        return record | {"outcome": "too_few"}, None
    # Least squares takes no negative weight, which linear calibration can give.
    weights = np.maximum(np.column_stack([design.weight[homes], design.replicates.values[homes]]), 0)
    fitted = _constant_shares(energy_gj, cold, weights)
    if np.isnan(fitted).any():
        return record | {"outcome": "no_spread"}, None

    from statsmodels.regression.linear_model import WLS  # it takes seconds

    constant_gj, slope = (
        WLS(energy_gj, np.column_stack([np.ones(len(cold)), cold]), weights[:, 0]).fit().params
    )
    mean_gj = np.average(energy_gj, weights=weights[:, 0])
    fitted = constant_gj / mean_gj + (fitted - fitted[0])
    se = float(np.sqrt(design.replicates.variance(fitted[1:] - fitted[0])))
    record |= {"fitted_share": fitted[0], "se": se, "mean_gj": mean_gj}
    record |= {"constant_gj": constant_gj, "gj_per_1000_degree_days": slope}
    if se > settings.largest_se:
        return record | {"outcome": "too_uncertain"}, None
    return record | {"outcome": "split"}, fitted


def _constant_shares(energy_gj: Floats, cold: Floats, weights: Floats) -> Floats:
    """The line's constant over the mean, for all columns of weights at once. NaN where there is no line."""
    centre = cold.mean()
    x = cold - centre
    mean_x, mean_y, mean_xx, mean_xy = divide(
        np.stack([x, energy_gj, x * x, x * energy_gj]) @ weights, weights.sum(axis=0)
    )
    variance = mean_xx - mean_x**2
    slope = divide(mean_xy - mean_x * mean_y, np.where(variance > LEAST_SPREAD * centre**2, variance, 0))
    return 1 - divide(slope * (centre + mean_x), mean_y)


def _by_climate(share: float, degree_days: Floats, energy: Floats) -> Floats:
    """Each row's share. On the line a + b x it is 1 / (1 + x b / a); b / a is set to keep the class's sum."""
    if not 1e-9 < share < 1 - 1e-9:
        return np.full(len(energy), float(round(share)))
    from scipy.optimize import brentq

    # The floor lets a home without degree days come below 1, so that any share can be met.
    cold = np.maximum(np.nan_to_num(degree_days / np.nanmean(degree_days), nan=1.0), 0.01)

    def shares(log_ratio: float) -> Floats:
        return np.asarray(1 / (1 + np.exp(log_ratio) * cold))

    return shares(brentq(lambda at: np.average(shares(at), weights=np.abs(energy)) - share, -40, 40))


def _unsplit_notes(burnt: Burnt, classes: pd.DataFrame, unsplit: Any) -> list[str]:
    settings = burnt.workspace.settings.purposes
    reasons = {
        "too_few": f"under {settings.least_households} households with an amount and degree days",
        "no_spread": "no spread of climates or amounts",
        "too_uncertain": f"a standard error above {settings.largest_se:g}, which a wider spread of climates "
        "or a larger sample would lower",
    }
    found = []
    for outcome, reason in reasons.items():
        if len(classes) and (
            names := list(dict.fromkeys(classes["appliance"][classes["outcome"] == outcome]))
        ):
            found.append(f"These have {reason}: {listing(names, 16)}.")
    lead = f"The weather leaves {burnt.part(unsplit)} unsplit, in secondary appliances."
    return [" ".join([lead, *found])] if found else []
