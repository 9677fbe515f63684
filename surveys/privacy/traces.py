"""The names, addresses and numbers that are being erased, to find them in any text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

WORD = re.compile(r"\w+")
MARK = "[erased]"
MOST_SHARING = 3  # a value that more rows have, such as a town, is nobody's own
LONGEST_WORDS = 40


def words_of(text: str) -> tuple[str, ...]:
    return tuple(WORD.findall(unicodedata.normalize("NFC", text).casefold()))


def is_telling(words: tuple[str, ...]) -> bool:
    """A short word or number would also be found in texts that are about something else."""
    joined = "".join(words)
    if joined.isdigit():
        return len(joined) >= 7
    return len(joined) >= (8 if len(words) == 1 and joined.isalpha() else 5)


class Traces:
    """Letter case and punctuation do not count, and only whole words match."""

    def __init__(self) -> None:
        self._known: set[tuple[str, ...]] = set()
        self._lengths: dict[str, set[int]] = {}  # by first word

    def __bool__(self) -> bool:
        return bool(self._known)

    def add(self, texts: Iterable[str]) -> None:
        for text in texts:
            # An address is often written without its town.
            street = text.partition(", ")[0]
            for words in map(words_of, {text, street if re.search(r"\d", street) else text}):
                if is_telling(words):
                    self._known.add(words[:LONGEST_WORDS])
                    self._lengths.setdefault(words[0], set()).add(min(len(words), LONGEST_WORDS))

    def without(self, texts: Iterable[str]) -> "Traces":
        """Less those that occur in these texts."""
        rest = Traces()
        rest._known = self._known - {words for text in texts for words, _ in self._found(text)}
        rest._lengths = self._lengths
        return rest

    def are_in(self, text: str) -> bool:
        return next(self._found(text), None) is not None

    def removed_from(self, text: str) -> str:
        spans = [span for _, span in self._found(text)]
        text = unicodedata.normalize("NFC", text) if spans else text
        for start, end in reversed(spans):
            text = text[:start] + MARK + text[end:]
        return text

    def removed_within(self, data: Any) -> Any:
        """From every text of plain data, but not from its keys."""
        if isinstance(data, dict):
            return {key: self.removed_within(value) for key, value in data.items()}
        if isinstance(data, list):
            return list(map(self.removed_within, data))
        return self.removed_from(data) if isinstance(data, str) else data

    def _found(self, text: str) -> Iterator[tuple[tuple[str, ...], tuple[int, int]]]:
        matches = list(WORD.finditer(unicodedata.normalize("NFC", text))) if self._known else []
        words, place = [match[0].casefold() for match in matches], 0
        while place < len(words):
            lengths = sorted(self._lengths.get(words[place], ()), reverse=True)
            candidates = (tuple(words[place : place + length]) for length in lengths)
            found = next((each for each in candidates if each in self._known), ())
            if found:
                yield found, (matches[place].start(), matches[place + len(found) - 1].end())
            place += len(found) or 1
