"""Unknown eligibility and nonresponse as a study's [nonresponse] section asks: by classes or by a model.

Both steps work on sums of weights. The factor for unknown eligibility is all sampled / (yes + no +
ineligible), after which the ineligible drop out. That for nonresponse is (yes + no) / yes within a class, or
one over the fitted chance of responding.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from core import warnings
from core.arrays import Floats, Ints, Mask, divide, group, summing
from core.problems import InputError, Problem, listing
from core.studyfile import sections
from core.workspace import Warn
from surveys.methods.collapsing import collapse, hosts_of
from surveys.methods.propensity import Propensity
from surveys.methods.sample import Sample

NOTABLE_FACTOR = 5  # times the factor of the whole sample


@dataclass(frozen=True)
class Classes:
    """Within a class, the `taking` households get the weight of all. -1 is in no class."""

    of_household: Ints
    names: list[str]
    taking: Mask

    def transfer(self, weights: Floats, spare: Floats) -> Floats:
        """For each column. Where a replicate drops all who take, they share the weight as in `spare`."""
        taker = np.where(self.taking, self.of_household, -1)
        takers = summing(taker, len(self.names))
        whole = summing(self.of_household, len(self.names)) @ weights
        if (dropped := (takers @ weights == 0) & (whole > 0)).any():
            weights = np.where(dropped[taker], spare[:, None], weights)
        return np.asarray(weights * divide(whole, takers @ weights, 0.0)[taker] * self.taking[:, None])


@dataclass(frozen=True)
class Adjustment:
    """Weights have a row for each sampled household, and a column for the sample or for each replicate."""

    sample: Sample
    eligibility: Classes
    response: Classes | Propensity

    @classmethod
    def of(
        cls, sample: Sample, strata: Ints, settings: sections.Nonresponse, policy: str, warn: Warn
    ) -> "Adjustment":
        """`strata` numbers each stratum, after those without respondents have joined a neighbour."""

        def classes(key: str, rows: Mask, taking: Mask) -> Classes:
            if columns := getattr(settings, key):
                return _by_columns(sample, columns, rows, taking, f"nonresponse.{key}", policy, warn)
            names = [
                " + ".join(map(sample.stratum_name, np.flatnonzero(strata == joined)))
                for joined in range(strata.max() + 1)
            ]
            return Classes(np.where(rows, strata[sample.stratum], -1), names, taking)

        everyone, eligible = np.ones(len(sample.ids), dtype=bool), sample.eligible
        with _known_beforehand():
            known = classes("eligibility_classes", everyone, ~sample.ended["unknown"])
            found = cls(sample, known, classes("classes", eligible, sample.responded))
            if settings.method != "propensity":
                return found
            model = Propensity.of(sample.table.take(eligible), sample.responded[eligible], settings)
        if model.responded.all():
            return found
        model, converged = model.refitted(found.eligible_weight[eligible])
        return replace(found, response=model.checked(converged))

    @property
    def eligible_weight(self) -> Floats:
        """After the step for unknown eligibility; zero for all but the eligible."""
        return self._eligible(self.sample.weight[:, None])[:, 0]

    def fitted(self) -> "Adjustment":
        if isinstance(self.response, Classes):
            return self
        return replace(self, response=self.response.fitted(self.eligible_weight[self.sample.eligible]))

    def weight(self) -> Floats:
        """The respondents' weights after both steps."""
        weight, responded = self.eligible_weight, self.sample.responded
        if isinstance(self.response, Classes):
            return np.asarray(self.response.transfer(weight[:, None], weight)[responded, 0])
        return np.asarray(weight[responded] / self.response.chances[self.response.responded])

    def repeat(self, multipliers: Floats) -> tuple[Floats, int]:
        """The respondents' weights in these replicates, and how many of the model's refits failed."""
        sample = self.sample
        weights = self._eligible(multipliers * sample.weight[:, None])
        if isinstance(self.response, Classes):
            return self.response.transfer(weights, self.eligible_weight)[sample.responded], 0
        chances, failed = [], 0
        for weight in np.ascontiguousarray(weights[sample.eligible].T):
            model, converged = self.response.refitted(weight)
            chances.append((model if converged else self.response).chances[model.responded])
            failed += not converged
        return divide(weights[sample.responded], np.column_stack(chances), 0.0), failed

    def question(self, adjusted: Floats, warn: Warn) -> None:
        before = self.eligible_weight
        factors = divide(adjusted, before[self.sample.responded], 0.0)
        usual = before.sum() / before[self.sample.responded].sum()
        if (large := factors > NOTABLE_FACTOR * usual).any():
            where, remedy = "", "Use fewer predictors"
            if isinstance(self.response, Classes):
                found = np.unique(self.response.of_household[self.sample.responded][large])
                where, remedy = f" in {listing(self.response.names[k] for k in found)}", "Join classes"
            warn(
                warnings.LARGE_NONRESPONSE_FACTORS(
                    f"Nonresponse raises {large.sum():,} weights{where} up to {factors.max():.3g} times, "
                    f"against {usual:.3g} in the whole sample. {remedy}, or trim the weights.",
                    share=adjusted[large].sum() / adjusted.sum(),
                )
            )

    def _eligible(self, weights: Floats) -> Floats:
        return np.asarray(
            self.eligibility.transfer(weights, self.sample.weight) * self.sample.eligible[:, None]
        )


def _by_columns(
    sample: Sample, columns: list[str], rows: Mask, taking: Mask, key: str, policy: str, warn: Warn
) -> Classes:
    table = sample.table.take(rows)
    own, keys = group([table.labels(name, required=True) for name in columns], len(table))
    table.check()
    # A weight of zero cannot be raised, so it stands for a class only where there is nothing to pass on.
    weight = sample.weight[rows]
    able = taking[rows] & ((weight > 0) | (np.bincount(own, weight)[own] == 0))
    names, takers = [" / ".join(parts) for parts in keys], np.bincount(own[able], minlength=len(keys))
    empty = np.flatnonzero(takers == 0)
    what = "nobody responded" if key.endswith(".classes") else "nobody's eligibility is known"
    if (taking[rows] & (takers[own] == 0)).any():
        what += " (apart from households with a weight of zero)"
    weightless = (takers > 0) & (np.bincount(own, weight) == 0)  # no neighbour's weight may go there
    if len(empty) and policy == "fail":
        message = f"In these classes {what}: {listing(names[k] for k in empty)}."
        raise InputError(
            Problem(message, 'Join classes, or set design.lonely_strata to "collapse".', key=key)
        )
    joined = collapse(keys, np.arange(len(keys)), takers, 1, weightless)
    if len(empty):
        hosts = hosts_of(joined, takers)[empty]
        pairs = [f"{names[k]} to {names[host]}" for k, host in zip(empty, hosts, strict=True)]
        warn(
            warnings.CLASSES_WITHOUT_RESPONDENTS(
                f"Classes where {what} gave their weight to a neighbour: {listing(pairs, 20)}.", setting=key
            )
        )
    of_household = np.full(len(rows), -1)
    of_household[rows] = joined[own]
    together: list[list[str]] = [[] for _ in range(joined.max() + 1)]
    for name, number in zip(names, joined, strict=True):
        together[number].append(name)
    return Classes(of_household, [" + ".join(parts) for parts in together], taking)


@contextmanager
def _known_beforehand() -> Iterator[None]:
    """The usual mistake is to adjust by an answer, which those who did not respond never gave."""
    try:
        yield
    except InputError as error:
        remedy = "Fill it in, or let [nonresponse] name only columns that the register gives for everyone."
        raise InputError(
            *(replace(p, remedy=remedy) if p.remedy == "Fill it in." else p for p in error.problems)
        ) from None
