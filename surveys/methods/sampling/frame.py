"""The frame's eligible dwellings, in their strata.

A dwelling is eligible if every column of `eligible` has one of its values, and no column of `exclude` has.
Text fits in any letter case, and a range includes both ends. An empty or repeated id is refused. A CSV frame
is streamed, and only the columns of the plan are held in memory.
"""

import unicodedata
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from core import outputs, warnings
from core.arrays import Ints, Mask, natural
from core.problems import InputError, Problem, listing
from core.studyfile.sections import Sampling
from core.tables.conditions import judge
from core.tables.grid import Strings
from core.tables.large import read_columns, read_head
from core.tables.names import code, label_key
from core.tables.table import Table
from core.workspace import Warn, Workspace
from surveys.methods.sampling.reserve import CLUSTERED

UNKNOWN = "unknown"
MOST_STRATA = 50_000
# The columns that allocation.csv and sample.csv add.
PLANNED = ("sample_size", "reserve_size", "expected_respondents", "mean", "sd")
DESIGNED = tuple(column.name for column in outputs.SAMPLE.columns[1:] if not column.optional)
# Those that allocation.csv adds for a draw in two stages.
CLUSTER_COUNTS = tuple(column.name for column in outputs.ALLOCATION.columns if column.optional)


@dataclass(frozen=True)
class Frame:
    """`table`, `ids`, `positions` and `stratum` have a row for each eligible dwelling."""

    table: Table
    ids: Strings
    positions: Ints  # among all the frame's rows
    stratum: Ints
    strata: pd.DataFrame  # each stratum's levels
    rows: int

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.stratum)

    def names(self, chosen: Mask) -> list[str]:
        return [" / ".join(levels) or "all" for levels in self.strata.to_numpy()[chosen]]


def stratum_columns(settings: Sampling) -> list[str]:
    """As the sample names them."""
    return [f"{name}_class" if name in settings.classes else name for name in settings.strata]


def needed_columns(settings: Sampling) -> list[str]:
    variable = [settings.variable] if settings.variable and not settings.variances else []
    return [
        settings.id,
        *settings.strata,
        *filter(None, [settings.cluster]),
        *settings.eligible,
        *settings.exclude,
        *settings.sort_by,
        *variable,
    ]


def check_frame(workspace: Workspace, settings: Sampling) -> None:
    """As far as the head of the file allows."""
    taken = {*PLANNED, *DESIGNED, "household_id", "responded"}
    if settings.cluster:
        taken |= {*CLUSTER_COUNTS, *CLUSTERED}
    for name in map(code, stratum_columns(settings)):
        if name in taken:
            message = "The sample already has a column of this name."
            raise InputError(
                Problem(message, "List it once, or rename it.", key="sampling.strata", value=name)
            )
        taken.add(name)
    head = read_head(workspace.file("frame"), needed_columns(settings))
    if head is not None:
        head.require(*needed_columns(settings), *settings.keep)
        workspace.tables["frame"] = head.take([])  # the study keeps its column names, for the pages


def read_frame(workspace: Workspace, settings: Sampling) -> Frame:
    whole = read_columns(workspace.file("frame"), needed_columns(settings))
    ids = whole.stored(settings.id)
    whole.check()
    _refuse_repeats(whole, ids, settings.id)
    positions = np.flatnonzero(_eligible(whole, settings, workspace.warn))
    whole.check()
    if not len(positions):
        remedy = "Check sampling.eligible and sampling.exclude against its values."
        raise InputError(Problem("No dwelling of the frame is eligible.", remedy, whole.name))
    table = whole.take(positions)
    stratum, strata = _stratify(table, settings, workspace.warn)
    table.check()
    return Frame(table, ids.take(positions), positions, stratum, strata, len(whole))


def _refuse_repeats(table: Table, ids: Strings, column: str) -> None:
    """A dwelling that is listed twice has twice the chance."""
    rank = pc.rank(ids, tiebreaker="min").to_numpy().astype(np.intp)
    repeated = np.flatnonzero(np.bincount(rank)[rank] > 1)
    shown = np.sort(repeated[np.argsort(rank[repeated], kind="stable")][:1000])
    table.take(shown).unique("dwelling", ids.take(shown).to_pylist(), column=column)
    table.check()


def _eligible(table: Table, settings: Sampling, warn: Warn) -> Mask:
    eligible, unknown = np.ones(len(table), np.bool_), {}
    possible = eligible.copy()
    for key, conditions in {"eligible": settings.eligible, "exclude": settings.exclude}.items():
        for column, values in conditions.items():
            verdict = judge(table, column, values)
            if verdict.unseen:
                warn(
                    warnings.FRAME_VALUE_UNSEEN(
                        f"sampling.{key}: no row of the frame has {listing(verdict.unseen)} in {column}.",
                        setting=f"sampling.{key}",
                    )
                )
            eligible &= verdict.holds if key == "eligible" else ~verdict.holds
            possible &= verdict.holds | verdict.unknown if key == "eligible" else ~verdict.holds
            if key == "eligible":
                unknown[column] = verdict.unknown
    for column, rows in unknown.items():
        if count := int((rows & possible).sum()):
            warn(
                warnings.FRAME_ROWS_LEFT_OUT(
                    f"Dwellings with no {column} were left out: {count:,}. To keep them, add empty to its "
                    "values."
                )
            )
    return eligible


def _stratify(table: Table, settings: Sampling, warn: Warn) -> tuple[Ints, pd.DataFrame]:
    stratum, strata = np.zeros(len(table), np.intp), pd.DataFrame(index=range(1))
    for name, ours in zip(settings.strata, stratum_columns(settings), strict=True):
        limits = settings.classes.get(name)
        level, levels, empty = _classes(table, name, limits) if limits else levels_of(table, name)
        if empty:
            warn(
                warnings.FRAME_LEVEL_UNKNOWN(
                    f"Dwellings with no {name} were given the level {UNKNOWN}: {empty:,}."
                )
            )
        stratum, combined = pd.factorize(stratum * len(levels) + level, sort=True)
        if len(combined) > MOST_STRATA:
            remedy = "Use fewer columns, or group a numeric one in sampling.classes."
            message = f"With this column there are {len(combined):,} strata."
            raise InputError(Problem(message, remedy, key="sampling.strata", value=name))
        strata = strata.iloc[combined // len(levels)].reset_index(drop=True)
        strata[ours] = np.array(levels, dtype=object)[combined % len(levels)]
    return stratum, strata


def levels_of(table: Table, name: str) -> tuple[Ints, list[str], int]:
    """Each row's level, the levels in order, and the count of empty cells."""
    words, index = table.distinct(name)
    counts = np.bincount(index, minlength=len(words))
    keys = [label_key(word or UNKNOWN) for word in words]
    # The commonest spelling. Ties must not depend on the order of the rows.
    usual = {
        keys[n]: words[n] or UNKNOWN for n in sorted(range(len(words)), key=lambda n: (counts[n], words[n]))
    }
    number = {key: place for place, key in enumerate(sorted(usual, key=natural))}
    levels = [unicodedata.normalize("NFC", usual[key]) for key in number]
    empty = sum(int(count) for word, count in zip(words, counts, strict=True) if not word)
    return np.array([number[key] for key in keys], dtype=np.intp)[index], levels, empty


def _classes(table: Table, name: str, limits: list[float]) -> tuple[Ints, list[str], int]:
    values, shown = table.numbers(name), [f"{limit:.15g}" for limit in limits]
    # Named so that they sort in their order, by which thin strata find their neighbours.
    names = [f"under {shown[0]}", *(f"{a} to under {b}" for a, b in pairwise(shown)), f"{shown[-1]} and over"]
    levels = [*(f"{place}: {text}" for place, text in enumerate(names, 1)), UNKNOWN]
    level = np.where(np.isnan(values), len(names), np.searchsorted(limits, values, side="right"))
    return level, levels, int(np.isnan(values).sum())


def sort_ranks(table: Table, name: str) -> Ints:
    """By value if the column holds only numbers, else as text. Empty cells come first."""
    words, index = table.distinct(name)
    texts = pa.array(words, pa.large_string())
    if pc.all(pc.match_substring_regex(texts, r"^(-?\d+([.,]\d+)?)?$")).as_py():
        pointed = pc.if_else(pc.equal(texts, ""), "-inf", pc.replace_substring(texts, ",", "."))
        texts = pointed.cast(pa.float64())
    return np.asarray(pc.rank(texts, tiebreaker="dense").to_numpy(), dtype=np.intp)[index]
