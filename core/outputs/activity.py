"""The tables of the yearly series of energy."""

from core.outputs.columns import (
    APPLIANCE,
    BASIS,
    CELL,
    ENERGY_SE,
    ENERGY_TJ,
    FUEL,
    HOUSEHOLDS,
    PURPOSE,
    QUALITY,
    REGION,
    SURVEY_YEAR,
    YEAR,
    interval,
    replicated,
)
from core.outputs.declarations import Column, Readers, ResultTable, boolean, integer, number, text

_HELD = boolean("held_constant", "The appliance has no stock model.")

ACTIVITY = ResultTable(
    "activity",
    "Energy by year, region, appliance, fuel and purpose",
    (*CELL, ENERGY_TJ, ENERGY_SE, _HELD, HOUSEHOLDS, QUALITY, BASIS),
    Readers.EVERYONE,
    listed=True,
)
ENERGY_BALANCE = ResultTable(
    "energy_balance",
    "The gap to the energy balance, and any scaling",
    (
        YEAR,
        text("fuel", "A fuel, or wood, solid or liquid."),
        number("unscaled_tj", "The study's energy before any scaling.", "TJ"),
        ENERGY_SE,
        *interval("TJ", of="its"),
        number("balance_tj", "The balance's figure.", "TJ"),
        number("gap_tj", "The study's figure less the balance's.", "TJ"),
        number("gap_share", "The gap as a share of the balance."),
        number("factor", "What the survey's energy was multiplied by."),
        text("basis", "compared, scaled, followed, carried, filled or divided."),
        number("trend_gap_share", "How much more than the balance the study has changed since the survey."),
    ),
    Readers.EVERYONE,
    listed=True,
)
ACTIVITY_SHARES = ResultTable(
    "activity_shares",
    "The shares that divided the energy balance in each year",
    (
        YEAR,
        REGION,
        APPLIANCE,
        FUEL,
        number(
            "share", "Of the balance's line for the fuel: the region's if it has one, else the country's."
        ),
        number("se", "The share's standard error."),
        text("basis", "given, interpolated, or extrapolated if the nearest year's share was taken."),
    ),
    Readers.EVERYONE,
    listed=True,
)
ACTIVITY_WAVES = ResultTable(
    "activity_waves",
    "Each survey's energy by appliance",
    (
        SURVEY_YEAR,
        APPLIANCE,
        number("energy_tj", "Net energy, as the survey found it.", "TJ"),
        ENERGY_SE,
        number("stock", "The modelled stock in that year.", "appliances"),
        number("gj_per_appliance", "Over the survey's own count, in equal weather.", "GJ"),
    ),
    Readers.EVERYONE,
)
BACKCAST = ResultTable(
    "backcast",
    "What the series predicts for a wave or the balance without seeing it, beside what was found",
    (
        text("against", "survey or balance."),
        YEAR,
        text("by", "fuel or appliance."),
        text("level", "A group of fuels, a line of the balance, or an appliance."),
        number("predicted_tj", "From the other waves, or the survey's trend at the balance's level.", "TJ"),
        *interval("TJ", "predicted_", "its"),
        number("observed_tj", "The wave's estimate, or the balance's figure.", "TJ"),
        *interval("TJ", "observed_", "its"),
        boolean("missed", "The two differ by more than their errors allow."),
    ),
    Readers.EVERYONE,
    listed=True,
)
ACTIVITY_COUNTS = ResultTable(
    "activity_counts",
    "The number of each type that the series rests on, beside the stock model's",
    (
        YEAR,
        APPLIANCE,
        number("modelled", "The stock model's figure.", "appliances"),
        number("count", "That figure once it is reconciled with the surveys' counts.", "appliances"),
        number("scale", "What the stock and its flows were multiplied by, in all years."),
        text("use_from", "survey, study, family or assumed; or none if the type was left without energy."),
    ),
    Readers.EVERYONE,
)
LIGHTEST_USERS = ResultTable(
    "lightest_users",
    "How unevenly the owners of each type use it, in the last survey that found the type",
    (
        APPLIANCE,
        number("owners", "The share of them that use least.", "0 to 1"),
        number("energy", "Their share of the type's energy.", "0 to 1"),
    ),
)
SURVEY_CELLS = ResultTable(
    "survey_cells",
    "Each survey's energy by region, appliance, fuel and purpose",
    (
        integer("wave", "The year of the survey."),
        REGION,
        APPLIANCE,
        FUEL,
        PURPOSE,
        ENERGY_TJ,
    ),
)
SURVEY_POOLS = ResultTable(
    "survey_pools",
    "The rows of survey_cells that are pooled for compilers, if any cell is thin",
    (
        integer("source", "The row of survey_cells."),
        integer("pool", "Cells with the same number are pooled."),
        number("share", "The cell's share of its pool by the public key.", "0 to 1"),
        boolean("alone", "It is thin, and no pool with the same factors has enough households."),
    ),
)
SURVEY_DWELLINGS = ResultTable(
    "survey_dwellings",
    "The key by which pools are spread over regions",
    (
        integer("wave", "The year of the survey."),
        REGION,
        number("share", "The region's share of all households.", "0 to 1"),
    ),
)
SURVEY_MEMBERS = ResultTable(
    "survey_members",
    "The households behind each row of survey_cells",
    (
        integer("source", "The row of survey_cells."),
        integer("household", "The respondent, numbered through all surveys."),
        number("weight", "Its final weight.", "households"),
    ),
)
SURVEY_UNITS = ResultTable(
    "survey_units",
    "The sampling units of each region, which give its degrees of freedom",
    (
        integer("wave", "The year of the survey."),
        REGION,
        integer("stratum", "The unit's stratum for the variance, numbered within the survey."),
        integer("unit", "A responding cluster or household, numbered within the survey."),
    ),
)
ACTIVITY_CELLS = ResultTable(
    "activity_cells",
    "The series with what each cell's error comes from; see `stock.methods.activity.Activity`",
    (
        *CELL,
        ENERGY_TJ,
        Column("wave", "number", "The survey that the cell comes from.", optional=True),
        integer("source", "The row of activity_deviations for the survey's cell, or -1."),
        number("scale", "What that row is multiplied by."),
        integer("driver", "The row for the relative error of what carried it to its year, or -1."),
        number("given_se", "The standard error of ready-made activity.", "TJ"),
        _HELD,
    ),
)
ACTIVITY_COLUMNS = ResultTable(
    "activity_columns",
    "The last columns of activity_deviations, each of which moves one assumption",
    (text("cause", "As in uncertainty.csv."), boolean("skewed", "The errors of other years multiply.")),
)
ACTIVITY_DEVIATIONS, ACTIVITY_DEVIATIONS_SCALE = replicated(
    "activity_deviations", "The deviations of energy in each replicate, and under each assumption's error"
)
