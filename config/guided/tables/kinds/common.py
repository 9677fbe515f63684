"""Questions that several kinds of table ask."""

import pandas as pd

from config.guided.tables.description import NEEDS, Keys, Kind
from config.guided.tables.picks import Options, Picks
from core.problems import InputError, Problem
from core.tables import eurostat
from core.tables.eurostat_labels import COUNTRIES, code_of
from core.tables.names import code
from core.tables.table import Table

COUNTRY_NAMES = dict(entry.strip().split(" ", 1) for entry in reversed(COUNTRIES.split(";")))


def ask_years(kind: Kind, picks: Picks, rows: pd.DataFrame, propose: bool) -> Keys:
    """The years that the study reports. With `propose`, a study that names none gets those of the file."""
    in_file = [int(year) for year in rows.get("year", pd.Series()).dropna().unique() if 1900 <= year <= 2100]
    if not in_file:
        return {}
    stored, survey_year = kind.stored("study", "years"), kind.stored("study", "year")
    known = [*in_file, *(stored or []), *([survey_year] if survey_year else [])]
    options = {str(year): str(year) for year in range(min(known), max(known) + 1)}
    first, last = (
        picks.choose(
            NEEDS,
            f"{end}-year",
            f"{end.capitalize()} year to report",
            options,
            blank="The survey year" if survey_year else "That of the file",
            known=str(stored[place]) if stored else "",
            guess=str(guess) if propose else "",
            is_setting=True,
        )
        for place, (end, guess) in enumerate([("first", min(in_file)), ("last", max(in_file))])
    )
    if not (first or last):
        return {("study", "years"): None}
    years = [int(first or survey_year or min(in_file)), int(last or survey_year or max(in_file))]
    if years[0] > years[1]:
        raise InputError(
            Problem("The first year to report is after the last.", "Pick the earlier one first.")
        )
    return {("study", "years"): years}


def eurostat_areas(table: Table) -> Options:
    areas = sorted(set(eurostat.Download(table).codes("geo")))
    return {area: f"{COUNTRY_NAMES[area]} ({area})" if area in COUNTRY_NAMES else area for area in areas}


def offered_area(areas: Options, stored: str | None) -> str:
    """A study file may name an area by its label, or in small letters."""
    wanted = code(code_of("geo", stored or ""))
    return next((area for area in areas if code(area) == wanted), "")


def ask_country(kind: Kind, picks: Picks, areas: Options, blank: str = "") -> Keys:
    stored = kind.stored("activity", "geo")
    known = offered_area(areas, stored)
    country = picks.choose(
        NEEDS,
        "geo",
        "Country",
        areas,
        blank=blank,
        help_text="This is a download from Eurostat. The country holds for its balance and its degree days.",
        known=known,
        guess=next(iter(areas)) if len(areas) == 1 else "",
        is_setting=True,
    )
    return {("activity", "geo"): stored if known and country == known else country or None}
