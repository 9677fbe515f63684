"""The tables from which the hours of a year are made."""

from core.outputs.declarations import Readers, ResultTable, boolean, integer, number, text

_COURSE = text("purpose", "heating, cosiness, cooking, hot_water or sauna.")

HOUR_PROFILES = ResultTable(
    "hour_profiles",
    "Each purpose's weights for the hours of a week. A changed copy can be given as local.profiles",
    (
        _COURSE,
        text("day", "monday to sunday."),
        integer("hour", "The hour that begins at this time by the local clock, from 0 to 23.", filled=True),
        number("weight", "Only the ratios within a purpose count."),
        text("source", "The study's file, or what the built-in weights assume."),
    ),
    Readers.EVERYONE,
)
HEATING_DAYS = ResultTable(
    "heating_days",
    "The daily temperatures and degree days that heating and cosiness follow",
    (
        text("region", "As the table of temperatures names it, or all."),
        text("date", "The day by the local clock, as 2024-01-31."),
        text("starts_utc", "When that day begins, in UTC."),
        number("temperature_c", "The day's mean.", "°C"),
        number("degree_days", "By local.heating_rule. A day with any belongs to the heating season.", "K d"),
        boolean("filled", "Whether the temperature was missing, and is taken from the days around it."),
    ),
    Readers.EVERYONE,
)
# Not stored: these rows are computed for the hours that are asked for.
HOURLY_COLUMNS = (
    text("time_utc", "When the hour begins, as 2024-01-31T18:00Z."),
    text("local_time", "The same moment by the study's clock, with its offset."),
    text("pollutant", "A pollutant or a greenhouse gas."),
    number("emission_kg", "The whole country's emission in this hour.", "kg"),
    number("heating_kg", "The part that follows the course of heating.", "kg"),
    number("cosiness_kg", "The part that follows the course of cosiness.", "kg"),
    number("cooking_kg", "The part that follows the course of cooking.", "kg"),
    number("hot_water_kg", "The part that follows the course of hot water.", "kg"),
    number("sauna_kg", "The part that follows the course of saunas.", "kg"),
)
