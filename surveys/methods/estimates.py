"""The estimates stage: each estimate that the study asks for, by domain, and its publication tables.

Conditions see imputed and winsorised values. A domain with no value or a denominator of zero is blank, and
one that only nonrespondents have gets no row. A warning names both.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, Mask, divide, group, sum_by
from core.problems import listing
from core.studyfile.sections import Estimate, Reporting
from core.withholding import WEAK
from core.workspace import Warn, Workspace
from surveys.methods import estimators, publication
from surveys.methods.design import Design
from surveys.methods.estimate_disclosure import Disclosure
from surveys.methods.estimators import Result
from surveys.methods.influence import influential, labelled
from surveys.methods.replicate_totals import with_replicate_totals
from surveys.methods.subjects import Subject
from surveys.methods.variables import Variables
from surveys.methods.weighting import weighted_design


def estimate_all(workspace: Workspace) -> None:
    settings = workspace.settings
    design = _design(workspace)
    variables = Variables(workspace, design.table, design.weight)
    disclosure = Disclosure(workspace, design, variables)

    def figures_of(
        subject: Subject, warn: Warn, in_replicates: Sequence[Floats] = ()
    ) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
        """The rows with their quality, and beside them the columns of estimates_withheld."""
        rows, listed = _estimate(design, variables, subject, warn, in_replicates)
        marks = disclosure.marks(subject, rows)
        return pd.concat(
            [_with_quality(rows, settings.reporting).reset_index(names="domain"), marks], axis=1
        ), listed

    frames, households, tables = list[pd.DataFrame](), [], list[pd.DataFrame]()
    subjects = (Subject.of(variables, wanted) for wanted in settings.estimates)
    for done, (subject, in_replicates) in enumerate(with_replicate_totals(design.replicates, subjects)):
        wanted = subject.wanted
        workspace.progress(done / len(settings.estimates), subject.title)
        figures, listed = figures_of(subject, workspace.warn, in_replicates)
        figures["source"] = sum(map(len, frames)) + figures.index
        frames.append(figures.assign(asked=done))
        households += listed
        by_means = settings.imputation and settings.imputation.method == "mean"
        if by_means and subject.is_quantile and figures["imputed_share"].any():
            text = f"{subject.title}: imputed means distort a {wanted.statistic}. Use the hot deck."
            workspace.warn(warnings.QUANTILE_OF_MEANS(text))
        if wanted.table:
            # A total has all the households of its cells, so it adds no warning to theirs.
            totals = [
                figures_of(each, lambda _: None)[0] for each in publication.totals_of(variables, subject)
            ]
            cells = publication.table(workspace, variables, wanted, [figures, *totals])
            tables.append(cells.assign(table=len(tables) + 1, asked=done))
    design.table.check()
    rows = pd.concat(frames, ignore_index=True)
    for table in (outputs.ESTIMATES, outputs.ESTIMATES_WITHHELD):
        workspace.save(table, rows[table.column_names])
    for table in (outputs.PUBLICATION_TABLES, outputs.PUBLICATION_WITHHELD) if tables else ():
        workspace.save(table, pd.concat(tables, ignore_index=True)[table.column_names])
    if listed := [frame for frame in households if len(frame)]:
        workspace.save(outputs.INFLUENTIAL, pd.concat(listed, ignore_index=True))


def estimate(
    design: Design, variables: Variables, wanted: Estimate, warn: Warn
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The estimate's rows, and its influential households."""
    return _estimate(design, variables, Subject.of(variables, wanted), warn)


def _design(workspace: Workspace) -> Design:
    design, method = weighted_design(workspace), workspace.settings.design.replicates
    if not (method and design.replicates):  # the bootstrap was made for later stages only
        return replace(design, replicates=None)
    return replace(design, replicates=replace(design.replicates, supplied=bool(method.prefix)))


def _estimate(
    design: Design, variables: Variables, subject: Subject, warn: Warn, in_replicates: Sequence[Floats] = ()
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    wanted, top, bottom = subject.wanted, subject.top, subject.bottom
    domain, levels = subject.domain, subject.levels
    _question_domains(design, variables, subject, warn)
    results = _results(design, subject, in_replicates)

    n = np.bincount(domain[domain >= 0], minlength=len(levels))
    filled = design.weight * (top.imputed | bottom.imputed)
    imputed = divide(sum_by(domain, len(levels), filled), sum_by(domain, len(levels), design.weight))
    labels = {
        "statistic": wanted.statistic,
        "variable": wanted.variable,
        "denominator": wanted.denominator or "",
        "by": "|".join(wanted.by),
    }
    frames = []
    for category, result in results.items():
        _point_out(subject, result, n, _single_under_supplied(design, domain, len(levels)), warn)
        figures = {name: getattr(result, name) for name in ("estimate", "se", "lower", "upper")}
        quality = {
            "deff": result.deff,
            "effective_n": divide(n, np.where(result.deff > 1e-12, result.deff, 0)),
            "imputed_share": imputed,
            "se_as_observed": result.se_as_observed,
        }
        figures, quality = (
            {k: np.where(n > 0, v, np.nan) for k, v in part.items()} for part in (figures, quality)
        )
        support = {
            "where": wanted.conditions,
            "degrees_of_freedom": np.where(n > 0, result.degrees_of_freedom, 0).astype(int),
            "contributors": np.bincount(
                domain[subject.contributing(category) & (domain >= 0)], minlength=len(levels)
            ),
        }
        columns = {**labels, "level": levels, **figures, "n": n, "category": category, **quality, **support}
        frames.append(pd.DataFrame(columns))
    rows = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index(kind="stable")
    if wanted.statistic == "proportion" or subject.is_quantile:  # no single answer moves these far
        return rows, []
    listed = influential(design, top, bottom.values, wanted.statistic == "total", domain, levels, results[""])
    return rows, [labelled(listed, labels | {"where": wanted.conditions})]


def _with_quality(rows: pd.DataFrame, limits: Reporting) -> pd.DataFrame:
    """A figure is weak if few contribute to it, if its relative error is large, or if it has no interval."""
    estimate = rows["estimate"].to_numpy()
    weak = rows["contributors"].to_numpy() < limits.weak_households
    weak |= rows["se"].to_numpy() > limits.weak_error * np.abs(estimate)
    weak |= np.isnan(rows["lower"].to_numpy() + rows["upper"].to_numpy())
    return rows.assign(quality=np.where(weak & ~np.isnan(estimate), WEAK, ""))


def _results(design: Design, subject: Subject, in_replicates: Sequence[Floats]) -> dict[str, Result]:
    """By category, which is empty for all but proportions and quantiles."""
    wanted, top, domain, count = subject.wanted, subject.top, subject.domain, len(subject.levels)
    if wanted.statistic == "proportion":
        return {
            category: estimators.proportion(design, top.indicator(top.values == number), domain, count)
            for number, category in enumerate(subject.categories or [""])
        }
    if wanted.statistic == "total":
        return {"": estimators.total(design, top, domain, count, in_replicates)}
    if wanted.statistic == "median":
        return {"": estimators.median(design, top, domain, count)}
    if wanted.probability is not None:
        return {str(wanted.probability): estimators.quantile(design, top, wanted.probability, domain, count)}
    return {"": estimators.ratio(design, top, subject.bottom, domain, count, in_replicates)}


def _question_domains(design: Design, variables: Variables, subject: Subject, warn: Warn) -> None:
    wanted, out = subject.wanted, subject.empty
    if out.any():
        share = design.weight[out].sum() / design.weight.sum()
        as_none = " If an empty value means none, the total is right as it is."
        warn(
            warnings.EMPTY_VALUES_LEFT_OUT(
                f"{subject.title}: {out.sum():,} households with an empty value, {share:.1%} by weight, "
                f"were left out.{as_none if wanted.statistic == 'total' and not wanted.by else ''}",
                share=share,
            )
        )
    if silent := _silent_domains(design, wanted.by, subject.levels):
        warn(
            warnings.DOMAIN_WITHOUT_RESPONDENTS(
                f"{subject.title} has no row for {listing(silent)}: nobody responded there."
            )
        )
    for name in [*wanted.by, *wanted.where]:
        if variables.is_imputed(name):
            how = "by" if name in wanted.by else "with a condition on"
            text = f"The errors of estimates {how} {name} take its imputed values as answered."
            warn(warnings.DOMAINS_IMPUTED(text))
    for name, verdict in subject.verdicts.items():
        if verdict.unseen:
            text = f"{subject.title}: no respondent has {listing(verdict.unseen)} in {name}."
            warn(warnings.CONDITION_VALUE_UNSEEN(text))


def _silent_domains(design: Design, by: list[str], levels: list[str]) -> list[str]:
    """Those that the register shows only among nonrespondents. Their weight went to other domains."""
    sample = design.sample
    rows = sample.eligible & ~sample.responded
    if not (by and rows.any() and all(map(sample.table.has, by))):
        return []
    table, known = sample.table.take(rows), set(levels)
    keys = group([table.labels(name) for name in by], len(table))[1]
    return [level for key in keys if all(key) and (level := "|".join(key)) not in known]


def _single_under_supplied(design: Design, domain: Ints, count: int) -> Mask:
    """Supplied replicates keep their degrees of freedom, even in a domain of one sampling unit."""
    if not (design.replicates and design.replicates.supplied):
        return np.zeros(count, dtype=bool)
    rows = domain >= 0
    own, unit = domain[rows], design.layout.unit[rows]
    example = np.full(count, -1)
    example[own] = unit
    return np.asarray((example >= 0) & (np.bincount(own, unit != example[own], count) == 0))


def _point_out(subject: Subject, result: Result, n: Ints, single: Mask, warn: Warn) -> None:
    blank, is_free = np.isnan(result.estimate), result.degrees_of_freedom > 0
    nobody = "no household with a value meets the conditions" if subject.verdicts else "every value is empty"
    for kind, where, what in (
        (warnings.ESTIMATE_BLANK, n == 0, f"{nobody}, so the estimate is blank"),
        (warnings.ESTIMATE_BLANK, (n > 0) & blank, "the denominator is zero, so the estimate is blank"),
        (
            warnings.ESTIMATE_WITHOUT_ERROR,
            ~blank & (n > 0) & is_free & np.isnan(result.se + result.lower),
            "too few households for an interval",
        ),
        (
            warnings.ESTIMATE_WITHOUT_ERROR,
            (n > 0) & ~is_free,
            "one sampling unit in each stratum leaves no degrees of freedom, so there is no interval",
        ),
        (warnings.ESTIMATE_WITHOUT_ERROR, single, "one sampling unit alone cannot show the error"),
    ):
        if where.any():
            named = f" for {listing(np.array(subject.levels)[where])}" if subject.wanted.by else ""
            warn(kind(f"{subject.title}{named}: {what}."))
    if result.thin_replicates:
        warn(
            warnings.ESTIMATE_ERROR_ROUGH(
                f"{subject.title}: some replicates leave a domain empty, so its error is rough."
            )
        )
