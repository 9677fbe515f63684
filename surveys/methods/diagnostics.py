"""What the weights stage records for the quality report."""

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Floats, Ints, divide, group
from core.workspace import Workspace
from surveys.methods import nonresponse
from surveys.methods.calibration import Calibrated, Tally
from surveys.methods.design import Design
from surveys.methods.propensity import Propensity
from surveys.methods.sample import Sample

QUANTILES = {"smallest": 0, "p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95, "largest": 1}


def save(workspace: Workspace, design: Design, final: Calibrated, tally: Tally) -> None:
    sample, steps = design.sample, _steps(design, final)
    workspace.save(outputs.WEIGHT_STEPS, pd.DataFrame({"household_id": design.ids, **steps}))
    summary = pd.DataFrame([{"step": step, **_spread(weight)} for step, weight in steps.items()])
    workspace.save(outputs.WEIGHT_SUMMARY, summary)
    save_overview(workspace, design, final, tally)
    names = [sample.stratum_name(stratum) for stratum in range(len(sample.strata))]
    by_stratum = _response(sample, sample.stratum, len(names))
    workspace.save(outputs.RESPONSE_BY_STRATUM, pd.DataFrame({"stratum": names, **by_stratum}))
    if len(columns := workspace.settings.design.strata) > 1:
        workspace.save(outputs.RESPONSE_BY_LEVEL, _response_by_level(sample, columns))
    if design.adjustment and isinstance(how := design.adjustment.response, Propensity):
        workspace.save(outputs.RESPONSE_MODEL, how.described())
    elif design.adjustment and not isinstance(how, Propensity):
        own, count = how.of_household[sample.responded], len(how.names)
        before, after = (np.bincount(own, steps[step], count) for step in ("eligibility", "nonresponse"))
        classes = {
            "class": how.names,
            "eligible": np.bincount(how.of_household[sample.eligible], minlength=count),
            "responded": np.bincount(own, minlength=count),
            "factor": divide(after, before),
        }
        workspace.save(outputs.RESPONSE_CLASSES, pd.DataFrame(classes))
    if margins := design.margins:
        totals = {
            "total": margins.names,
            "respondents": (margins.matrix != 0).sum(axis=0),
            "known": margins.totals,
            "before": margins.matrix.T @ design.adjusted,
            "after": margins.matrix.T @ design.weight,
        }
        workspace.save(outputs.CALIBRATION_TOTALS, pd.DataFrame(totals))
    if final.histories:
        rows = [(step, *entry) for step, history in final.histories.items() for entry in enumerate(history)]
        workspace.save(outputs.CONVERGENCE, pd.DataFrame(rows, columns=["step", "iteration", "largest_miss"]))


def save_overview(workspace: Workspace, design: Design, final: Calibrated, tally: Tally) -> None:
    """The only part that tells of the replicates."""
    overview = pd.DataFrame([_overview(design, final, tally)])
    workspace.save(outputs.RESPONSE, overview[["sampled", "responded", "population"]])
    workspace.save(outputs.WEIGHTING_OVERVIEW, overview)


def _steps(design: Design, final: Calibrated) -> dict[str, Floats]:
    """The respondents' weights after each step."""
    sample = design.sample
    if design.adjustment:
        eligible = design.adjustment.eligible_weight
    else:
        eligible = nonresponse.eligible_weight(sample, design.joined_strata)
    steps = {
        "design": sample.weight[sample.responded],
        "eligibility": eligible[sample.responded],
        "nonresponse": design.adjusted,
    }
    if design.margins:
        steps["calibration"] = final.untrimmed
    if final.limits:
        steps["trimming"] = final.weight
    return steps


def _spread(weight: Floats) -> dict[str, float]:
    """The design effect is Kish's: what unequal weights alone cost."""
    effective = float(weight.sum() ** 2 / (weight @ weight))
    quantiles = dict(zip(QUANTILES, np.quantile(weight, list(QUANTILES.values())).tolist(), strict=True))
    return {
        "sum": float(weight.sum()),
        **quantiles,
        "deff": len(weight) / effective,
        "effective_n": effective,
    }


def _response(sample: Sample, groups: Ints, count: int) -> dict[str, Floats]:
    """In a rate, the unknown are eligible as often as the known of their group, or all if none is known."""
    masks = {"responded": "yes", "not_responded": "no", "ineligible": "ineligible", "unknown": "unknown"}
    rows = {name: sample.ended[outcome] for name, outcome in masks.items()}

    def rate(weight: Floats) -> Floats:
        yes, no, ineligible, unknown = (np.bincount(groups, weight * row, count) for row in rows.values())
        return divide(yes, yes + no + unknown * divide(yes + no, yes + no + ineligible, 1.0))

    counts = {name: np.bincount(groups[row], minlength=count) for name, row in rows.items()}
    rates = {"response_rate": rate(np.ones(len(groups))), "weighted_rate": rate(sample.weight)}
    return {"sampled": np.bincount(groups, minlength=count), **counts, **rates}  # type: ignore[dict-item]


def _response_by_level(sample: Sample, columns: list[str]) -> pd.DataFrame:
    """By each stratum column alone. Crossed strata are mostly too small to show a pattern."""
    frames = []
    for column, levels in zip(columns, np.array(sample.strata, dtype=object).T, strict=True):
        level, keys = group([levels], len(levels))
        figures = _response(sample, level[sample.stratum], len(keys))
        frames.append(pd.DataFrame({"variable": column, "level": [key[0] for key in keys], **figures}))
    return pd.concat(frames, ignore_index=True)


def _overview(design: Design, final: Calibrated, tally: Tally) -> dict[str, float]:
    whole = _response(design.sample, np.zeros(len(design.sample.ids), dtype=np.intp), 1)
    limits = (final.limits.smallest, final.limits.largest) if final.limits else (np.nan, np.nan)
    smallest, largest = (limit if np.isfinite(limit) else np.nan for limit in limits)
    return {
        **{name: values[0] for name, values in whole.items()},
        "population": design.weight.sum(),
        "smallest_allowed": smallest,
        "largest_allowed": largest,
        "trimmed": int(np.isin(design.weight, limits).sum()),
        "replicates": len(design.replicates.scale) if design.replicates else 0,
        "replicates_loosened": tally.loosened,
        "replicates_unmet": tally.unmet,
    }
