"""Which of a study's columns are personal, and which of those the analysis can do without."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from core.studyfile.sections.reshaping import sources_of
from core.tables.names import code
from surveys.methods.origins import ORIGIN
from surveys.methods.personal import identifies

FEWEST_DISTINCT = 4
ANALYSIS = (
    *("households", "appliances", "design", "nonresponse", "calibration", "trimming", "imputation"),
    *("winsorising", "estimates", "waves", "purposes", "local"),
)


@dataclass(frozen=True)
class Columns:
    """By their codes: those that were stated to be personal, and every word of the analysis's settings."""

    stated: frozenset[str]
    analysed: frozenset[str]

    @classmethod
    def of(cls, settings: Mapping[str, Any], stated: Collection[str]) -> "Columns":
        rest, stated = dict(settings), list(stated)
        if renamed := dict((settings.get("households") or {}).get("columns") or {}):
            stated += [theirs for ours, theirs in renamed.items() if identifies(ours)]
            others = {ours: theirs for ours, theirs in renamed.items() if not identifies(ours)}
            rest["households"] = settings["households"] | {
                "columns": others
            }  # to call a column x is no analysis
        words = _words(
            [(settings.get("sampling") or {}).get("strata"), *(rest.get(name) for name in ANALYSIS)]
        )
        derivations = ((settings.get("households") or {}).get("derive") or {}).values()
        analysed = set(map(code, [*words, *(name for each in derivations for name in sources_of(each))]))
        analysed |= {code(theirs) for ours, theirs in renamed.items() if code(ours) in analysed}
        return cls(frozenset(map(code, stated)), frozenset(analysed))

    def personal(self, header: str) -> bool:
        return code(header) in self.stated or identifies(header)

    def erasable(self, header: str) -> bool:
        return self.personal(header) and code(header) not in self.analysed

    def doubtful(self, header: str, cells: Collection[str]) -> bool:
        """Text that differs from household to household, in a column that no name gives away."""
        if self.personal(header) or code(header) in self.analysed | {"household_id", ORIGIN}:
            return False
        return sum(any(map(str.isalpha, cell)) for cell in set(cells)) > max(FEWEST_DISTINCT, len(cells) / 2)


def _words(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for part in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from _words(part)
