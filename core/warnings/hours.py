"""Warnings about daily temperatures and the hours that follow them."""

from core.warnings.kinds import WarningKind

NO_TIME_ZONE = WarningKind(
    "no_time_zone", "The study has no time zone, so evenings are those of UTC.", "local.time_zone"
)
TEMPERATURES_FILLED = WarningKind(
    "temperatures_filled",
    "A few days have no temperature, and take one from the days around them.",
    "local.temperatures",
)
TEMPERATURES_SUSPECT = WarningKind(
    "temperatures_suspect",
    "Some temperatures look like codes for a missing value, and were counted.",
    "local.temperatures",
)
YEAR_WITHOUT_HOURS = WarningKind(
    "year_without_hours",
    "A year's temperatures are missing, incomplete or never cold, so it has no hours of its own.",
    "local.temperatures",
)
FEW_COLD_DAYS = WarningKind(
    "few_cold_days", "A whole year's heating falls on a few cold days.", "local.temperatures"
)
TEMPERATURE_REGIONS = WarningKind(
    "temperature_regions",
    "Some regions take the national temperatures, or the temperatures name a region that the run lacks.",
    "local.temperatures",
)
UNSPLIT_HOURS = WarningKind(
    "unsplit_hours",
    "Energy that is not split by purpose follows the hours of heating.",
    "activity.split",
)
