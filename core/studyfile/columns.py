"""The columns that each table may have, those that need no use, and those that seem to be misnamed.

A missing optional column gives no error: its default is used, and the figures change without a word. A reader
that gains a column lists it here.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from core import outputs, warnings
from core.problems import InputError
from core.studyfile.bundle import Bundle
from core.studyfile.schema import Settings, table_paths
from core.studyfile.sections.answers import APPLIANCE_COLUMNS, HOUSEHOLD_COLUMNS
from core.studyfile.sections.reshaping import sources_of
from core.tables import eurostat
from core.tables.names import code
from core.tables.reader import read_grid, unpacked
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from core.usage.recording import recording


@dataclass(frozen=True)
class Known:
    """`others` are required, or are read without a default that matters. They stand for nothing else."""

    optional: Sequence[str] = ()
    others: Sequence[str] = ()


def _known(optional: str, others: str) -> Known:
    return Known(optional.split(), others.split())


_FIGURES = _known(
    "region country measure unit coverage se installed_from installed_to",
    "year appliance appliance_type type category technology product units value sales stock "
    "source source_url",
)
_FACTORS = _known(
    "appliance class technology lower upper notation first_year last_year firing condensables "
    "installed_from installed_to",
    "fuel pollutant value unit nfr source",
)
KNOWN = {
    "households": Known(HOUSEHOLD_COLUMNS, ("household_id", "released", "reserve_order", "stratum_number")),
    "appliances": Known(APPLIANCE_COLUMNS[5:], APPLIANCE_COLUMNS[:5]),
    "totals": _known("level", "variable total"),
    "variances": _known("variable mean n population response_rate", "sd"),
    "sales": _FIGURES,
    "observed": _FIGURES,
    "opening": _known("region", "appliance installed_year units"),
    "degree_days": _known("region", "year month degree_days"),
    "energy_balance": _known("region", "year fuel energy_tj"),
    "shares": _known("region se", "year appliance fuel share"),
    "use_index": _known("fuel", "year index"),
    "fuel_paths": _known("", "scenario year fuel index"),
    "activity": _known("region purpose se", "year appliance fuel energy_tj amount unit"),
    "factors": _FACTORS,
    "overlay": _FACTORS,
    "plant_factors": _FACTORS,
    "municipalities": _known("residents heated_area_m2 heated_volume_m3", "municipality"),
    "buildings": _known(
        "dwellings weight municipality region dwelling_type main_heating settlement_size degree_days",
        "x y heated_area_m2 heated_volume_m3",
    ),
    "chimneys": _known(
        "energy_kwh estimated_kwh firewood chips pellets oil electricity tank certified incomplete height_m",
        "id x y kind",
    ),
    "squares": _known("households service_m2", "x y technology fuel"),
    "fuel_squares": _known("point_sources smoke_control dwellings", "x y fuel amount unit"),
    "temperatures": _known("region", "date temperature_c"),
    "profiles": _known("day", "purpose hour weight source"),
    "boilers": _known("", "boiler kind rated_mw fuel hours"),  # its reader warns of other columns itself
    "plants": _known("fuel technology energy_tj product_t annex_fuel", "year nfr"),
    "facilities": _known("fuel technology energy_tj product_t", "year nfr facility pollutant emission_kg"),
}
# The other columns of a household only serve to split and to place its fuel.
OF_ANY_SURVEY = ("responded", "region")
# Columns that Hearthcount writes itself, in files that come back as input, or that are there for people.
NEED_NO_USE = {
    "households": outputs.SAMPLE.column_names,
    "appliances": ["rule", "row"],
    "variances": outputs.VARIANCES.column_names,
    "activity": outputs.ACTIVITY.column_names,
    "sales": ["source", "source_url"],
    "observed": ["source", "source_url"],
    "temperatures": outputs.HEATING_DAYS.column_names,
    "profiles": ["source"],
}
FROM_FIELDWORK = "hearthcount_origin"  # a column of every table that is made from cases and interviews


def reserve_columns(settings: Settings, name: str, table: Table) -> None:
    """Tell the table which columns have a use, so that none of them is suggested for a missing one."""
    kind, known = _kind(settings, name)
    sections = [getattr(settings, str(table_paths(settings)[name][0]))]
    if kind == "households":  # nearly every section can name one of its columns
        sections = [section for key, section in settings if key not in ("study", "reading")]
        with recording():
            derivations = settings.households.derive.values() if settings.households else ()
        sections += [sources_of(each) for each in derivations]
    elif kind == "appliances":
        sections = [settings.appliances, settings.households and settings.households.id]
    table.reserve([*known.optional, *known.others, *_texts(sections)])


def expected_to_be_used(settings: Settings, name: str, table: Table) -> list[str]:
    """The headers that a run names if it does not use them."""
    kind, _ = _kind(settings, name)
    # Fieldwork keeps every answer, nobody chose a download's columns, and boilers warn of their own.
    if FROM_FIELDWORK in table.columns or eurostat.is_eurostat(table) or kind == "boilers":
        return []
    left_out = settings.stock.leave_out if settings.stock and kind in ("sales", "observed") else []
    exempt = set(map(code, [*NEED_NO_USE.get(kind, ()), *left_out]))
    return [header for header in table.columns if code(header) not in exempt]


def misnamed_columns(bundle: Bundle, settings: Settings, name: str, table: Table) -> list[str]:
    """A warning for each optional column that the table lacks, while it has one that may stand for it."""
    kind, known = _kind(settings, name)
    optional, renamed, key = known.optional, _renamed(settings, name, kind), f"{kind}.columns"
    if eurostat.is_eurostat(table) or (
        kind == "appliances" and settings.appliances and settings.appliances.rules
    ):
        return []  # their columns are not ours
    if kind == "households" and not settings.appliances:
        optional = OF_ANY_SURVEY
    if kind == "households" and settings.households:
        if name == kind and "joined_1" in settings.files and not table.has_added_columns:
            return []  # it is asked again when its files are joined
        with recording():
            optional = [column for column in optional if column not in map(code, settings.households.derive)]
    optional = [column for column in optional if column not in (renamed or {})]
    found = table.lookalikes(optional)
    if found and kind == "households":
        table.reserve(_in_totals(bundle, settings, name.replace(kind, "totals")))
        found = table.lookalikes(optional)
    return [similar_column(table, ours, found[ours], "" if renamed is None else key) for ours in found]


def similar_column(table: Table, ours: str, theirs: str, key: str) -> str:
    """`key` is the setting that renames this table's columns, if there is one."""
    table.account_for(theirs)
    remedy = f"rename it or name it in {key}" if key else "rename it"
    text = (
        f"{table.name} has no column {ours}, and {theirs} was not taken for it. If that is meant, {remedy}."
    )
    if ours == "responded":
        text += " Until then, every household counts as a respondent."
    return warnings.SIMILAR_COLUMN(text, setting=key or None)


def _kind(settings: Settings, name: str) -> tuple[str, Known]:
    """A wave's `households_2010` is a table of households."""
    path = table_paths(settings)[name]
    kind = str(path[-1]) if path[0] == "waves" else name
    return kind, KNOWN.get(kind, Known())


def _renamed(settings: Settings, name: str, kind: str) -> Mapping[str, str] | None:
    """None where the study cannot give the table's columns other names."""
    path = table_paths(settings)[name]
    if path[0] == "waves" and settings.waves[int(path[1])].columns == "plain":
        return None
    section = {"households": settings.households, "appliances": settings.appliances}.get(kind)
    return getattr(section, "columns", None)


def _texts(value: Any) -> Iterator[str]:
    """Every text in some settings, since any may be the name of a column."""
    if isinstance(value, str):
        yield from value.split("|")
    elif isinstance(value, BaseModel):
        yield from _texts([each for _, each in value])
    elif isinstance(value, Mapping):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _texts(each)


def _in_totals(bundle: Bundle, settings: Settings, name: str) -> set[str]:
    """The words of the known totals, in whatever layout. Among them are the columns that calibrate."""
    with suppress(InputError, KeyError):  # the check of the calibration says what is wrong
        file = TableFile(name, name, bundle.contents[name], settings.reading.get(name, Reading()))
        return set(_texts(read_grid(file, unpacked(file)).cells.unique().to_pylist()))
    return set()
