"""Totals by domain under each replicate's weights.

Reading the replicate weights takes longer than the arithmetic, so several totals share one pass through them.
Each total is still added up in the order of the respondents, and does not depend on its companions.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from core.arrays import Floats, Ints
from core.replicates import Replicates
from surveys.methods.subjects import Subject

MOST_ESTIMATES = 5  # in one pass, since their values are all held meanwhile
MOST_TOTALS = 4000  # more would not stay in the processor's cache


class Summed(NamedTuple):
    """Values to add up by domain. `domain` is -1 for a respondent who is left out."""

    values: Floats
    domain: Ints
    domains: int


def replicate_totals(replicates: Replicates, wanted: Sequence[Summed]) -> list[Floats]:
    """For each of `wanted`, its domains by the replicates."""
    starts = np.cumsum([0, *(each.domains for each in wanted)])
    values = np.column_stack([each.values for each in wanted])
    totals = np.column_stack([each.domain for each in wanted]).astype(np.intp, copy=False)
    counted = (totals >= 0) & (values != 0)  # most households burn none of most fuels
    totals += starts[:-1]
    ends = np.concatenate([[0], np.cumsum(np.count_nonzero(counted, axis=1))])
    sums = sparse.csc_array((values[counted], totals[counted], ends), shape=(starts[-1], len(values)))
    return np.split(sums @ replicates.values, starts[1:-1])


def with_replicate_totals(
    replicates: Replicates | None, subjects: Iterable[Subject]
) -> Iterator[tuple[Subject, list[Floats]]]:
    """Each subject with the totals of its `summed` measures. Without replicates there are none."""
    if replicates is None:
        yield from ((subject, []) for subject in subjects)
        return
    for batch in _batches(subjects):
        wanted = [
            Summed(part.values, each.domain, len(each.levels)) for each in batch for part in each.summed
        ]
        totals = iter(replicate_totals(replicates, wanted) if wanted else [])
        for subject in batch:
            yield subject, [next(totals) for _ in subject.summed]


def _batches(subjects: Iterable[Subject]) -> Iterator[list[Subject]]:
    batch: list[Subject] = []
    for subject in subjects:
        batch.append(subject)
        totals = sum(len(each.levels) * len(each.summed) for each in batch)
        if len(batch) == MOST_ESTIMATES or totals >= MOST_TOTALS:
            yield batch
            batch = []
    yield batch
