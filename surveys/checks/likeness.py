"""Whether two interviews have more answers in common than two homes would.

A signature has a word for each answer: six letters for the question, then six for the answer.
"""

import math
import zlib
from collections import Counter
from collections.abc import Collection, Iterable

from surveys.forms.answers import Answers

MOST_ANSWERS = 300
# Before there are other interviews to count in, an answer is assumed to be that of one home in four.
ASSUMED_SHARE, ASSUMED_HOMES = 0.25, 2
# The product of the shares overstates how rare a match is, as answers go together. So the limit is strict.
MOST_CHANCE = 1e-5


def signature(answers: Answers) -> str:
    listed = list(answers.items())[:MOST_ANSWERS]
    return " ".join(sorted(_short(path) + _short(answer) for path, answer in listed))


def _short(text: str) -> str:
    return f"{zlib.crc32(text.encode()) & 0xFFFFFF:06x}"


def match(ours: set[str], theirs: str, least_share: float, fewest: int) -> tuple[set[str], int] | None:
    """The answers in common and the number of questions that either answered, if they are alike."""
    words = theirs.split()
    same = ours.intersection(words)
    if len(same) < fewest or len(same) / len(ours) < least_share:
        return None
    questions = len({word[:6] for word in (*ours, *words)})
    return (same, questions) if len(same) / questions >= least_share else None


class Frequencies:
    """How common each answer is in these signatures, among the homes that answered its question."""

    def __init__(self, signatures: Iterable[str]) -> None:
        self.answers = Counter(" ".join(signatures).split())
        self.questions: Counter[str] = Counter()
        for word, count in self.answers.items():
            self.questions[word[:6]] += count

    def is_rare(self, words: Collection[str]) -> bool:
        """Whether another home would hardly give all these answers by chance."""
        shares = (
            (self.answers[word] + ASSUMED_SHARE * ASSUMED_HOMES) / (self.questions[word[:6]] + ASSUMED_HOMES)
            for word in words
        )
        return math.prod(shares) < MOST_CHANCE
