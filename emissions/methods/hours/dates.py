"""A column of days, as weather services and spreadsheets write them."""

import re
from datetime import date, timedelta

import numpy as np
import pandas as pd

from core.problems import InputError, Problem
from core.tables.table import Table

# Any other time of day would be an hour's reading, or a midnight that was moved into another time zone.
_CLOCK = r"(?:,?[ T](?:0?0|12):00(?::00(?:\.0+)?)?(?: ?[AP]M)?(?:Z| UTC|[+-]\d\d:?\d\d)?)?"
YEAR_FIRST = re.compile(rf"(\d{{4}})[-./](\d\d?)[-./](\d\d?)\.?{_CLOCK}")
DIGITS_ONLY = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[.,]0)?")
YEAR_LAST = re.compile(rf"(\d\d?)[-./] ?(\d\d?)[-./] ?(\d{{4}})\.?{_CLOCK}")
DAY_AND_NAME = re.compile(r"(\d\d?)[- ]([A-Za-z]{3,9})[- ](\d{4})")
NAME_AND_DAY = re.compile(r"([A-Za-z]{3,9}) (\d\d?),? (\d{4})")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# A spreadsheet's date that has lost its format. Below 1990's, the number could be R's or Stata's count.
SERIAL, SERIAL_ORIGIN, LEAST_SERIAL = re.compile(r"(\d{5})(?:[.,]0)?"), date(1899, 12, 30), 32874
FIRST_YEAR, LAST_YEAR = 1900, 2100


def read_dates(table: Table, name: str) -> pd.DatetimeIndex:
    """Each row's day. A cell that is no date is noted in the table, and reads as NaT."""
    texts, places = table.distinct(name, stored=True)
    day_first = _is_day_first(table, name, texts)
    days = pd.DatetimeIndex([_day(text, day_first) for text in texts])[places]
    table.refuse(np.asarray(days.isna()), name, "This is not a day.", "Write it like 2024-01-31.")
    return days


def _is_day_first(table: Table, name: str, texts: list[str]) -> bool:
    """The whole column decides: a year has days above 12, and those can be no month."""
    found = [each for each in map(YEAR_LAST.fullmatch, texts) if each]
    day_first = any(int(each[1]) > 12 for each in found)
    month_first = any(int(each[2]) > 12 for each in found)
    if found and day_first == month_first:
        message = "The dates do not show whether the day or the month comes first."
        remedy = "Give every day of the year, and write each like 2024-01-31."
        raise InputError(Problem(message, remedy, table.name, column=name, value=found[0][0]))
    return day_first


def _day(text: str, day_first: bool) -> date | None:
    try:
        if found := YEAR_FIRST.fullmatch(text) or DIGITS_ONLY.fullmatch(text):
            year, month, day = map(int, found.groups())
        elif found := YEAR_LAST.fullmatch(text):
            first, second, year = map(int, found.groups())
            day, month = (first, second) if day_first else (second, first)
        elif found := DAY_AND_NAME.fullmatch(text):
            day, month, year = int(found[1]), _month(found[2]), int(found[3])
        elif found := NAME_AND_DAY.fullmatch(text):
            month, day, year = _month(found[1]), int(found[2]), int(found[3])
        elif (found := SERIAL.fullmatch(text)) and int(found[1]) >= LEAST_SERIAL:
            year, month, day = (SERIAL_ORIGIN + timedelta(days=int(found[1]))).timetuple()[:3]
        else:
            return None
        return date(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def _month(name: str) -> int:
    return MONTHS.index(name[:3].lower()) + 1
