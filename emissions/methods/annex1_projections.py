"""Which scenario fills which of a workbook's sheets of projections.

Only a marked scenario fills a sheet. A sheet that names a mark or a scenario takes that one or none.

A year may have one sheet for the inventory and one for each scenario. A sheet of projections whose year the
inventory has, and no marked scenario projects, gets the inventory with a warning.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from core.problems import InputError, Problem, suggestion
from core.studyfile.schema import Settings
from core.studyfile.sections.reporting import MARKS, WITH_ADDITIONAL_MEASURES, WITH_MEASURES
from core.tables.names import label_key
from emissions.methods.annex1 import Row

WITHOUT_MEASURES = "without_measures"
# How sheets name the kinds of projection: the usual abbreviations, and the words in full.
_WORDINGS = {
    WITH_MEASURES: r"\b(wm|wem|with (existing )?measures)\b",
    WITH_ADDITIONAL_MEASURES: r"\b(wam|with additional measures)\b",
    WITHOUT_MEASURES: r"\b(wom|without measures)\b",
}


@dataclass(frozen=True)
class Marks:
    """The names of the scenarios that are reported. An empty text marks none."""

    with_measures: str = ""
    with_additional_measures: str = ""

    @classmethod
    def of(cls, settings: Settings) -> "Marks":
        reporting = settings.reporting
        return cls(reporting.with_measures or "", reporting.with_additional_measures or "")

    @property
    def scenarios(self) -> dict[str, str]:
        """By mark, for the marks that are set."""
        return {mark: getattr(self, mark) for mark in MARKS if getattr(self, mark)}

    def check(self, names: Collection[str], section: str = "") -> None:
        """`names` are the run's scenarios, and `section` begins the keys that a refusal names."""
        problems = [
            Problem("There is no such scenario.", suggestion(name, names), key=section + mark, value=name)
            for mark, name in self.scenarios.items()
            if name not in names
        ]
        if problems:
            raise InputError(*problems)
        if self.with_measures and self.with_measures == self.with_additional_measures:
            message, remedy = "One scenario cannot have both marks.", "Choose another, or leave one empty."
            raise InputError(Problem(message, remedy, key=section + WITH_ADDITIONAL_MEASURES))


@dataclass(frozen=True)
class Projections:
    """What a run offers to the sheets of projections.

    Attributes:
        marks: The scenarios that may fill them.
        names: All of the run's scenarios.
        rows: By marked scenario and year, for the years after the base year.
        asked: The one mark that is to be filled in. Without it, each sheet takes the mark that it names,
            and a sheet that names none takes "with measures".
    """

    marks: Marks
    names: Collection[str]
    rows: Mapping[str, Mapping[int, Row]]
    asked: str = ""

    def mark_for(self, labels: Collection[str]) -> tuple[str, str]:
        """For a sheet that calls itself by these labels: the mark that fills it, or else why none does."""
        named = {kind for label in labels for kind in self._kinds_named(label)}
        if len(named) > 1:
            return "", "Its name and its cell B7 do not name one and the same scenario."
        mark = named.pop() if named else self.asked or WITH_MEASURES
        if mark not in MARKS:
            return "", "It is for a scenario that has neither mark. To have it filled, write WM or WaM in B7."
        if self.asked and mark != self.asked:
            return "", f'It is headed "{MARKS[mark]}", but you chose "{MARKS[self.asked]}".'
        if mark not in self.marks.scenarios:
            return "", f'No scenario is marked as "{MARKS[mark]}".'
        return mark, ""

    def names_none(self, labels: Collection[str]) -> bool:
        """Whether the labels, such as BAU, leave it open which scenario the sheet is for."""
        return not any(self._kinds_named(label) for label in labels)

    def _kinds_named(self, label: str) -> set[str]:
        """Marks, or something else for a scenario that has none."""
        words = re.sub(r"[\W_]+", " ", label_key(label))
        kinds = {kind for kind, wording in _WORDINGS.items() if re.search(wording, words)}
        mark_of = {name: mark for mark, name in self.marks.scenarios.items()}
        scenarios = [name for name in self.names if label_key(name) == label_key(label)]
        return kinds or {mark_of.get(name, f"unmarked {name}") for name in scenarios}


NO_PROJECTIONS = Projections(Marks(), (), {})
