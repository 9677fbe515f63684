"""The tables of wood by purpose."""

from core.outputs.columns import (
    APPLIANCE,
    ENERGY_SE,
    PURPOSE,
    REGION,
    SURVEY_YEAR,
    interval,
)
from core.outputs.declarations import Readers, ResultTable, boolean, integer, number, text

_METHOD = text("method", "The method of splitting: stated, weather or heat_balance.")
_SHARE_OF_WOOD = (
    PURPOSE,
    number("energy_tj", "Net energy of wood. Add it up within one method only.", "TJ"),
    ENERGY_SE,
    number("share", "The purpose's share of the group's wood.", "0 to 1"),
    number("share_se", "Its sampling error.", "0 to 1"),
    *interval("0 to 1", "share_", "its"),
    integer("households", "The respondents who burn wood in the group."),
    number(
        "above_need_tj",
        "Under heat_balance: the part of the heating that lies above the heat need. Empty if none was found.",
        "TJ",
        optional=True,
    ),
    number("above_need_se", "Its sampling error.", "TJ", optional=True),
)

PURPOSES = ResultTable(
    "purposes",
    "Wood by region, appliance and purpose, under each split",
    (SURVEY_YEAR, _METHOD, REGION, APPLIANCE, *_SHARE_OF_WOOD),
    Readers.EVERYONE,
    listed=True,
)
PURPOSE_TOTALS = ResultTable(
    "purpose_totals",
    "Wood by purpose in all, by appliance and by region, with the totals' own errors",
    (
        SURVEY_YEAR,
        _METHOD,
        text("by", "all, appliance or region."),
        text("level", "The appliance or region, or all."),
        *_SHARE_OF_WOOD,
    ),
    Readers.EVERYONE,
)
PURPOSE_CLASSES = ResultTable(
    "purpose_classes",
    "The regression or heat balance behind each class's share",
    (
        SURVEY_YEAR,
        _METHOD,
        APPLIANCE,
        text("fuel_group", "wood, solid, liquid or gas."),
        text("role", "main, secondary, or empty if it was not asked."),
        text("purpose", "What the share is for. The rest is heating."),
        integer("households", "The respondents behind the share."),
        text(
            "outcome",
            "split, cut, too_few, no_spread or too_uncertain. Under heat_balance also heating, above_need, "
            "below_need or assumed.",
        ),
        number("share", "The share as it was used.", "0 to 1"),
        number(
            "fitted_share",
            "The share before it was cut to lie from 0 to 1. Under heat_balance: 1 - need / wood.",
        ),
        number("se", "The fitted share's sampling error."),
        number("mean_gj", "What a household burns.", "GJ"),
        number("constant_gj", "Under weather: the regression's constant.", "GJ"),
        number("gj_per_1000_degree_days", "Under weather: the regression's slope.", "GJ"),
        number("need_gj", "Under heat_balance: a household's need from this class.", "GJ"),
    ),
    Readers.EVERYONE,
)
PURPOSE_METHODS = ResultTable(
    "purpose_methods",
    "What each split assumes, its warnings, and which one the run used",
    (
        SURVEY_YEAR,
        _METHOD,
        boolean("available", "The data allow it."),
        boolean("chosen", "Activity and emissions are split by it."),
        text("assumes", "What it assumes."),
        text("notes", "Its warnings, one to a line, or what it lacks."),
        text("can_tell", "What it can tell.", optional=True),
        text("cannot_tell", "What it cannot tell.", optional=True),
        text(
            "cosiness_asked_of",
            "Of the stated split: the types with an answer on cosiness, joined by |.",
            optional=True,
        ),
    ),
    Readers.EVERYONE,
)
APPLIANCE_PURPOSES = ResultTable(
    "appliance_purposes",
    "How each row of the appliance table is split by purpose",
    tuple(number(name, "Its share.", "0 to 1") for name in ("heating", "cosiness", "other", "unsplit")),
)
