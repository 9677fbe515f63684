"""A run's warnings as a reader meets them: grouped by kind, with what matters most first.

1. Kinds that can spoil the whole result, or that stop it from being published.
2. Those that know the share of the result that they touch, the largest first.
3. Those whose share is not known. Those that a setting mends come before the others.
4. Notes, which say what the run did or did not read.

Ties keep the order in which the run gave them.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from core import warnings
from core.own_classes import in_use, label_of
from core.studyfile.sections import FuelFigures
from core.studyfile.sections.scenarios import OTHER_HEATING
from core.warnings.kinds import OTHER, RunWarning

_SPOILING = (
    warnings.FLAGGED_FACTOR,
    warnings.NO_WEIGHTS,
    warnings.WEIGHTS_NEAR_ONE,
    warnings.WEIGHTS_MISS_POPULATION,
    warnings.CALIBRATION_MOVED_POPULATION,
    warnings.CLUSTERS_LEFT_OUT,
    warnings.IMPLAUSIBLE_AMOUNTS,
    warnings.ACTIVITY_MAY_COUNT_TWICE,
    warnings.NO_SURVEY_YEAR,
    warnings.NO_ACTIVITY,
)
_NOTES = (
    warnings.FILES_JOINED,
    warnings.DECIMAL_IDS,
    warnings.COLUMNS_UNUSED,
    warnings.USE_NOT_NEEDED,
    warnings.CONFLICTS_SETTLED,
    warnings.EXPORT_WITHOUT_PERSONAL,
)
_KIND_OF = {kind.code: kind for kind in warnings.KINDS}
# These topics name appliances and fuels from the catalogue. The others quote a user's file, word for word.
_NAMING_CLASSES = {
    kind.code for topic in ("Stock, activity and scenarios", "Emissions") for kind in warnings.BY_TOPIC[topic]
} | {
    warnings.FUEL_FIGURES_ASSUMED.code,
    warnings.AMOUNTS_OF_OTHER_TYPES.code,
    warnings.FUEL_SPREAD_OVER_ALL_PLACES.code,
    warnings.MUNICIPALITIES_LACK_ENERGY.code,
    warnings.ZERO_TAKEN_AS_REAL.code,
    warnings.ZERO_NOT_REPORTED.code,
    warnings.PRODUCTS_LEFT_OUT.code,
}
# A code that does not read as its label, is no part of a key or a file's name, and is not in quotes.
_CODE = re.compile(r"""(?<![\w."'=/-])(?:[a-z0-9]+(?:_[a-z0-9]+)+|lpg|unknown(?= with ))(?![\w"'/-]|\.\w)""")
_FUEL_FIGURE = re.compile(r"\bfuels\.(\w+)\.(\w+) = (\w+(?:\.\d+)?)")
_EFFICIENCY = re.compile(r"\befficiencies\.(\w+) = (\d+(?:\.\d+)?)")


@dataclass(frozen=True)
class WarningGroup:
    """The warnings of one kind, that with the largest share first."""

    code: str
    warnings: list[RunWarning]

    @property
    def about(self) -> str:
        return _KIND_OF[self.code].about if self.code in _KIND_OF else "Other warnings."

    @property
    def share(self) -> float | None:
        """The largest. Shares may overlap, so they are not added up."""
        return self.warnings[0].share

    @property
    def is_spoiling(self) -> bool:
        return _KIND_OF.get(self.code) in _SPOILING

    @property
    def settings(self) -> list[str]:
        """A run that was stored before its kind had a setting takes today's."""
        usual = _KIND_OF[self.code].setting if self.code in _KIND_OF else None
        return list(dict.fromkeys(filter(None, (each.setting or usual for each in self.warnings))))

    @property
    def texts(self) -> list[str]:
        return [with_labels(each) for each in self.warnings]


def ranked(found: Iterable[str]) -> list[WarningGroup]:
    by_kind: dict[str, list[RunWarning]] = {}
    for warning in map(warnings.coded, found):
        by_kind.setdefault(warning.code if warning.code in _KIND_OF else OTHER, []).append(warning)
    groups = [
        WarningGroup(code, sorted(own, key=lambda each: (each.share is None, -(each.share or 0))))
        for code, own in by_kind.items()
    ]
    return sorted(groups, key=_rank)


def _rank(group: WarningGroup) -> tuple[bool, bool, float, bool]:
    is_note = _KIND_OF.get(group.code) in _NOTES
    return not group.is_spoiling, is_note, -(group.share or 0), not group.settings


def with_labels(warning: RunWarning) -> str:
    """Its text with "open fireplace" for open_fireplace, and with assumed figures under their titles."""
    if warning.code not in _NAMING_CLASSES:
        return warning.text
    catalogue = in_use()
    codes = {*catalogue.appliances, *catalogue.fuels, OTHER_HEATING}
    text = _FUEL_FIGURE.sub(_fuel_figure, warning.text)
    text = _EFFICIENCY.sub(lambda found: f"{_in_sentence(found[1])} ({found[2]})", text)
    return _CODE.sub(lambda found: _in_sentence(found[0]) if found[0] in codes else found[0], text)


def _fuel_figure(found: re.Match[str]) -> str:
    fuel, name, value = found.groups()
    field = FuelFigures.model_fields.get(name)
    if field is None or not field.title:
        return found[0]
    return f"{_in_sentence(fuel)} ({field.title[0].lower()}{field.title[1:]}: {value.replace('_', ' ')})"


def _in_sentence(code: str) -> str:
    """A study's own label keeps its capitals, and so does LPG."""
    label = label_of(code)
    return label if code in in_use().own_labels or label.isupper() else label.lower()
