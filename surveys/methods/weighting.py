"""From the sample to a design: final weights, and all that an estimator needs for its errors."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from core import outputs, warnings
from core.arrays import divide
from core.replicates import Replicates
from core.studyfile import sections
from core.workspace import Warn, Workspace
from surveys.methods import calibration, diagnostics, nonresponse, replicates, treatment_report
from surveys.methods.adjustment import Adjustment
from surveys.methods.calibration import Calibrated, Calibrator, Distance, Tally
from surveys.methods.completion import for_weighting
from surveys.methods.design import Design
from surveys.methods.margins import read_margins
from surveys.methods.pxweb import totals_table
from surveys.methods.sample import read_sample
from surveys.methods.sampling.agreement import question_unclustered
from surveys.methods.trimming import Limits
from surveys.methods.variance import lay_out

__all__ = ["Design", "calibrated", "final_weight", "prepare", "weigh", "weighted_design"]

Pairing = Callable[[replicates.Draws], replicates.Draws]
NOTABLE_SHIFT = 0.25
NOTABLE_FRACTION = 0.2


def prepare(workspace: Workspace) -> Design:
    """The design before calibration. It raises for all that is wrong with the sample or the totals."""
    return workspace.once(_prepare)


def _prepare(workspace: Workspace) -> Design:
    settings = workspace.settings
    sample = read_sample(workspace)
    supplied = settings.design.replicates is not None and settings.design.replicates.prefix
    policy, asked = settings.design.lonely_strata, settings.nonresponse
    own_classes = bool(asked and (asked.classes or asked.method == "propensity"))
    classes = nonresponse.response_classes(sample, policy, workspace.warn, adjusting=not own_classes)
    layout = lay_out(sample, classes, None if supplied else policy, workspace.warn)
    if not (sample.clustered or supplied):
        question_unclustered(sample.table, workspace.warn)
    adjustment = None
    if asked and (own_classes or asked.eligibility_classes):
        adjustment = Adjustment.of(sample, classes, asked, policy, workspace.warn)
    adjusted = adjustment.weight() if adjustment else nonresponse.adjust(sample, classes)
    table = for_weighting(workspace, sample.table).take(sample.responded)
    margins = None
    if settings.calibration:
        totals = totals_table(workspace, sample.table)
        # A download's margins each divide the whole population, so there a level without a total is a fault.
        plain = settings.calibration.pxweb is None and "totals" in workspace.tables
        margins = read_margins(totals, table, workspace.warn, adjusted.sum() if plain else None)
    return Design(sample, table, layout, adjusted, adjusted, margins, classes, adjustment)


def calibrated(workspace: Workspace) -> Calibrated:
    """The final weights of the prepared design. It raises where the study cannot be weighted."""
    return workspace.once(_calibrated)


def _calibrated(workspace: Workspace) -> Calibrated:
    return final_weight(workspace, prepare(workspace))


def final_weight(workspace: Workspace, design: Design) -> Calibrated:
    """It raises where the totals cannot be met."""
    settings = workspace.settings
    if not (design.margins or settings.trimming):
        return Calibrated(design.adjusted, design.adjusted, None, {})
    limits_for = partial(Limits.of, settings.trimming) if settings.trimming else None
    final = _calibrator(workspace, design).calibrate(design.adjusted, limits_for)
    if negative := int((final.weight < 0).sum()):
        workspace.warn(
            warnings.NEGATIVE_WEIGHTS(
                f"Linear calibration made {negative} weights negative. Raking and logit keep them positive.",
                share=negative / len(final.weight),
            )
        )
    if final.limits and settings.calibration and (bounds := settings.calibration.bounds):
        moved = divide(final.weight, design.adjusted)
        if beyond := int(((moved < bounds[0] - 1e-9) | (moved > bounds[1] + 1e-9)).sum()):
            workspace.warn(
                warnings.TRIMMED_BEYOND_BOUNDS(
                    f"Trimming moved {beyond} weights beyond the calibration's bounds {bounds[0]:g} and "
                    f"{bounds[1]:g}. Where the two disagree, the limits of trimming hold.",
                    share=beyond / len(final.weight),
                )
            )
    before, after = design.adjusted.sum(), final.weight.sum()
    if settings.design.number_columns and abs(after / before - 1) > NOTABLE_SHIFT:
        workspace.warn(
            warnings.CALIBRATION_MOVED_POPULATION(
                f"Calibration moved the number of households from {before:,.0f} to {after:,.0f}. Check that "
                "the totals describe the sampled population, and are not in thousands or per cent."
            )
        )
    return final


def weigh(workspace: Workspace, pair: Pairing | None = None) -> None:
    """The weights stage. For a panel wave, `pair` ties its draws to those of the study's own survey."""
    settings = workspace.settings
    workspace.progress(0, "Reading the households")
    design = prepare(workspace)
    if design.adjustment:
        adjustment = design.adjustment.fitted()
        design = replace(design, adjustment=adjustment, adjusted=adjustment.weight())
        adjustment.question(design.adjusted, workspace.warn)
        final = final_weight(workspace, design)
    else:
        final = calibrated(workspace)
    design = replace(design, weight=final.weight)
    workspace.save(outputs.WEIGHTS, pd.DataFrame({"household_id": design.ids, "weight": design.weight}))
    diagnostics.save(workspace, design, final, Tally())
    for_later = settings.has_survey_activity or (settings.export and settings.export.replicates)
    method = settings.design.replicates or (sections.Replicates() if for_later else None)
    if method:
        workspace.show_so_far()
        copies, tally = _replicate(workspace, design, method, final.limits, pair)
        copies.save(workspace, outputs.REPLICATES)
        design = replace(design, replicates=copies)
        diagnostics.save_overview(workspace, design, final, tally)
    _warn_of_eligibility(workspace, design)
    _warn_of_second_stage(workspace, design)
    _warn_of_fixed_adjustment(workspace, design)
    treatment_report.save(workspace, design)


def weighted_design(workspace: Workspace) -> Design:
    """The design with the weights that the weights stage saved."""
    copies = Replicates.load(workspace, outputs.REPLICATES) if workspace.has(outputs.REPLICATES) else None
    weight = workspace.load(outputs.WEIGHTS)["weight"].to_numpy()
    return replace(prepare(workspace), weight=weight, replicates=copies)


def drawn_replicates(design: Design, method: sections.Replicates, seed: int, warn: Warn) -> replicates.Draws:
    """A panel's wave must get the very draws of the study's own survey, so both ask here."""
    return replicates.draw(design.sample, design.layout, method, seed, bool(design.adjustment), warn)


def _replicate(
    workspace: Workspace,
    design: Design,
    method: sections.Replicates,
    limits: Limits | None,
    pair: Pairing | None,
) -> tuple[Replicates, Tally]:
    """Each replicate goes through every step that the full sample went through."""
    sample, layout, warn = design.sample, design.layout, workspace.warn
    workspace.progress(0.2, "Making replicate weights")
    draws = drawn_replicates(design, method, workspace.settings.study.seed, warn)
    draws = pair(draws) if pair else draws
    copies = draws.multipliers[sample.responded] if limits else None
    if design.adjustment:
        progress = partial(_report, workspace, 0.2, "Adjusting each replicate for nonresponse")
        weights = replicates.as_adjusted(design.adjustment, layout, design.adjusted, draws, warn, progress)
    else:
        weights = replicates.within_strata(sample, layout, design.adjusted, draws, warn)
    tally = Tally()
    if design.margins or limits:
        progress = partial(_report, workspace, 0.55, "Calibrating each replicate")
        tally = _calibrator(workspace, design).repeat(weights, limits, copies, progress)
        calibration.report(tally, len(draws.scale), warn)
    return Replicates(weights, draws.scale, draws.degrees_of_freedom), tally


def _calibrator(workspace: Workspace, design: Design) -> Calibrator:
    asked = workspace.settings.calibration
    distance = Distance(asked.method, *(asked.bounds or [])) if asked else Distance("raking")
    return Calibrator(design.margins, distance, len(design.adjusted))


def _report(workspace: Workspace, start: float, doing: str, done: float) -> None:
    workspace.progress(start + 0.35 * done, doing)


def _warn_of_fixed_adjustment(workspace: Workspace, design: Design) -> None:
    settings = workspace.settings
    linearised = settings.estimates and not settings.design.replicates
    if design.adjustment and linearised and not design.margins and not design.sample.responded.all():
        workspace.warn(
            warnings.ADJUSTMENT_TAKEN_AS_FIXED(
                "Linearised errors take the nonresponse factors and each stratum's number of respondents as "
                "fixed, so they may be too large or too small. Choose the bootstrap, which repeats the step."
            )
        )


def _warn_of_eligibility(workspace: Workspace, design: Design) -> None:
    settings, sample = workspace.settings, design.sample
    method = settings.design.replicates
    if design.margins or (method and method.prefix) or not sample.ended["ineligible"].any():
        return
    if design.adjustment and (method or not settings.estimates):  # these replicates draw the whole sample
        return
    # Without a method, activity takes a bootstrap and estimates are linearised.
    bootstrap = method.method == "bootstrap" if method else not settings.estimates
    if sample.clustered or not bootstrap:
        workspace.warn(
            warnings.ELIGIBILITY_ERROR_LEFT_OUT(
                "Some households are ineligible, so the number of eligible ones is itself an estimate. The "
                "errors of totals may leave that out. Calibrate to known totals"
                + ("." if sample.clustered else ", or choose the bootstrap.")
            )
        )


def _warn_of_second_stage(workspace: Workspace, design: Design) -> None:
    """With every cluster in the sample the error is zero, however few households stand for each."""
    method, last = workspace.settings.design.replicates, design.layout.stages[-1]
    if not design.sample.clustered or (method and method.prefix):
        return
    if len(design.layout.stages) > 1 and last.unit.max() + 1 == len(last.unit):  # it drew households
        return
    if (last.reach * (1 - last.correction))[last.responded].max() > NOTABLE_FRACTION:
        workspace.warn(
            warnings.SECOND_STAGE_LEFT_OUT(
                f"Over {NOTABLE_FRACTION:.0%} of the clusters of some strata are in the sample. The errors "
                "take each cluster as fully observed, and are too small if households within it were sampled "
                "or did not respond. Add that stage: household_id to design.cluster, and the column with the "
                "cluster's number of households to design.population."
            )
        )
