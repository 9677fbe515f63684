"""The Notes cell of a row of Annex I, which holds both the compiler's sentences and ours.

Ours follow `SIGNED`. The last of them lists the notation keys that we wrote, so that the next filling can
tell them from the compiler's.
"""

import re
from collections.abc import Mapping

SIGNED = "Hearthcount: "
OUR_KEYS = "Keys of this run: "
_TO_FULL_STOP = r"(?:[^.\n]|\.(?=\d))*\."  # the point in PM2.5 ends no sentence
# Each sentence that a statement may have, in this version or an earlier one.
_SENTENCES = (
    r"^Synthetic data\.",
    rf"^Covers {_TO_FULL_STOP}",
    r'Projection with (?:additional )?measures: the scenario ".*?", from \d{4}\.',
    rf"Fuels held constant: {_TO_FULL_STOP}",
    rf"Fuels on a given path: {_TO_FULL_STOP}",
    rf"Fuels from the survey: {_TO_FULL_STOP}",
    rf"From ready-made activity(?: or the energy balance)?: {_TO_FULL_STOP}",
    rf"Scaled to the energy balance: {_TO_FULL_STOP}",
    rf"Following the energy balance's trend: {_TO_FULL_STOP}",
    rf"Not found or not covered: {_TO_FULL_STOP}",
    rf"Dwellings: (?:.*? interviews stand for\.|{_TO_FULL_STOP})",
    rf"Some of (?:it|the fuel) has no factor for {_TO_FULL_STOP}",
    OUR_KEYS + _TO_FULL_STOP,
)
# The annex1.xlsx of version 0.1 has the statement alone.
_UNSIGNED = re.compile(r"(Synthetic data\. )?(Fuels from the survey:|From ready-made activity)")


def renewed_note(note: str, statement: str, keys: Mapping[str, str]) -> str:
    """The note with our earlier statement replaced. `keys` are those that we wrote, by quantity."""
    before, _, after = note.partition(SIGNED)
    if SIGNED not in note and _UNSIGNED.match(note):
        before, after = "", note
    after = _without_our_sentences(after)
    # The study's own wording of its dwellings may run to further sentences.
    for sentence in re.split(r"(?<=\.) ", _without_our_sentences(statement)):
        after = _without(re.escape(sentence), after) if sentence else after
    parts = [before.strip(), SIGNED + statement, _keys_sentence(keys), after]
    return " ".join(part for part in parts if part)


def keys_in_note(note: str) -> dict[str, str]:
    """The keys that an earlier filling wrote, by quantity."""
    sentence = re.search(f"{OUR_KEYS}({_TO_FULL_STOP})", note)
    clauses = re.findall(r"(\w+) for ([^;]+)", sentence[1].removesuffix(".")) if sentence else []
    return {quantity: key for key, quantities in clauses for quantity in quantities.split(", ")}


def _keys_sentence(keys: Mapping[str, str]) -> str:
    clauses = [
        f"{key} for {', '.join(quantity for quantity in keys if keys[quantity] == key)}"
        for key in sorted(set(keys.values()))
    ]
    return f"{OUR_KEYS}{'; '.join(clauses)}." if clauses else ""


def _without_our_sentences(text: str) -> str:
    for sentence in _SENTENCES:
        text = _without(sentence, text)
    return text


def _without(pattern: str, text: str) -> str:
    return re.sub(f"(?:{pattern}) ?", "", text, count=1).strip()
