"""How often back-checks disagree with the interviews, by interviewer and by question."""

import math
from collections import Counter
from dataclasses import dataclass

from surveys.backchecks.comparing import Comparison, Pair, Verdict

Z_95 = 1.959964


@dataclass
class Rate:
    """`interviewer` and `question` are None in a rate for all of them. An interview with none has ""."""

    interviewer: str | None = None
    question: str | None = None
    label: str = ""
    back_checks: int = 0
    compared: int = 0
    different: int = 0

    def add(self, pairs: list[Pair]) -> None:
        """The answers of one back-check."""
        self.back_checks += 1
        self.compared += len(pairs)
        self.different += sum(pair.verdict == Verdict.DIFFERENT for pair in pairs)

    @property
    def rate(self) -> float | None:
        return self.different / self.compared if self.compared else None

    @property
    def lower(self) -> float | None:
        return self._limit(-1)

    @property
    def upper(self) -> float | None:
        return self._limit(+1)

    def _limit(self, side: int) -> float | None:
        """Wilson's 95 % score interval.

        One household's answers tend to be right or wrong together, so its n is the number of back-checks,
        and not of answers. That errs on the wide side.
        """
        if self.rate is None:
            return None
        n, p, z = self.back_checks, self.rate, Z_95
        spread = z * math.sqrt(p * (1 - p) / n + z**2 / (4 * n**2))
        return min(1.0, max(0.0, (p + z**2 / (2 * n) + side * spread) / (1 + z**2 / n)))


@dataclass(frozen=True)
class OwnAnswer:
    """How often a question that only the back-check asks got this choice."""

    interviewer: str
    question: str
    label: str
    answer: str
    count: int


@dataclass(frozen=True)
class Rates:
    """The highest come first."""

    overall: Rate
    by_interviewer: list[Rate]
    by_question: list[Rate]
    by_interviewer_and_question: list[Rate]
    own_answers: list[OwnAnswer]


def rates(comparisons: list[Comparison]) -> Rates:
    found: dict[tuple[str | None, str | None], Rate] = {}
    own: Counter[tuple[str, str, str, str]] = Counter()

    def rate_of(interviewer: str | None, pair: Pair | None = None) -> Rate:
        question, label = (pair.name, pair.label) if pair else (None, "")
        return found.setdefault((interviewer, question), Rate(interviewer, question, label))

    for each in comparisons:
        if each.left_out:
            continue
        interviewer = each.interviewer or ""
        compared = [pair for pair in each.pairs if pair.verdict in (Verdict.SAME, Verdict.DIFFERENT)]
        for whose in (None, interviewer) if compared else ():
            rate_of(whose).add(compared)
            for pair in compared:
                rate_of(whose, pair).add([pair])
        for pair in each.pairs:
            if pair.verdict == Verdict.OWN and pair.is_choice:
                own.update((interviewer, pair.name, pair.label, answer) for answer in pair.back_check)

    ranked = sorted(found.values(), key=lambda each: (-(each.rate or 0), each.interviewer or ""))
    by_question = [each for each in ranked if each.question is not None]
    return Rates(
        overall=rate_of(None),
        by_interviewer=[each for each in ranked if each.interviewer is not None and each.question is None],
        by_question=[each for each in by_question if each.interviewer is None],
        by_interviewer_and_question=[each for each in by_question if each.interviewer is not None],
        own_answers=[OwnAnswer(*key, count) for key, count in sorted(own.items())],
    )
