"""Households on which an estimate leans: how far it would move without each.

The household's weight is given to the rest of its domain. The total of wood_gj is looked at even if the study
does not ask for it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, divide, sum_by
from core.studyfile.sections import Estimate
from surveys.methods.design import Design
from surveys.methods.estimators import Result, total
from surveys.methods.gaps import Measure
from surveys.methods.variables import Variables

LEAST_SHARE = 0.01  # of the estimate
LEAST_ERRORS = 0.5  # standard errors: about a quarter of the variance is then this household's
MOST_LISTED = 10  # for each estimate that the study asks for, over all its domains


def on_wood_total(design: Design, variables: Variables, asked: list[Estimate]) -> pd.DataFrame | None:
    """Emissions lean on this total, so it is looked at even where the study asks for no estimate of it."""
    if Estimate(statistic="total", variable="wood_gj") in asked or design.table.has("wood_gj"):
        return None
    wood = variables.measure("wood_gj")
    domain = np.where(np.isnan(wood.values) | ~variables.weighs, -1, 0)
    wood = replace(wood, values=np.nan_to_num(wood.values))
    listed = influential(
        design, wood, np.ones(len(domain)), True, domain, [""], total(design, wood, domain, 1)
    )
    labels = {"statistic": "total", "variable": "wood_gj", "denominator": "", "by": "", "where": ""}
    return labelled(listed, labels) if len(listed) else None


def labelled(listed: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    """Rows of influential. `labels` name the estimate."""
    columns = {name: listed[name] for name in listed} | labels
    return pd.DataFrame({name: columns[name] for name in outputs.INFLUENTIAL.column_names})


def influential(
    design: Design,
    top: Measure,
    bottom: Floats,
    is_total: bool,
    domain: Ints,
    levels: list[str],
    result: Result,
) -> pd.DataFrame:
    """The household's weight goes to the rest of its domain. For a total or a mean, `bottom` is all ones."""
    count, weight = len(levels), design.weight
    below = sum_by(domain, count, weight * bottom)
    usual = divide(sum_by(domain, count, weight * top.values), below)[domain]
    effect = divide(weight * (top.values - usual * bottom), below[domain] - weight * bottom, 0.0)
    if is_total:
        effect *= below[domain]
    least = np.maximum(LEAST_SHARE * np.abs(result.estimate), LEAST_ERRORS * result.se)[domain]
    rows = np.flatnonzero((domain >= 0) & (np.abs(effect) > least) & (result.se[domain] > 0))
    rows = rows[np.argsort(-np.abs(effect[rows]), kind="stable")[:MOST_LISTED]]
    return pd.DataFrame(
        {
            "level": pd.Series([levels[index] for index in domain[rows]], dtype=str),
            "household_id": pd.Series(design.ids[rows], dtype=str),
            "value": top.values[rows],
            "imputed": top.imputed[rows],
            "weight": weight[rows],
            "estimate": result.estimate[domain[rows]],
            "without_it": result.estimate[domain[rows]] - effect[rows],
        }
    )
