"""A survey design with its estimators. It runs the weights and estimates stages of a study."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import pandas as pd

from core import outputs
from core.problems import InputError, Problem
from core.studyfile.validation import parse
from core.tables.names import code
from core.tables.suspects import suspect_warnings
from core.usage.recording import recording
from core.warnings import RunWarning, coded
from core.workspace import Workspace
from hearthcount.checks import check
from hearthcount.inputs import Table, plain, read_input
from hearthcount.stages import STAGES
from hearthcount.studies import log, with_warnings

Columns = str | Sequence[str]
Conditions = Mapping[str, Any] | None
ID = "household_id"
FIRST_ROW = 2  # of a frame, as its table counts: below the header
WEIGHTING = ("households", "design", "nonresponse", "imputation", "calibration", "trimming")


class Design:
    """How the households were sampled. It never changes: `calibrate` gives a new one.

    Each estimator gives rows of estimates.csv, one for each domain of the columns in `by`. Its warnings are
    logged, and listed in the frame's `attrs["warnings"]`. `where` keeps to the households that meet its
    conditions, such as `{"wood_gj": "> 0"}`.

    Args:
        households: A row for each sampled household. It needs no id. Where a column `responded` says no, the
            household's weight goes to the others in its stratum.
        strata: The columns of the groups that were sampled separately.
        cluster: The column of the sampling units, if those are not the households. For several stages, a
            list with a column for each, such as `["village", "household_id"]`.
        weight: The column of design weights. The default is the population over the number sampled, or one
            over the probability, multiplied over the stages.
        population: The column with the number of sampling units in the stratum, or a list with a column for
            each stage.
        probability: The column of inclusion probabilities, for unequal chances without replacement, or a
            list with a column for each such stage. `population` then describes the stages that follow.
        replicates: The keys of `[design.replicates]`, such as `{"method": "bootstrap", "count": 200}`.
            Without them, errors are linearised.
        nonresponse: The keys of `[nonresponse]`.
        imputation: The keys of `[imputation]`, such as `{"variables": ["area"]}`.
        seed: For the bootstrap and the donors.
        **design: Further keys of `[design]`, such as `lonely_strata`.
    """

    def __init__(
        self,
        households: pd.DataFrame,
        *,
        strata: Columns = (),
        cluster: Columns | None = None,
        weight: str | None = None,
        population: Columns | None = None,
        probability: Columns | None = None,
        replicates: Mapping[str, Any] | None = None,
        nonresponse: Mapping[str, Any] | None = None,
        imputation: Mapping[str, Any] | None = None,
        seed: int | None = None,
        **design: Any,
    ) -> None:
        if not isinstance(households, pd.DataFrame):
            remedy = "Read the file with pandas first, or give it to hearthcount.run."
            raise InputError(Problem("The households must be a DataFrame.", remedy, "households"))
        by_stage = {"cluster": cluster, "population": population, "probability": probability}
        design |= {key: _listed(columns) or None for key, columns in by_stage.items()}
        design |= {"strata": _listed(strata), "weight": weight}
        self._sections = plain(
            {
                "study": {"name": "Design"} | ({} if seed is None else {"seed": seed}),
                "design": design | {"replicates": replicates},
                "nonresponse": nonresponse,
                "imputation": imputation,
            }
        )
        self._index = households.index
        names = [*households.columns, *households.index.names]
        if not any(code(str(name)) == ID for name in names):
            households = households.assign(**{ID: range(1, len(households) + 1)})
        self._households = households.copy(deep=False)  # what the caller does to the frame later is not seen
        self._workspace = self._weighted({})

    def calibrate(
        self,
        totals: Table,
        method: str = "raking",
        *,
        trimming: Mapping[str, Any] | None = None,
        **calibration: Any,
    ) -> "Design":
        """Adjust the weights to known totals. All totals are met together, so give them in one call.

        Args:
            totals: A table of `variable`, `level` and `total`. An empty level sums a numeric variable.
            method: `raking`, `linear` or `logit`.
            trimming: The keys of `[trimming]`, such as `{"times_median": 4}`.
            **calibration: Further keys of `[calibration]`, such as `bounds=[0.5, 2]` for `logit`.

        Returns:
            A new design.
        """
        if self._workspace.settings.calibration:
            log.warning(
                "These totals take the place of the earlier ones. To meet both, give them in one table."
            )
        calibrated = copy(self)
        sections = {"calibration": {"method": method, **calibration}, "trimming": trimming}
        calibrated._workspace = self._weighted(sections, totals=totals)
        return calibrated

    @property
    def weights(self) -> "pd.Series[float]":
        """Each respondent's final weight, under the index of the households' frame."""
        from surveys.methods.sample import read_sample

        sample = read_sample(self._workspace)
        places = sample.table.rows[sample.responded] - FIRST_ROW
        weights = self._workspace.load(outputs.WEIGHTS)["weight"].to_numpy(copy=True)
        return pd.Series(weights, self._index[places], name="weight")

    @property
    def warnings(self) -> list[RunWarning]:
        """Those of the weighting."""
        return [coded(warning) for warning in self._workspace.warnings]

    def total(self, variable: str, by: Columns = (), where: Conditions = None) -> pd.DataFrame:
        """The sum of a column over the population."""
        return self._estimate("total", variable, by, where=where)

    def mean(self, variable: str, by: Columns = (), where: Conditions = None) -> pd.DataFrame:
        """The mean of a column over the households that have a value."""
        return self._estimate("mean", variable, by, where=where)

    def proportion(self, variable: str, by: Columns = (), where: Conditions = None) -> pd.DataFrame:
        """The share of households in each category of a column."""
        return self._estimate("proportion", variable, by, where=where)

    def ratio(
        self, variable: str, denominator: str, by: Columns = (), where: Conditions = None
    ) -> pd.DataFrame:
        """The total of one column over that of another."""
        return self._estimate("ratio", variable, by, denominator=denominator, where=where)

    def quantile(
        self, variable: str, probability: float = 0.5, by: Columns = (), where: Conditions = None
    ) -> pd.DataFrame:
        """The lowest value with this share of the weight at or below it. The default is the median."""
        return self._estimate("quantile", variable, by, probability=probability, where=where)

    def table(
        self, statistic: str, variable: str, by: Columns, title: str = "Table", **keys: Any
    ) -> pd.DataFrame:
        """Rows of publication_tables.csv: the cells and totals by one or two columns, rounded and marked.

        Args:
            **keys: Further keys of `[[estimates]]`, such as `where` and `labels`.
        """
        return self._estimate(statistic, variable, by, table=title, **keys)

    def __repr__(self) -> str:
        settings, weights = self._workspace.settings, self.weights
        design = settings.design
        parts = [f"{len(weights):,} respondents for {weights.sum():,.0f} households"]
        parts += [f"strata by {', '.join(design.strata)}"] if design.strata else []
        parts += [f"clusters by {', then '.join(design.clusters)}"] if design.cluster else []
        parts += ["unequal probabilities"] if design.probability else []
        parts += [f"calibrated ({settings.calibration.method})"] if settings.calibration else []
        parts += [f"{design.replicates.method} replicates" if design.replicates else "linearised errors"]
        return f"<Design: {'; '.join(parts)}>"

    def _weighted(self, sections: Mapping[str, Any], **tables: Table) -> Workspace:
        # The weighting warns of what harms estimates only if the study has some. This one is never computed.
        stand_in = {"estimates": [{"statistic": "total", "variable": ID}]}
        given = read_input(
            {**self._sections, **sections, **stand_in}, {"households": self._households, **tables}
        )
        workspace = Workspace(given.bundle)
        for section in WEIGHTING:
            check(workspace, section)
        _compute("weights", workspace)
        for warning in workspace.warnings:
            log.warning("%s", warning)
        return workspace

    def _estimate(self, statistic: str, variable: str, by: Columns, **keys: Any) -> pd.DataFrame:
        given = {key: value for key, value in keys.items() if value is not None}
        wanted = plain({"statistic": statistic, "variable": variable, "by": _listed(by), **given})
        workspace = self._workspace.branch(parse({**self._workspace.bundle.data, "estimates": [wanted]}))
        check(workspace, "estimates")
        with recording() as reads:
            _compute("estimates", workspace)
        workspace.warnings += suspect_warnings(reads)
        result = outputs.PUBLICATION_TABLES if "table" in keys else outputs.ESTIMATES
        return with_warnings(workspace.load(result), workspace.warnings)


def _listed(columns: Columns | None) -> list[str]:
    if columns is None:
        return []
    return list(columns) if pd.api.types.is_list_like(columns) else [str(columns)]


def _compute(stage: str, workspace: Workspace) -> None:
    next(each for each in STAGES if each.name == stage).compute(workspace)
