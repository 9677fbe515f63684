"""Turn a drawn sample into cases, release its reserve, and plan by an earlier run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from django.contrib.auth.models import User
from django.db import transaction

from core import outputs
from core.actions import audit
from core.actions.runs import study_part
from core.actions.studies import revise_study
from core.arrays import Ints
from core.models import Run, State, Study
from core.own_tables import plain_csv, stored_name
from core.problems import InputError, Problem, listing
from core.results import StoredWorkspace
from core.studyfile.sections import Design, Sampling
from core.studyfile.validation import parse
from core.tables.names import code
from core.tables.source import Reading, TableFile
from core.workspace import Workspace
from surveys.actions.cases import load_cases
from surveys.methods.personal import Columns
from surveys.methods.sample import household_table
from surveys.methods.sampling.agreement import TWO_STAGES, TWO_STAGES_REMEDY
from surveys.methods.sampling.frame import DESIGNED, stratum_columns
from surveys.methods.sampling.reserve import drawn_within, with_reserve
from surveys.privacy.declarations import declared_for_cases

VARIABLES = {"wood_gj": "Wood use", "pm25_kg": "PM2.5"}
OURS = Reading(encoding="utf-8", delimiter=",", header_row=1)


@dataclass(frozen=True)
class Released:
    added: int
    cases: int
    reserve_left: int
    warnings: list[str]


def drawn(run: Run) -> StoredWorkspace:
    results = StoredWorkspace(run)
    if run.state != State.DONE or not results.has(outputs.SAMPLE):
        raise InputError(Problem(f"{run} has no finished sample.", "Draw one first."))
    return results


def in_the_field(study: Study, sample: pd.DataFrame) -> "pd.Series[bool]":
    """Which of the sample's rows are cases."""
    return sample["household_id"].isin(set(study.cases.values_list("household_id", flat=True)))


def from_elsewhere(study: Study, sample: pd.DataFrame) -> list[str]:
    """The ids of the cases, and of the household table's rows, that are not in this sample."""
    ids = set(study.cases.values_list("household_id", flat=True))
    if study.settings.get("households"):
        ids |= set(household_table(Workspace(study_part(study, {"study", "households", "reading"})))[1])
    return sorted(ids - set(sample["household_id"]))


@transaction.atomic
def make_cases(
    *,
    run: Run,
    user: User | None,
    reserve: float = 0,
    strata: Sequence[int] = (),
    columns: Columns | None = None,
) -> Released:
    """Make cases of the main sample, and of the share `reserve` of the reserve in `strata`, or in all.

    The share counts what was released before, so a repeated request adds nothing.
    """
    study = Study.objects.select_for_update(no_key=True).get(pk=run.study_id)
    results = drawn(run)
    sample, settings = results.load(outputs.SAMPLE), results.settings.sampling
    assert settings is not None
    if foreign := from_elsewhere(study, sample):
        message = f"The study has households that are not in this sample: {listing(foreign)}."
        remedy = "The weights of two samples do not add up. Use the draw that they came from, or a new study."
        raise InputError(Problem(message, remedy))
    known = in_the_field(study, sample)
    sample = with_reserve(sample, _released(sample, known, reserve, strata))
    inside = sample["released"] == "yes"
    warnings = _fill_design(study, settings, user)
    if (new := inside & ~known).any():
        declared = declared_for_cases(study.settings, "frame", list(sample.columns))
        stated = {
            **declared,
            **{p: n for p, n in (columns or {}).items() if n},
            "household_id": ["household_id"],
        }
        loaded = load_cases(study=study, file=_as_list(sample[new]), user=user, columns=stated)
        warnings += [] if known.any() else loaded.warnings
    if known.any():  # their chances change, while a phone number mended since then must stay
        design = sample.loc[known, ["household_id", *stratum_columns(settings), *DESIGNED]]
        load_cases(study=study, file=_as_list(design), user=user, columns={"household_id": ["household_id"]})
    audit.record("sample released", user=user, study=study, run=run.pk, added=int(new.sum()))
    return Released(int(new.sum()), int(inside.sum()), int((~inside).sum()), warnings)


def _released(sample: pd.DataFrame, known: "pd.Series[bool]", share: float, strata: Sequence[int]) -> Ints:
    """How much of each stratum's reserve, or with two stages each cluster's, is to be in the field."""
    if not 0 <= share <= 1:
        raise InputError(Problem("This is no share of the reserve.", "Give 0 to 100 %.", key="reserve"))
    count = sample["stratum_number"].max()
    if unknown := [number for number in strata if not 1 <= number <= count]:
        remedy = f"Use stratum_number of allocation.csv: 1 to {count}."
        raise InputError(Problem("There is no such stratum.", remedy, key="strata", value=str(unknown[0])))
    group = sample[f"{drawn_within(sample)}_number"]
    chosen = sample["stratum_number"].isin(strata) if strata else True
    held, before = (
        (sample["reserve_order"] * rows).groupby(group).max().to_numpy() for rows in (chosen, known)
    )
    return np.asarray(np.maximum(before, np.ceil(np.round(held * share, 9))), dtype=np.intp)


def _as_list(rows: pd.DataFrame) -> TableFile:
    """Whether a case responds is for its fieldwork to say."""
    kept = [name for name in rows if code(str(name)) != "responded"]
    # With a fourth decimal, a weight of 12.125 cannot be taken for twelve thousand.
    exact = {
        name: [np.format_float_positional(value, min_digits=4) for value in rows[name]]
        for name in ("inclusion_probability", "design_weight", "cluster_probability")
        if name in DESIGNED or (name in rows and drawn_within(rows) == "cluster")
    }
    content = plain_csv(rows.assign(**exact)[kept])
    return TableFile("frame", stored_name("sample", content), content, OURS)


def _fill_design(study: Study, settings: Sampling, user: User | None) -> list[str]:
    """With the population and no weight column, weights follow the number of cases by themselves."""
    drawn, design = stratum_columns(settings), parse(study.settings).design
    if settings.cluster:
        # Certain clusters leave nothing to chance at the first stage, so they are strata apart.
        strata, keys, remedy = [*drawn, "cluster_certain"], TWO_STAGES, TWO_STAGES_REMEDY
    else:
        strata, keys = drawn, {"population": "stratum_size"}
        remedy = f"Set the strata to {listing(strata) or 'none'} and the population column to stratum_size."
    wanted, given = Design.model_validate(keys), set(map(code, design.strata))
    by_stage = [
        (getattr(design, name), getattr(wanted, name))
        for name in ("clusters", "probabilities", "populations")
    ]
    if (
        given not in (set(), set(map(code, drawn)), set(map(code, strata)))
        or design.weight not in (None, "design_weight")
        or any(own and own != ours for own, ours in by_stage)
    ):
        return [f"The study's sample design is not that of this draw, and was left as it is. {remedy}"]
    if given == set(map(code, strata)) and all(own == ours for own, ours in by_stage):
        return []
    filled = {**(study.settings.get("design") or {}), "strata": strata, **keys}
    try:
        revise_study(study=study, sections={"design": filled}, contents={}, user=user)
    except InputError as error:
        return [f"The sample design was not filled in. {error.problems[0]} {remedy}"]
    return []


def take_variances(
    *, study: Study, run: Run, variable: str, user: User | None, seen: str | None = None
) -> list[str]:
    """Copy a run's variances.csv into the study's sampling section. Returns the warnings."""
    results = StoredWorkspace(run)
    if run.state != State.DONE or not results.has(outputs.VARIANCES):
        raise InputError(
            Problem(f"{run} has no variances.", "Choose a finished run of a survey with emissions.")
        )
    if not study.settings.get("sampling"):
        raise InputError(Problem("The study has no frame.", "Add it first.", key="sampling.frame"))
    content = plain_csv(results.load(outputs.VARIANCES))
    named = {"variances": stored_name(f"variances-run-{run.pk}", content), "variable": variable}
    reading = {
        table: keys for table, keys in (study.settings.get("reading") or {}).items() if table != "variances"
    }
    sections = {"sampling": study.settings["sampling"] | named, "reading": reading or None}
    of_the_study = revise_study(
        study=study,
        sections=sections,
        contents={"variances": content},
        user=user,
        seen=seen,
    )
    settings, warnings = parse(study.settings), []
    if run.synthetic and not settings.study.synthetic:
        warnings.append(f"{run} is of synthetic data, and so are its variances.")
    if settings.sampling and settings.sampling.allocation != "neyman" and not settings.sampling.has_target:
        warnings.append("The variances change the sample only with Neyman allocation or a target precision.")
    return warnings + of_the_study
