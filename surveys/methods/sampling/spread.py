"""Each stratum's mean, standard deviation and response, from a frame column or a table of variances.

The table is matched on those stratum columns that it has, by name and level. Rows of one stratum are pooled
by `population`. The rows of a run's variances.csv are that run's strata, divided further by `region`,
`building_period` and `dwelling_type` where the households have them.
"""

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Mask
from core.problems import InputError, Problem, listing, suggestion
from core.studyfile.sections import Sampling
from core.tables.coding import same_value
from core.tables.table import Table
from core.workspace import Warn, Workspace
from surveys.methods.sampling.allocation import Strata
from surveys.methods.sampling.frame import Frame, stratum_columns

FIGURES = ["mean", "sd", "response_rate"]


def describe_strata(workspace: Workspace, settings: Sampling, frame: Frame) -> Strata:
    figures = np.full((len(frame.strata), len(FIGURES)), np.nan)
    if settings.variances or settings.variable:
        if settings.variances:
            levels, known = read_variances(workspace, settings)
        else:
            levels, known = frame.strata, _from_frame(frame, settings, workspace.warn)
        figures = _matched(frame, levels, known, settings.least_respondents, workspace.warn)
    mean, sd, response = figures.T
    if settings.has_target and not settings.response_rate and np.isnan(response).any():
        workspace.warn(
            warnings.FULL_RESPONSE_ASSUMED(
                "The size assumes that every household answers. Set sampling.response_rate."
            )
        )
    response = np.full(len(mean), settings.response_rate) if settings.response_rate else response
    return Strata(frame.sizes, np.nan_to_num(response, nan=1), mean, sd)


def read_variances(workspace: Workspace, settings: Sampling) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Row by row: the levels of the stratum columns that the table has, and its figures."""
    table = _of_variable(workspace.table("variances", ["sd", *stratum_columns(settings)]), settings.variable)
    shared = [name for name in stratum_columns(settings) if table.has(name)]
    if settings.strata and not shared:
        workspace.warn(
            warnings.VARIANCES_WITHOUT_STRATA(
                f"{table.name} has none of the stratum columns ({listing(stratum_columns(settings))}), so "
                "all strata get the same variance."
            )
        )
    levels = pd.DataFrame({name: table.text(name, required=True) for name in shared}, index=range(len(table)))
    counted, sized = table.has("n"), table.has("population")
    known = pd.DataFrame(
        {
            "mean": table.numbers("mean", required=settings.has_target or table.has("mean")),
            "sd": table.numbers("sd", required=True, minimum=0),
            "response_rate": table.numbers(
                "response_rate", table.has("response_rate"), maximum=1, positive=True, percent="share"
            ),
            "n": table.numbers("n", required=counted, minimum=1) if counted else np.inf,
            "population": table.numbers("population", required=sized, positive=True),
            "complete": False,
        }
    )
    if not sized:  # which could pool the rows of one stratum
        keys = [[same_value(level) for level in levels[name]] for name in shared] or [["all"] * len(table)]
        table.unique("stratum", *keys)
    table.check()
    return levels, known


def _of_variable(table: Table, variable: str | None) -> Table:
    if not table.has("variable"):
        return table
    names = table.labels("variable", required=True)
    choices = list(dict.fromkeys(names))
    if variable is None and len(choices) == 1:
        return table
    if variable not in choices:
        message = "The table has no such variable." if variable else "The table has several variables."
        remedy = suggestion(variable or "", choices)
        raise InputError(Problem(message, remedy, table.name, key="sampling.variable", value=variable or ""))
    return table.take(names == variable)


def _from_frame(frame: Frame, settings: Sampling, warn: Warn) -> pd.DataFrame:
    assert settings.variable is not None
    values = frame.table.numbers(settings.variable, booleans=True)
    frame.table.check()
    if empty := int(np.isnan(values).sum()):
        warn(
            warnings.FRAME_VARIABLE_EMPTY(
                f"Dwellings with no {settings.variable} can be drawn, but are not in the variances: "
                f"{empty:,}."
            )
        )
    # Sorted, so that the sums round alike in any order of the rows.
    order = np.argsort(values)
    known = pd.Series(values[order]).groupby(frame.stratum[order]).agg(["mean", "std", "count"])
    return pd.DataFrame(
        {
            "mean": known["mean"],
            "sd": known["std"].fillna(0),
            "response_rate": np.nan,
            "n": known["count"],
            "population": frame.sizes,
            "complete": known["count"] == frame.sizes,
        }
    )


def _matched(frame: Frame, levels: pd.DataFrame, known: pd.DataFrame, least: int, warn: Warn) -> Floats:
    """A stratum with too few behind it drops its last column, then the one before, until it has enough."""
    figures = np.full((len(frame.strata), len(FIGURES)), np.nan)
    waiting, borrowed = np.ones(len(figures), np.bool_), np.zeros(len(figures), np.bool_)
    columns, usable = list(levels.columns), (known["n"] > 0).to_numpy()
    for depth in range(len(columns), -1, -1):
        numbers: dict[tuple[str | float, ...], int] = {}
        keys = [tuple(map(same_value, row)) for row in levels[columns[:depth]].to_numpy()[usable]]
        pooled = _pooled(known[usable], [numbers.setdefault(key, len(numbers)) for key in keys])
        wanted = [
            numbers.get(tuple(map(same_value, row)), -1) for row in frame.strata[columns[:depth]].to_numpy()
        ]
        found = pooled.reindex(wanted)
        enough = (found["n"] >= (least if depth else 2)) | found["complete"].eq(True)
        taken = waiting & enough.to_numpy()
        figures[taken] = found[FIGURES].to_numpy()[taken]
        borrowed |= taken & (depth < len(columns))
        waiting &= ~taken
        if not waiting.any() or known["population"].isna().any():
            break
    _report(frame, waiting, borrowed, least, warn)
    return figures


def _pooled(known: pd.DataFrame, groups: list[int]) -> pd.DataFrame:
    """Variance within the rows plus that between them. A group of one row keeps its figures."""
    group = np.array(groups, dtype=np.intp)
    size, n = known["population"].fillna(1).to_numpy(), known["n"].to_numpy(dtype=float)
    share = size / np.bincount(group, size)[group]
    means = known["mean"].to_numpy()
    mean, count = np.bincount(group, share * means), np.bincount(group, n)
    squares = known["sd"].to_numpy() ** 2 * (1 - 1 / n) + np.nan_to_num(means - mean[group]) ** 2
    return pd.DataFrame(
        {
            "mean": mean,
            "sd": np.sqrt(np.bincount(group, share * squares) / (1 - 1 / np.maximum(count, 2))),
            "response_rate": np.bincount(group, share * known["response_rate"].to_numpy()),
            "n": count,
            "complete": np.bincount(group, ~known["complete"].to_numpy()) == 0,
        }
    )


def _report(frame: Frame, lacking: Mask, borrowed: Mask, least: int, warn: Warn) -> None:
    if lacking.any():
        message = f"There is no variance for these strata: {listing(frame.names(lacking))}."
        remedy = "Give their figures. With the column population, a table's other rows can stand in."
        raise InputError(Problem(message, remedy, key="sampling.variances"))
    if borrowed.any():
        warn(
            warnings.VARIANCES_BORROWED(
                f"{borrowed.sum():,} of {len(borrowed):,} strata have figures from under {least} households, "
                f"or none, and take those of a wider group: {listing(frame.names(borrowed))}."
            )
        )
