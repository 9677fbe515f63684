"""A study's factor sets, built in or from files, and the project's own file format.

A factor per mass may have kg, g, mg, ug, ng or ng I-TEQ over kg or t. A factor may be given both with and
without condensables, and the row without is then taken only if the study asks for it. A file's version is a
hash of its figures.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from core import warnings
from core.catalogues import CATALOGUE, FACTOR_SETS, FUEL_GROUPS, GREENHOUSE_SET, Catalogue
from core.problems import InputError, Problem, listing, suggestion
from core.studyfile.bundle import base_name
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods import eea_export
from emissions.methods.concentrations import measured_set
from emissions.methods.factor_checks import checked, findings
from emissions.methods.factor_names import (
    KG_PER_TONNE,
    OWN_UNITS,
    POLLUTANT_SPELLINGS,
    kg_per_tonne_of_product,
    nfr_of,
    unit_of,
)
from emissions.methods.factor_spans import refuse_gaps, refuse_overlaps, with_alternatives
from emissions.methods.factors import (
    ALWAYS,
    ANY,
    EXCLUDED,
    INCLUDED,
    MIXED,
    RESIDENTIAL,
    UNKNOWN,
    Entry,
    Factor,
    FactorSet,
    built_in,
    classes_of,
    condensables_of,
)

REQUIRED = ("fuel", "pollutant", "value", "unit")
EXPECTED = (*REQUIRED, "technology", "source")
OTHER_COLUMNS = (
    *("appliance", "class", "technology", "lower", "upper", "notation", "first_year", "last_year"),
    *("firing", "nfr", "source", "condensables", "installed_from", "installed_to", "superseded"),
)


def _fuel_codes(catalogue: Catalogue) -> list[str]:
    return [*FUEL_GROUPS, *catalogue.fuels, "solid_smokeless_fuel"]


FUEL_CODES = _fuel_codes(CATALOGUE)  # for scripts; a stage derives those of its study


def read_set(table: Table, catalogue: Catalogue = CATALOGUE) -> FactorSet:
    if eea_export.is_export(table):
        entries, remarks = eea_export.read_export(table)
        title = "EEA database export"
    else:
        entries, remarks = _read_own(table, catalogue)
        title = "Own factors"
    if not entries:
        raise InputError(Problem("The file has no factors.", "Add some, or choose another file.", table.name))
    entries = checked([entry.grouped(catalogue) for entry in entries])
    found = FactorSet(base_name(table.name), title, "", tuple(entries), condensables_of(entries))
    return replace(found, version=found.digest, findings=(*findings(entries), *remarks))


def study_sets(workspace: Workspace) -> dict[str, FactorSet]:
    """By their part in the study, the uppermost first. Ask for it through `workspace.once`."""
    settings, sets = workspace.settings.emissions, {}
    if settings.measured:
        sets["measured"] = measured_set(settings.measured, workspace.catalogue)
        for finding in sets["measured"].findings:
            workspace.warn(
                warnings.FACTOR_FINDING(f"emissions.measured: {finding}", setting="emissions.measured")
            )
    for part, name, condensables in (
        ("overlay", settings.overlay, settings.overlay_condensables),
        ("factors", settings.factors, settings.condensables),
    ):
        if name:
            found = (
                built_in(name)
                if name in FACTOR_SETS
                else read_set(workspace.table(part, EXPECTED), workspace.catalogue)
            )
            for finding in found.findings:
                workspace.warn(warnings.FACTOR_FINDING(f"{found.name}: {finding}"))
            sets[part] = found
            if condensables:
                key = "emissions.condensables" if part == "factors" else "emissions.overlay_condensables"
                sets[part] = _as_stated(workspace, found, condensables, key)
    return sets | {"greenhouse": built_in(GREENHOUSE_SET)}


def _as_stated(workspace: Workspace, found: FactorSet, stated: str, key: str) -> FactorSet:
    """The study's word on condensables holds for the factors whose own source does not say."""
    usual = [entry for entry in found.entries if entry.of_particles and not entry.alternative]
    others = [entry for entry in usual if entry.condensables not in (stated, UNKNOWN)]
    lower = [entry for entry in found.entries if entry.alternative and entry.condensables == EXCLUDED]
    replaced = lower and stated == workspace.settings.emissions.wanted_condensables == EXCLUDED
    if others and stated != UNKNOWN and not replaced:
        wanted = "with" if stated == INCLUDED else "without"
        text = (
            f"{key} says {stated}, but these factors of {found.name} are probably "
            f"{'without' if stated == INCLUDED else 'with'} condensables, and are reported so: "
            f"{listing(dict.fromkeys(entry.source for entry in others))}. To ask for the other kind, set "
            f"emissions.particles to {wanted}_condensables."
        )
        if lower and stated == EXCLUDED:
            text += f" That takes {listing(dict.fromkeys(e.source.split('_')[0] for e in lower))} instead."
        workspace.warn(warnings.CONDENSABLES_MISSTATED(text, setting=key))
    entries = tuple(
        replace(entry, condensables=stated)
        if entry.condensables == UNKNOWN and not entry.alternative
        else entry
        for entry in found.entries
    )
    note = f"{found.condensables_note} Where its source does not say, the study states: {stated}.".strip()
    return replace(found, entries=entries, condensables=condensables_of(entries), condensables_note=note)


def as_rows(entries: Iterable[Entry], condensables: str, catalogue: Catalogue = CATALOGUE) -> pd.DataFrame:
    """Entries in the project's own format. `condensables` is for those that do not say themselves."""
    unstated = UNKNOWN if condensables == MIXED else condensables
    classes = classes_of(catalogue)
    rows = [
        {
            "nfr": entry.nfr,
            "fuel": entry.fuel,
            "appliance": appliance,
            "class": entry.kind * (known := entry.appliances is None and entry.kind in classes),
            "technology": "" if known or entry.kind == ANY else entry.kind,
            "firing": "poor" * entry.poor,
            "pollutant": entry.pollutant,
            "value": entry.factor and entry.factor.value,
            "unit": entry.factor.unit if entry.factor else "",
            **dict(
                zip(("lower", "upper"), (entry.factor and entry.factor.bounds) or (None, None), strict=True)
            ),
            "notation": entry.notation,
            "first_year": None if entry.years[0] == ALWAYS[0] else entry.years[0],
            "last_year": None if entry.years[1] == ALWAYS[1] else entry.years[1],
            "source": entry.source,
            "condensables": (unstated if entry.condensables == UNKNOWN else entry.condensables)
            if entry.of_particles
            else "",
            "installed_from": None if entry.installed[0] == ALWAYS[0] else entry.installed[0],
            "installed_to": None if entry.installed[1] == ALWAYS[1] else entry.installed[1],
            "superseded": "yes" if entry.superseded else "",
        }
        for entry in entries
        for appliance in entry.appliances or ("",)
    ]
    figures = dict.fromkeys(("value", "lower", "upper"), "float") | dict.fromkeys(
        ("first_year", "last_year", "installed_from", "installed_to"), "Int64"
    )
    return pd.DataFrame(rows).astype(figures)


def _read_own(table: Table, catalogue: Catalogue) -> tuple[list[Entry], list[str]]:
    table.require(*REQUIRED)
    fuel, pollutant = (
        table.codes("fuel", _fuel_codes(catalogue)),
        table.codes("pollutant", POLLUTANT_SPELLINGS),
    )
    appliance = table.codes("appliance", list(catalogue.appliances), required=False)
    kind, technology = table.codes("class", classes_of(catalogue), required=False), table.text("technology")
    keys, firing = ["NE", "NA", "NO", "IE"], table.codes("firing", ["normal", "poor"], required=False)
    notation = table.codes("notation", keys, required=False)
    # A key may stand in place of the number, as it does in Annex I.
    keyed = np.isin(table.text("value"), keys)
    notation, value = np.where(keyed, table.text("value"), notation), np.full(len(table), np.nan)
    value[~keyed] = table.take(~keyed).numbers("value", minimum=0)
    lower, upper = table.numbers("lower", minimum=0), table.numbers("upper", minimum=0)
    first, last = (
        table.numbers(n, minimum=1900, maximum=2100, whole=True) for n in ("first_year", "last_year")
    )
    oldest, newest = (
        table.numbers(n, minimum=1500, maximum=2100, whole=True) for n in ("installed_from", "installed_to")
    )
    superseded = table.numbers("superseded", minimum=0, maximum=1, booleans=True) > 0
    condensables = table.codes("condensables", [INCLUDED, EXCLUDED, UNKNOWN], required=False)
    table.check()

    # If the rows that say anything agree, they speak for the whole file.
    stated = set(condensables) - {""}
    unstated = stated.pop() if len(stated) == 1 else UNKNOWN
    nfr = np.array([nfr_of(text) or RESIDENTIAL for text in table.text("nfr")], dtype=object)

    unit, given = [unit_of(text) for text in table.text("unit")], ~np.isnan(value)
    known = np.array(
        [each in OWN_UNITS or each in KG_PER_TONNE or bool(kg_per_tonne_of_product(each)) for each in unit],
        dtype=bool,
    )
    for rows, column, message, remedy in (
        (~given & (notation == ""), "value", "The row has no value.", "Give one, or a notation key."),
        (given & (notation != ""), "notation", "The row has a value too.", "Remove one of the two."),
        (given & ~known, "unit", "The unit is unknown.", suggestion("", OWN_UNITS)),
        (np.isnan(lower) != np.isnan(upper), "lower", "The row has one bound.", "Give both, or neither."),
        (first > last, "first_year", "The first year is after the last.", "Swap them."),
        (
            (appliance != "") & (kind != ""),
            "class",
            "The row names an appliance too.",
            "Keep one of the two.",
        ),
        (oldest > newest, "installed_from", "This year is after installed_to.", "Swap them."),
        (
            ~(np.isnan(oldest) & np.isnan(newest)) & (nfr != RESIDENTIAL),
            "nfr",
            "Only the appliances of households have years of installation.",
            "Empty installed_from and installed_to, or the sector.",
        ),
    ):
        table.refuse(rows, column, message, remedy)
    source = table.text("source")
    entries = [
        Entry(
            fuel[n],
            kind[n] or technology[n] or appliance[n] or ANY,
            pollutant[n],
            Factor(
                float(value[n]), unit[n], None if np.isnan(lower[n]) else (float(lower[n]), float(upper[n]))
            )
            if given[n]
            else None,
            source[n] or f"row {row}",
            str(notation[n]),
            (appliance[n],) if appliance[n] else () if technology[n] and not kind[n] else None,
            firing[n] == "poor",
            _span(first[n], last[n]),
            nfr[n],
            row=int(row),
            installed=_span(oldest[n], newest[n]),
            condensables=condensables[n] or unstated,
            superseded=bool(superseded[n]),
        )
        for n, row in enumerate(table.rows)
    ]
    entries = with_alternatives(entries)
    refuse_overlaps(table, entries)
    table.check()
    refuse_gaps(table, entries)
    table.check()
    read = {table.find(name) for name in (*REQUIRED, *OTHER_COLUMNS)}
    remarks = [f"these rows name no source: {listing(table.rows[source == ''])}."] * bool(
        (source == "").any()
    )
    if unread := [name for name in table.columns if name not in read]:
        remarks.append(
            f"these columns were not read: {listing(unread)}. Those read are {listing(OTHER_COLUMNS, 20)}."
        )
    return entries, remarks


def _span(first: float, last: float) -> tuple[int, int]:
    """An empty cell leaves that end open."""
    return int(np.nan_to_num(first, nan=ALWAYS[0])), int(np.nan_to_num(last, nan=ALWAYS[1]))
