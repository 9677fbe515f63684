"""The household table as a sample: who was drawn, from where, with what weight, and who answered."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, Mask, Texts, group
from core.catalogues import ALL
from core.problems import InputError, Problem
from core.studyfile import sections
from core.tables.table import Table
from core.workspace import Warn, Workspace
from surveys.methods.given_weights import read_weights, scale_factor
from surveys.methods.households import read_households
from surveys.methods.sampling.agreement import question_draw
from surveys.methods.stages import Stage, design_weight, read_stages

OUTCOMES = {
    **dict.fromkeys(["yes", "y", "true", "1"], "yes"),
    **dict.fromkeys(["no", "n", "false", "0"], "no"),
    "ineligible": "ineligible",
    "unknown": "unknown",
}


@dataclass(frozen=True)
class Sample:
    """Arrays have one entry per sampled household, but `strata` and `population` one per stratum."""

    table: Table
    ids: Texts
    outcome: Texts
    stratum: Ints
    strata: list[tuple[str, ...]]
    unit: Ints  # the sampling unit: a cluster, or the household itself
    clustered: bool
    population: Floats  # infinite where the study gives none
    weight: Floats
    weight_column: str | None  # as the file writes it
    stages: tuple[Stage, ...] = ()  # `unit` and `population` are those of the first
    weight_scale: float = 1.0  # by which `design.scale_to` multiplied the file's weights

    @cached_property
    def ended(self) -> dict[str, Mask]:
        """The households with each outcome."""
        return {outcome: np.asarray(self.outcome == outcome) for outcome in set(OUTCOMES.values())}

    @cached_property
    def read_numbers(self) -> dict[tuple[str, ...], Floats]:
        """Columns of supplied replicate weights that a check has read, kept for the weights stage."""
        return {}

    @property
    def responded(self) -> Mask:
        return self.ended["yes"]

    @cached_property
    def eligible(self) -> Mask:
        """Known to be so, whether or not they responded."""
        return self.responded | self.ended["no"]

    def stratum_name(self, stratum: int | np.intp) -> str:
        return " / ".join(self.strata[stratum]) or ALL


def household_table(workspace: Workspace) -> tuple[Table, Texts]:
    """The table under our column names, and its ids. Faults in the ids are noted on the table."""
    table, ids, faults = workspace.once(_household_table)
    table.note_again(faults)
    return table, ids


def _household_table(workspace: Workspace) -> tuple[Table, Texts, list[Problem]]:
    settings = workspace.settings.households
    if settings is None:
        problem = Problem("This study has no households.", "Add the household table.", key="households")
        raise InputError(problem)
    table, ids = read_households(workspace, settings)
    return table, ids, table.noted


def outcomes(table: Table) -> Texts:
    if table.has("responded"):
        return table.codes("responded", OUTCOMES)
    return np.full(len(table), "yes", dtype=object)


def read_sample(workspace: Workspace) -> Sample:
    return workspace.once(_read_sample)


def _read_sample(workspace: Workspace) -> Sample:
    table, ids = household_table(workspace)
    design = workspace.settings.design
    table.require(*design.strata, *design.number_columns, *design.cluster_columns)
    outcome = outcomes(table)
    stratum, strata = group([table.labels(name, required=True) for name in design.strata], len(table))
    stages = read_stages(table, design, stratum)
    unit, population = stages[0].unit, stages[0].population
    if design.weight:
        weight = read_weights(table, design.weight, outcome, stratum, workspace.settings, workspace.warn)
    else:
        weight = design_weight(stages)
    table.check()
    if not (outcome == "yes").any():
        raise InputError(Problem("No household responded.", "Add the answers.", table.name))
    column = table.find(design.weight) if design.weight else None
    scale = scale_factor(weight, outcome, stratum, workspace.settings, workspace.warn)
    sample = Sample(
        table, ids, outcome, stratum, strata, unit, bool(design.cluster), population, weight, column, stages
    )
    sample = replace(sample, weight=weight * scale, weight_scale=scale)
    _question_weights(sample, design, workspace.settings.calibration is not None, workspace.warn)
    question_draw(table, weight, workspace.warn)
    return sample


def units_in(stratum: Ints, unit: Ints, strata: int) -> Ints:
    """The number of distinct sampling units in each stratum."""
    of_unit = np.full(unit.max(initial=0) + 1, strata)
    of_unit[unit] = stratum
    return np.bincount(of_unit, minlength=strata + 1)[:strata]


def _question_weights(sample: Sample, design: sections.Design, calibrated: bool, warn: Warn) -> None:
    if not design.number_columns:
        scaled = calibrated or design.scale_to
        effect = "all start with the same weight" if scaled else "totals describe the sample alone"
        warn(
            warnings.NO_WEIGHTS(
                f"The design names no weight and no population, so each household counts once and {effect}. "
                "Set design.weight or design.population."
            )
        )
    if sample.clustered or not design.population:
        return
    weights, population = sample.weight.sum(), sample.population.sum()
    if abs(weights / population - 1) <= 0.1:
        return
    sums = f"The weights of all households sum to {weights:,.0f}, but the population is {population:,.0f}."
    if not sample.responded.all():
        warn(
            warnings.WEIGHTS_MISS_POPULATION(
                f"{sums} If they already allow for nonresponse, remove the rows that did not respond."
            )
        )
    elif not calibrated:
        warn(
            warnings.WEIGHTS_MISS_POPULATION(
                f"{sums} If some sampled households did not respond, add their rows or calibrate."
            )
        )
