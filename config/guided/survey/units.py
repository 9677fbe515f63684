"""The units that a page offers. One that is not ours is stored as one of ours with a factor."""

from collections.abc import Sequence

from core.catalogues import UNITS
from core.studyfile.sections import Rule
from surveys.methods.quantities import UNIT_LABELS

# Each unit's label, our unit, and how many of ours it is. All follow from the units' definitions.
OFFERED: dict[str, tuple[str, str, float]] = {
    **{unit: (UNIT_LABELS[unit], unit, 1) for unit in UNITS},
    "quintal": ("quintals (hundreds of kg)", "kg", 100),
    "cord": ("cords (128 stacked cubic feet)", "stacked_m3", 3.624556),
    "mj": ("MJ", "gj", 0.001),
    "kbtu": ("thousand Btu", "gj", 0.001055056),
    "mmbtu": ("million Btu", "gj", 1.055056),
    "therm": ("therms", "gj", 0.1055056),
    "lb": ("pounds", "kg", 0.45359237),
    "gallon": ("US gallons", "litre", 3.785411784),
}
SCALES = {
    "1": "Whole units",
    "0.1": "Tenths of the unit",
    "0.01": "Hundredths of the unit",
    "0.001": "Thousandths of the unit",
    "10": "Tens",
    "100": "Hundreds",
    "1000": "Thousands",
}


def as_ours(unit: str, scale: str) -> tuple[str, float]:
    """Our unit and the rule's factor: hundredths of a cord are 0.03624556 stacked m³."""
    _, ours, size = OFFERED[unit]
    return ours, float(f"{size * float(scale):.12g}")


def as_offered(ours: str, factor: float, scale: str) -> str | None:
    return next((unit for unit in OFFERED if as_ours(unit, scale) == (ours, factor)), None)


def as_picked(rules: Sequence[Rule]) -> tuple[str, list[str]] | None:
    """The scale that these rules share, and the offered unit of each. None if no picks give them."""
    readings = []
    for scale in SCALES:
        offered = [as_offered(rule.unit or "", rule.factor, scale) or "" for rule in rules]
        if all(offered):
            readings.append((scale, offered))
    # Tens of kg are also tenths of a quintal, but nobody calls them that.
    return min(readings, key=lambda each: each[0] != "1" and "quintal" in each[1], default=None)
