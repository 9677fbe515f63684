"""Run a whole study, or one model by itself."""

import logging
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import pandas as pd

from core import outputs
from core.outputs import ResultTable
from core.workspace import Workspace
from hearthcount.checks import check
from hearthcount.inputs import Study, Table, read_input
from hearthcount.pipeline import compute, run_stages
from hearthcount.progress import showing_progress
from hearthcount.results import Results, record_of
from hearthcount.stages import stages_of

log = logging.getLogger("hearthcount")


def run(study: Study, /, *, progress: bool = True, **tables: Table | Sequence[Table]) -> Results:
    """Run a study, as the command `hearthcount run` does, but store nothing.

    Args:
        study: The path of a study file, or its sections as a dict.
        progress: Whether a run that takes over two seconds says on standard error what it is doing.
        **tables: DataFrames or paths by the table's name, such as `households`, `appliances` or `totals`.
            Each takes the place of the file that the study names. `join` is a list of them.

    Returns:
        The result tables by name, with the run's warnings.

    Raises:
        InputError: For all that is wrong with the settings and the tables.
    """
    started_at = datetime.now().astimezone()
    given = read_input(study, tables)
    workspace = Workspace(given.bundle)
    with showing_progress(workspace, shown=progress) as on_stage:
        compute(workspace, on_stage)
    return Results(workspace, record_of(workspace, started_at), given.paths)


def stock(
    sales: Table,
    lifetimes: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    years: Sequence[int] | None = None,
    opening: Table | None = None,
    observed: Table | None = None,
    catalogue: Mapping[str, Any] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Model the appliance stock from sales and lifetimes.

    Args:
        sales: A table of `year`, `appliance` and `units`.
        lifetimes: By appliance, such as `{"distribution": "weibull", "shape": 2.5, "mean": 30}`, in years.
        years: The first and the last year to report. The default is the years of the sales.
        opening: The stock before the first sales.
        observed: Counts of the stock, to which the model is fitted.
        catalogue: Appliances of your own, as in the section `[catalogue]`.
        **settings: Further keys of the section `[stock]`.

    Returns:
        The rows of stock.csv. Warnings are logged, and listed in the frame's `attrs["warnings"]`.
    """
    sections = {
        "study": {"name": "Stock", "years": years},
        "catalogue": catalogue,
        "stock": {"lifetimes": lifetimes or {}, **settings},
    }
    return _one_table(outputs.STOCK, sections, sales=sales, opening=opening, observed=observed)


def emissions(
    activity: Table,
    factors: Table = "emep-2023",
    *,
    overlay: Table | None = None,
    catalogue: Mapping[str, Any] | None = None,
    fuels: Mapping[str, Any] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Multiply activity by emission factors. For totals with intervals, use `run`.

    Args:
        activity: A table of `year`, `appliance`, `fuel` and `energy_tj`, and perhaps `region` and `purpose`.
            It may have `amount` and `unit` in place of the energy.
        factors: The name of a built-in set, or a table of factors.
        overlay: A national set, which is used wherever it has a factor.
        catalogue: Appliances and fuels of your own, as in the section `[catalogue]`.
        fuels: Moisture and other figures of fuels, as in the section `[fuels]`.
        **settings: Further keys of the section `[emissions]`, such as `tier`.

    Returns:
        The rows of emissions.csv. Warnings are logged, and listed in the frame's `attrs["warnings"]`.
    """
    sections = {
        "study": {"name": "Emissions"},
        "catalogue": catalogue,
        "fuels": fuels or {},
        "emissions": settings,
    }
    return _one_table(outputs.EMISSIONS, sections, activity=activity, factors=factors, overlay=overlay)


def with_warnings(frame: pd.DataFrame, warnings: Sequence[str]) -> pd.DataFrame:
    """A bare frame has no place that shows them, so they are logged as well."""
    for warning in warnings:
        log.warning("%s", warning)
    frame.attrs["warnings"] = list(warnings)
    return frame


def _one_table(wanted: ResultTable, sections: Mapping[str, Any], **tables: Table | None) -> pd.DataFrame:
    given = {name: table for name, table in tables.items() if table is not None}
    workspace = Workspace(read_input(sections, given).bundle)
    check(workspace)
    stages = stages_of(workspace.settings)
    last = next(place for place, stage in enumerate(stages) if wanted in stage.writes)
    run_stages(workspace, stages[: last + 1])
    return with_warnings(workspace.load(wanted), workspace.warnings)
