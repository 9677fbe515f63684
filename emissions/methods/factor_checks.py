"""What looks wrong in an imported factor set. A flagged factor is still used, as it was given.

A unit is suspected if the value is over 200 times off the median of the fuel's other tables and of emep-2023,
with none within 30 times or one with the same digits. So is a PAH in another unit than the table's others,
and 30 times above them.

Flagged too are a value outside its bounds, sizes of particles that do not rise, and a zero, for which a
notation key may be meant. A shifted or unreadable row is flagged and counts as NE.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import log10
from statistics import median

from core.catalogues import PAHS, PARTICLES
from core.problems import listing
from emissions.methods.factor_names import KG_PER_TONNE
from emissions.methods.factors import KG_PER_TJ, RESIDENTIAL, SHARE_OF_FINE, Entry, built_in

# Real factors of one fuel differ by a hundred times between technologies, so a slip of 1,000 is suspected
# only well beyond that, and only if no sibling comes near.
FROM_THE_MIDDLE, FROM_THE_NEAREST = 200, 30
# Within three times the calorific value of any fuel, which is near enough to find such a slip.
ROUGH_TJ_PER_TONNE = 0.02


def kg_per_tj(entry: Entry) -> float:
    """Zero where it is not given per unit of energy."""
    return entry.factor.value * KG_PER_TJ.get(entry.factor.unit, 0) if entry.factor else 0


def _is_by_mass(entry: Entry) -> bool:
    return entry.nfr == RESIDENTIAL and entry.factor is not None and entry.factor.unit in KG_PER_TONNE


def _size(entry: Entry) -> float:
    """In kg per TJ, which is rough for a factor per mass of fuel. Zero where it cannot be told."""
    if entry.factor and _is_by_mass(entry):
        return entry.factor.value * KG_PER_TONNE[entry.factor.unit] / ROUGH_TJ_PER_TONNE
    return kg_per_tj(entry)


def checked(entries: Sequence[Entry]) -> list[Entry]:
    """The same entries, with their faults."""
    siblings, tables = defaultdict(list), defaultdict[object, dict[str, Entry]](dict)
    for entry in entries:
        tables[entry.table][entry.pollutant] = entry
    usual = [entry for entry in built_in("emep-2023").entries if not entry.alternative]
    for entry in (*entries, *usual):
        if kg_per_tj(entry):
            siblings[entry.group, entry.pollutant].append(entry)
    return [
        replace(
            entry,
            faults=(
                *entry.faults,
                *_own(entry),
                *_out_of_scale(entry, siblings[entry.group, entry.pollutant]),
                *_unlike_other_pahs(entry, tables[entry.table]),
                *_out_of_order(entry, tables[entry.table]),
            ),
        )
        for entry in entries
    ]


def findings(entries: Sequence[Entry]) -> list[str]:
    """A fault that several sectors repeat is told once."""
    alike = defaultdict(list)
    for entry in entries:
        for fault in entry.faults:
            alike[entry.name, fault].append(entry)
    return [
        f"row{'s' * (len(own) > 1)} {listing(e.row for e in own)} "
        f"({listing(dict.fromkeys(e.nfr for e in own))}), {name.removesuffix(' NE')}: {fault}."
        for (name, fault), own in alike.items()
    ]


def _own(entry: Entry) -> Iterator[str]:
    if factor := entry.factor:
        if factor.bounds and not factor.bounds[0] <= factor.value <= factor.bounds[1]:
            yield f"the value is outside its own bounds, {factor.bounds[0]:g} to {factor.bounds[1]:g}"
        if factor.unit == SHARE_OF_FINE and factor.value > 100:
            yield "it is more than the whole of PM2.5"
        if factor.value == 0:
            yield "it is zero, where a notation key may be meant"


def _out_of_scale(entry: Entry, siblings: list[Entry]) -> Iterator[str]:
    others = [each for each in siblings if each.source != entry.source or each.row == 0]
    if not (_size(entry) and others and entry.factor):
        return
    gaps = [log10(_size(entry) / kg_per_tj(each)) for each in others]
    middle, nearest = median(gaps), min(map(abs, gaps))
    # The same digits under another unit give the slip away, however widely the siblings spread.
    twins = [
        each.factor.unit
        for each, gap in zip(others, gaps, strict=True)
        if each.factor and each.factor.value == entry.factor.value and abs(gap) > 2.9
    ]
    if abs(middle) > log10(FROM_THE_MIDDLE) and (twins or nearest > log10(FROM_THE_NEAREST)):
        way = "above" if middle > 0 else "below"
        hint = f", which give the same figure in {twins[0]}" if twins else ""
        yield f"the unit looks wrong: it is 1,000 times or so {way} other tables of this fuel{hint}"


def _unlike_other_pahs(entry: Entry, table: dict[str, Entry]) -> Iterator[str]:
    others = [table[name] for name in PAHS if name in table and name != entry.pollutant]
    units = {each.factor.unit for each in others if each.factor}
    if entry.pollutant in PAHS and entry.factor and len(others) > 1 and len(units) == 1:
        (unit,) = units
        if unit != entry.factor.unit and kg_per_tj(entry) > FROM_THE_NEAREST * max(map(kg_per_tj, others)):
            yield f"the unit looks wrong: the table's other PAHs are in {unit}, and far lower"


def _out_of_order(entry: Entry, table: dict[str, Entry]) -> Iterator[str]:
    for finer, coarser in combinations(("BC", *PARTICLES), 2):
        if entry.pollutant != finer or coarser not in table:
            continue
        if _is_by_mass(entry) == _is_by_mass(table[coarser]) and _size(entry) > _size(table[coarser]) > 0:
            yield f"{finer} is above {coarser}, which includes it"
