"""Which of a study's columns are personal, and which of those the analysis can do without."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from core.problems import listing
from core.studyfile.sections.reshaping import is_joined, sources_of
from core.tables.names import code
from core.tables.personal import Declaration
from surveys.methods.origins import ORIGIN
from surveys.methods.personal import NOT_PERSONAL, PERSONAL, identifies

FEWEST_DISTINCT = 4
ANALYSIS = (
    *("households", "appliances", "design", "nonresponse", "calibration", "trimming", "imputation"),
    *("winsorising", "estimates", "waves", "purposes", "local"),
)


@dataclass(frozen=True)
class Columns:
    """By their codes: those stated to be personal or not, and every word of the analysis's settings."""

    stated: frozenset[str]
    analysed: frozenset[str]
    harmless: frozenset[str] = frozenset()

    @classmethod
    def of(cls, settings: Mapping[str, Any], stated: Collection[str], table: str = "") -> "Columns":
        """With a `table`, its declaration counts too."""
        rest, declared = dict(settings), declaration_of(settings, table)
        stated, harmless = [*stated, *declared.personal], frozenset(map(code, declared.not_personal))
        if renamed := dict((settings.get("households") or {}).get("columns") or {}):
            stated += [
                theirs
                for ours, theirs in renamed.items()
                if identifies(ours) and code(theirs) not in harmless
            ]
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
        return cls(frozenset(map(code, stated)), frozenset(analysed), harmless)

    def with_guesses(self, headers: Collection[str]) -> "Columns":
        """These seem personal, which counts where nobody has said otherwise."""
        return replace(self, stated=self.stated | (set(map(code, headers)) - self.harmless))

    def needing(self, headers: Collection[str]) -> "Columns":
        """A run reads these, although no setting names them."""
        return replace(self, analysed=self.analysed | set(map(code, headers)))

    def personal(self, header: str) -> bool:
        return code(header) in self.stated or (identifies(header) and code(header) not in self.harmless)

    def erasable(self, header: str) -> bool:
        return self.personal(header) and code(header) not in self.analysed

    def doubtful(self, header: str, cells: Collection[str]) -> bool:
        """Text that differs from household to household, in a column that no name gives away."""
        if self.personal(header) or code(header) in self.analysed | self.harmless | {"household_id", ORIGIN}:
            return False
        return sum(any(map(str.isalpha, cell)) for cell in set(cells)) > max(FEWEST_DISTINCT, len(cells) / 2)


def declaration_of(settings: Mapping[str, Any], table: str) -> Declaration:
    """The household table is read with its joined files, so their declarations are its own too."""
    readings = [
        keys or {}
        for name, keys in (settings.get("reading") or {}).items()
        if name == table or (table == "households" and is_joined(name))
    ]
    lists = (
        tuple(name for keys in readings for name in keys.get(key, ())) for key in (PERSONAL, NOT_PERSONAL)
    )
    return Declaration(*lists)


def unheeded(settings: Mapping[str, Any], columns: Columns, headers: Collection[str]) -> list[str]:
    """Where an export of the household table cannot follow the declaration."""
    declared, texts = declaration_of(settings, "households").personal, []
    if lacking := [name for name in declared if code(name) not in map(code, headers)]:
        texts.append(f"These are declared personal, but are no columns of the table: {listing(lacking)}.")
    if needed := [name for name in declared if name not in lacking and not columns.erasable(name)]:
        texts.append(
            f"The export has these personal columns, since the settings name them: {listing(needed)}."
        )
    return texts


def _words(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for part in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from _words(part)
