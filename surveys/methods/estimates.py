"""The estimates stage: each estimate that the study asks for, by domain."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Ints, Mask, divide, group, sum_by
from core.problems import listing
from core.studyfile.sections import Estimate
from core.withholding import with_complements
from core.workspace import Warn, Workspace
from surveys.methods import estimators
from surveys.methods.design import Design
from surveys.methods.estimators import Result
from surveys.methods.gaps import Measure
from surveys.methods.influence import influential
from surveys.methods.variables import Variables
from surveys.methods.weighting import weighted_design


def estimate_all(workspace: Workspace) -> None:
    settings = workspace.settings
    design = weighted_design(workspace)
    if not settings.design.replicates:  # the bootstrap was made for later stages only
        design = replace(design, replicates=None)
    variables = Variables(workspace, design.table, design.weight)
    frames, households = [], []
    for done, wanted in enumerate(settings.estimates):
        workspace.progress(done / len(settings.estimates), _title(wanted))
        figures, listed = estimate(design, variables, wanted, workspace.warn)
        frames.append(figures)
        households += listed
        by_means = settings.imputation and settings.imputation.method == "mean"
        if by_means and wanted.statistic in ("median", "quantile") and figures["imputed_share"].any():
            workspace.warn(
                warnings.QUANTILE_OF_MEANS(
                    f"{_title(wanted)}: imputed means distort a {wanted.statistic}. Use the hot deck."
                )
            )
    design.table.check()
    fewest, rows = settings.reporting.min_households, pd.concat(frames, ignore_index=True)
    workspace.save(outputs.ESTIMATES, rows.drop(columns="contributors"))
    hidden = np.concatenate([_withheld(frame, fewest) for frame in frames])
    regional = [_is_regional(design, variables, wanted.by) for wanted in settings.estimates]
    marks = {"withheld": hidden, "regional": np.repeat(regional, [len(frame) for frame in frames])}
    workspace.save(outputs.ESTIMATES_WITHHELD, pd.DataFrame(marks))
    if listed := [frame for frame in households if len(frame)]:
        workspace.save(outputs.INFLUENTIAL, pd.concat(listed, ignore_index=True))


def estimate(
    design: Design, variables: Variables, wanted: Estimate, warn: Warn
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The estimate's rows, and its influential households."""
    top, categories = (
        variables.categories(wanted.variable)
        if wanted.statistic == "proportion"
        else (variables.measure(wanted.variable), [])
    )
    bottom = (
        variables.measure(wanted.denominator) if wanted.denominator else Measure(np.ones(len(top.values)))
    )
    domain, levels = variables.domains(wanted.by)
    domain, levels = np.where(np.isnan(top.values) | np.isnan(bottom.values), -1, domain), levels or [""]
    if (out := domain < 0).any():
        share = design.weight[out].sum() / design.weight.sum()
        warn(
            warnings.EMPTY_VALUES_LEFT_OUT(
                f"{_title(wanted)}: {out.sum():,} households with an empty value, {share:.1%} by weight, "
                "were left out.",
                share=share,
            )
        )
    if silent := _silent_domains(design, wanted.by, levels):
        warn(
            warnings.DOMAIN_WITHOUT_RESPONDENTS(
                f"{_title(wanted)} has no row for {listing(silent)}: nobody responded there."
            )
        )
    for name in wanted.by:
        if variables.is_imputed(name):
            warn(
                warnings.DOMAINS_IMPUTED(
                    f"The errors of estimates by {name} take its imputed values as answered."
                )
            )
    top, bottom = (replace(each, values=np.nan_to_num(each.values)) for each in (top, bottom))
    results = _results(design, wanted, top, bottom, categories or [""], domain, len(levels))

    n = np.bincount(domain[~out], minlength=len(levels))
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
        _point_out(wanted, result, levels, n, _rests_on_one_unit(design, domain, len(levels)), warn)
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
        counted = top.values == categories.index(category) if categories else top.values != 0
        frame = pd.DataFrame({**labels, "level": levels, **figures, "n": n, "category": category, **quality})
        frames.append(frame.assign(contributors=sum_by(domain, len(levels), counted)))
    rows = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index(kind="stable")
    if wanted.statistic in ("proportion", "median", "quantile"):  # no single answer moves these far
        return rows, []
    listed = influential(design, top, bottom.values, wanted.statistic == "total", domain, levels, results[""])
    return rows, [listed.assign(**labels)[[*labels, *listed]]]


def _withheld(rows: pd.DataFrame, fewest: int) -> Mask:
    bars = rows["by"].iloc[0].count("|")  # a level may hold a bar of its own
    keys = pd.DataFrame([level.split("|", bars) for level in rows["level"]], index=rows.index)
    if rows["statistic"].iloc[0] == "proportion":
        keys["category"] = rows["category"]
    return with_complements(keys.reset_index(drop=True), rows["contributors"].to_numpy(), fewest)


def _is_regional(design: Design, variables: Variables, by: list[str]) -> bool:
    """Whether each domain lies within a region, or a column's domains are made of whole regions."""
    if not (by and design.table.has("region")):
        return False
    region, regions = variables.domains(["region"])
    for columns in (by, *([name] for name in by)):
        domain, levels = variables.domains(columns)
        known = (domain >= 0) & (region >= 0)
        pairs = len(np.unique(domain[known] * len(regions) + region[known]))
        if min(len(levels), len(regions)) > 1 and pairs <= max(len(levels), len(regions)):
            return True
    return False


def _results(
    design: Design,
    wanted: Estimate,
    top: Measure,
    bottom: Measure,
    categories: list[str],
    domain: Ints,
    count: int,
) -> dict[str, Result]:
    """By category, which is empty for all but proportions and quantiles."""
    if wanted.statistic == "proportion":
        return {
            category: estimators.proportion(design, top.indicator(top.values == number), domain, count)
            for number, category in enumerate(categories)
        }
    if wanted.statistic == "total":
        return {"": estimators.total(design, top, domain, count)}
    if wanted.statistic == "median":
        return {"": estimators.median(design, top, domain, count)}
    if wanted.probability is not None:
        return {str(wanted.probability): estimators.quantile(design, top, wanted.probability, domain, count)}
    return {"": estimators.ratio(design, top, bottom, domain, count)}


def _silent_domains(design: Design, by: list[str], levels: list[str]) -> list[str]:
    """Those that the register shows only among nonrespondents. Their weight went to other domains."""
    sample = design.sample
    rows = sample.eligible & ~sample.responded
    if not (by and rows.any() and all(map(sample.table.has, by))):
        return []
    table, known = sample.table.take(rows), set(levels)
    keys = group([table.labels(name) for name in by], len(table))[1]
    return [level for key in keys if all(key) and (level := "|".join(key)) not in known]


def _rests_on_one_unit(design: Design, domain: Ints, count: int) -> Mask:
    rows = domain >= 0
    own, unit = domain[rows], design.layout.unit[rows]
    example = np.full(count, -1)
    example[own] = unit
    return np.asarray((example >= 0) & (np.bincount(own, unit != example[own], count) == 0))


def _point_out(
    wanted: Estimate, result: Result, levels: list[str], n: Ints, single: Mask, warn: Warn
) -> None:
    blank = np.isnan(result.estimate)
    for kind, where, what in (
        (warnings.ESTIMATE_BLANK, n == 0, "every value is empty, so the estimate is blank"),
        (warnings.ESTIMATE_BLANK, (n > 0) & blank, "the denominator is zero, so the estimate is blank"),
        (
            warnings.ESTIMATE_WITHOUT_ERROR,
            ~blank & (n > 0) & np.isnan(result.se + result.lower),
            "too few households for an interval",
        ),
        (warnings.ESTIMATE_WITHOUT_ERROR, single, "one sampling unit alone cannot show the error"),
    ):
        if where.any():
            named = f" for {listing(np.array(levels)[where])}" if wanted.by else ""
            warn(kind(f"{_title(wanted)}{named}: {what}."))
    if result.thin_replicates:
        warn(
            warnings.ESTIMATE_ERROR_ROUGH(
                f"{_title(wanted)}: some replicates leave a domain empty, so its error is rough."
            )
        )


def _title(wanted: Estimate) -> str:
    over = f" over {wanted.denominator}" if wanted.denominator else ""
    by = f" by {', '.join(wanted.by)}" if wanted.by else ""
    probability = f"{wanted.probability} " if wanted.probability else ""
    return f"The {probability}{wanted.statistic} of {wanted.variable}{over}{by}"
