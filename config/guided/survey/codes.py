"""Codes that stand among a column's amounts, such as 9999 for no answer."""

from typing import Any

import numpy as np

from config.guided.survey.columns import Columns, Value, as_texts
from config.guided.survey.picking import PickForm, as_list, named_after, with_keys
from core.studyfile.schema import value_at, with_value
from core.tables.coding import declared, number_in, same_value
from core.tables.conditions import EMPTY
from core.tables.names import code
from core.tables.suspects import suspects

MEANINGS = {
    "missing": "No answer: fill it in from similar households",
    "zero": "None is burnt, or it does not apply",
    "real": "A real amount",
}
MOST_CODES = 30


class AmountCodes:
    """Asks what each doubtful value means. No answer is proposed, since each changes the totals."""

    def __init__(self, form: PickForm, given: Columns, column: str, table: str, settings: Any) -> None:
        """`given` reads the column with no codes declared. `table` is its name in `[reading]`."""
        self.column, self._table = column, table
        self.rows: list[tuple[Value, Any]] = []
        self._answers: dict[Value, str] = {}
        self._is_changed = False
        reading = value_at(settings, ("reading", table)) or {}
        self._missing_key = _key_of(reading.get("missing_in"), column)
        own = (reading.get("missing_in") or {}).get(self._missing_key)
        self._missing = [str(each) for each in as_list(reading.get("missing") if own is None else own)]
        recodes = value_at(settings, ("households", "recode")) if table != "appliances" else None
        self._recode_key = _key_of(recodes, column)
        stored = (recodes or {}).get(self._recode_key, {})
        self._recode = as_texts(stored)
        # Only the household table has recodes. In the other, a code for none is left out by its group.
        choices = [(key, label) for key, label in MEANINGS.items() if key != "zero" or table != "appliances"]
        for value in _doubtful(given, column):
            before = self._meaning(value) or ("real" if own is not None else "")
            name = f"code-{named_after(column, value.stored)}"
            label = f"{column} = {value.shown}"
            answer = form.pick(
                name, label, [("", "Choose"), *choices], before, needed=True, must_be_seen=True
            )
            self._answers[value] = answer
            self._is_changed |= answer != before
            self.rows.append((value, form[name]))

    def _meaning(self, value: Value) -> str:
        spellings = (value.stored, value.text)
        number = np.array([number_in(value.stored)], np.float64)
        listed = set(map(same_value, self._missing))
        if declared(number, self._missing)[0] or listed.intersection(map(same_value, spellings)):
            return "missing"
        return {"0": "zero", EMPTY: "missing"}.get(value.recoded(self._recode), "")

    def applied_to(self, settings: dict[str, Any]) -> dict[str, Any]:
        if not self._is_changed:
            return settings
        listed = {same_value(text) for value in self._answers for text in (value.stored, value.text)}

        def codes(meaning: str, earlier: list[str]) -> list[str]:
            kept = [each for each in earlier if same_value(each) not in listed]
            return kept + [value.stored for value, answer in self._answers.items() if answer == meaning]

        path = ("reading", self._table)
        reading = value_at(settings, path) or {}
        missing_in = (reading.get("missing_in") or {}) | {self._missing_key: codes("missing", self._missing)}
        unlabelled = as_list(reading.get("unlabelled"))
        if any(value.is_labelled for value in self._answers) and code(self.column) not in map(
            code, unlabelled
        ):
            unlabelled = [*unlabelled, self.column]
        settings = with_value(
            settings, path, with_keys(reading, missing_in=missing_in, unlabelled=unlabelled)
        )
        if self._table == "appliances":
            return dict(settings)
        earlier: dict[str, list[str]] = {"0": [], **self._recode}
        recode = {new: codes("zero" if new == "0" else "", olds) for new, olds in earlier.items()}
        recode = {new: olds for new, olds in recode.items() if olds}
        recodes = with_keys(settings["households"].get("recode"), **{self._recode_key: recode})
        return {**settings, "households": with_keys(settings["households"], recode=recodes)}


def _key_of(by_column: dict[str, Any] | None, column: str) -> str:
    """As the study spells the column."""
    return next((name for name in by_column or {} if code(name) == code(column)), column)


def _doubtful(given: Columns, column: str) -> list[Value]:
    """Labelled values, words, negative numbers, and numbers such as 999 that stand apart."""
    numbers = given.numbers(column)
    doubted = given.counts_among(column, suspects(numbers) | (numbers < 0))
    unread = given.counts_among(column, np.isnan(numbers))
    found = [
        value
        for value, is_doubted, is_unread in zip(given.values(column), doubted, unread, strict=True)
        if value.text != EMPTY
        and (is_doubted or value.is_labelled or (is_unread and not any(map(str.isdigit, value.text))))
    ]
    return found if len(found) <= MOST_CODES else []  # then it is no column of amounts, as saving will say
