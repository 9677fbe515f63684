"""The tables of weights and estimates."""

from core.outputs.columns import APPLIANCE, FUEL, HOUSEHOLD_ID, interval, replicated
from core.outputs.declarations import Column, Readers, ResultFile, ResultTable, boolean, integer, number, text

OF_VARIABLE = "that of the variable"
ESTIMATE_KEYS = (
    text("statistic", "total, mean, proportion, ratio, median or quantile."),
    text("variable", "What is estimated."),
    text("denominator", "What a ratio divides by."),
    text("by", "The columns that make the domains, joined by |."),
    text("level", "The domain's values in those columns, joined by |."),
)
_FIGURES = (
    number("estimate", "The estimate.", OF_VARIABLE),
    number("se", "Its standard error.", OF_VARIABLE),
    *interval(OF_VARIABLE),
    integer("n", "The respondents in the domain.", "households"),
    text("category", "The category of a proportion, or the probability of a quantile."),
)
_IMPUTED = number(
    "imputed_share",
    "The share of all the domain's households, by weight, that have an imputed value. "
    "It is not a share of the estimate, which may be larger.",
    "0 to 1",
)
# A run that version 0.1 stored lacks these.
_SUPPORT = (
    text("where", "The conditions that its households meet.", optional=True),
    Column("degrees_of_freedom", "integer", "Those of the interval. With 0 there is none.", optional=True),
    Column(
        "contributors",
        "integer",
        "The respondents whose value is not zero, or who are in the category.",
        "households",
        optional=True,
    ),
    text("quality", "weak or empty. For compilers also withheld.", optional=True),
)
_MARKS = (
    boolean("withheld", "The row in the same place rests on too few households, or covers one that does."),
    boolean("regional", "Its domains lie within regions, or are made of regions."),
    boolean("selective", "Its conditions choose regions, or its domains follow appliances or fuels."),
    text("chosen_by", "The variables of its domains and conditions, joined by |."),
    integer("asked", "Which of the study's estimates it belongs to, counted from 0."),
)

ESTIMATES = ResultTable(
    "estimates",
    "The survey's estimates, with intervals",
    (
        *ESTIMATE_KEYS,
        *_FIGURES,
        number("deff", "The design effect."),
        number("effective_n", "n over the design effect.", "households"),
        _IMPUTED,
        number("se_as_observed", "The standard error, had imputed values been answers.", OF_VARIABLE),
        *_SUPPORT,
    ),
    Readers.EVERYONE,
    listed=True,
)
ESTIMATES_WITHHELD = ResultTable(
    "estimates_withheld", "Which rows of estimates compilers may not see", _MARKS
)
PUBLICATION_TABLES = ResultTable(
    "publication_tables",
    "The cells and totals of the publication tables",
    (
        integer("table", "The table's number, counted from 1.", filled=True),
        text("title", "The table's title."),
        text("row", "The label of the cell's row, or Total."),
        text("column", "The label of its column, or Total. It is empty in a table of one column."),
        number("rounded", "The estimate, rounded to what its error supports.", "see unit"),
        *interval("see unit", "rounded_", "its"),
        text("unit", "% for a proportion, and that of a derived variable. Otherwise empty."),
        integer("decimals", "The digits kept after the point: -2 for hundreds."),
        *ESTIMATE_KEYS,
        *_FIGURES,
        _IMPUTED,
        *_SUPPORT,
        text("rows_by", "The heading of the rows."),
        text("columns_by", "The heading of the columns."),
        integer("row_number", "The row's place in the table.", filled=True),
        integer("column_number", "The column's place in the table.", filled=True),
    ),
    Readers.EVERYONE,
)
PUBLICATION_WITHHELD = ResultTable(
    "publication_withheld",
    "Which rows of publication_tables compilers may not see",
    (*_MARKS, integer("source", "The row of estimates that has the same figure, or -1 for a total.")),
)
PUBLICATION_WORKBOOK = ResultFile(
    "publication_tables.xlsx",
    "The publication tables, each with its sample size and method",
    (PUBLICATION_TABLES,),
)
APPLIANCE_FACTORS = ResultTable(
    "appliance_factors",
    "The factors of each row of the appliance table in the survey year",
    (),
    further_columns="It has a column in kg per GJ for each pollutant that an estimate names.",
)
WEIGHTS = ResultTable(
    "weights",
    "Each respondent's final weight",
    (HOUSEHOLD_ID, number("weight", "The households that it stands for.", "households")),
    Readers.STATISTICIANS,
    listed=True,
)
REPLICATES, REPLICATES_SCALE = replicated("replicates", "The final weights, as respondents by replicates")
APPLIANCES = ResultTable(
    "appliances",
    "The appliance table that the study's rules made",
    (
        HOUSEHOLD_ID,
        APPLIANCE,
        FUEL,
        number("amount", "The fuel burnt in a year.", "see unit"),
        text("unit", "The amount's unit."),
        integer("rule", "The rule that made the row, counted from 1."),
    ),
    Readers.STATISTICIANS,
    listed=True,
    further_columns="It also has the optional columns of an appliance table that the rules fill.",
)
