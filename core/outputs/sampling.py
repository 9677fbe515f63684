"""The tables of a drawn sample, and those that plan the next one."""

from core.outputs.columns import HOUSEHOLD_ID
from core.outputs.declarations import Column, Readers, ResultTable, integer, number, text

_STRATUM = (
    integer("stratum_number", "The stratum, counted from 1."),
    integer("stratum_size", "Its eligible dwellings in the frame.", "dwellings"),
)
_CHANCE = (
    number("inclusion_probability", "The chance of being in the sample.", "0 to 1"),
    number("design_weight", "One over that chance.", "dwellings"),
)
_SIZES = (
    integer("sample_size", "The main sample.", "dwellings"),
    integer("reserve_size", "The reserve.", "dwellings"),
)
_EXPECTED = number("expected_respondents", "The sample times the assumed response rate.", "households")
_CLUSTERS = (
    Column("clusters", "integer", "With two stages: the clusters of the frame.", optional=True),
    Column("clusters_drawn", "integer", "Those in the sample.", optional=True),
    Column("clusters_certain", "integer", "Those of them that were taken with certainty.", optional=True),
)
_PRECISION = number("precision", "Half the expected 95 % interval, as a share of the total.", "0 to 1")

VARIANCES = ResultTable(
    "variances",
    "Mean and spread of wood use and PM2.5 by stratum, to plan the next sample",
    (
        text("variable", "wood_gj or pm25_kg."),
        integer("n", "The respondents.", "households"),
        number("population", "The households that they stand for.", "households"),
        number("mean", "The weighted mean.", "GJ or kg"),
        number("sd", "The weighted standard deviation.", "GJ or kg"),
        number("response_rate", "That of the design's stratum.", "0 to 1"),
    ),
    Readers.STATISTICIANS,
    listed=True,
    further_columns="The stratum columns come first.",
)
ALLOCATION = ResultTable(
    "allocation",
    "Dwellings, sample and reserve in each stratum",
    (
        *_STRATUM,
        *_SIZES,
        *_CHANCE,
        _EXPECTED,
        number("mean", "The mean that the plan assumes, in the unit of its variable."),
        number("sd", "The standard deviation that the plan assumes."),
        *_CLUSTERS,
    ),
    Readers.STATISTICIANS,
    listed=True,
    further_columns="The stratum columns come first.",
)
SAMPLE = ResultTable(
    "sample",
    "The sampled households and the reserve, with their inclusion probabilities",
    (
        HOUSEHOLD_ID,
        *_STRATUM,
        *_CHANCE,
        integer(
            "reserve_order", "0 in the main sample, and else the place in the stratum's or cluster's reserve."
        ),
        text("released", "Whether the household is in the field: yes or no."),
        Column("cluster_number", "integer", "With two stages: the cluster, counted from 1.", optional=True),
        Column("cluster_size", "integer", "Its eligible dwellings in the frame.", "dwellings", optional=True),
        number("cluster_probability", "Its chance of being drawn.", "0 to 1", optional=True),
        text("cluster_certain", "Whether that chance is 1: yes or no.", optional=True),
    ),
    Readers.STATISTICIANS,
    listed=True,
    further_columns="The stratum columns follow the id, and the frame's other columns come last.",
)
DRAW = ResultTable(
    "draw",
    "The draw in one row",
    (
        integer("frame", "The rows of the frame.", "dwellings"),
        integer("eligible", "Those that could be drawn.", "dwellings"),
        integer("strata", "The number of strata."),
        integer("seed", "The seed of the draw."),
        *_SIZES,
        _EXPECTED,
        _PRECISION,
        *_CLUSTERS,
    ),
)
REGION_PRECISION = ResultTable(
    "region_precision",
    "Each region's planned sample and precision, beside those of a sample for the nation alone",
    (
        text("region", "A level of the column in sampling.region."),
        integer("dwellings", "Its eligible dwellings in the frame.", "dwellings"),
        integer("sample_size", "The main sample, as planned.", "dwellings"),
        _EXPECTED,
        _PRECISION,
        integer("sample_size_national", "The same if only the nation's precision counted.", "dwellings"),
        number("expected_respondents_national", "The respondents of that sample.", "households"),
        number("precision_national", "The region's precision in that sample.", "0 to 1"),
    ),
    Readers.STATISTICIANS,
    listed=True,
)
