"""The tables of scenarios."""

from core.catalogues import SUBSTANCES
from core.outputs.columns import APPLIANCE, ENERGY_TJ, FUEL, NOT_ESTIMATED_SHARE, ROW_UNIT, UNIT, YEAR
from core.outputs.declarations import Readers, ResultTable, boolean, integer, number, text

_SCENARIO = text("scenario", "The scenario's name, or baseline.")

SCENARIOS = ResultTable(
    "scenarios",
    "Each scenario's stock, heat, wood and emissions beside the baseline's",
    (
        _SCENARIO,
        YEAR,
        text(
            "quantity",
            "A pollutant, a greenhouse gas, wood, energy, useful_heat, other_heat, stock or removed. CO2 "
            "leaves out CO2_biomass, which is a memo item.",
        ),
        UNIT,
        number("value", "The figure in this scenario.", ROW_UNIT),
        number("baseline", "The figure in the baseline.", ROW_UNIT),
        number("change", "The scenario's figure less the baseline's.", ROW_UNIT),
        number("change_share", "The change as a share of the baseline."),
        number("change_lower", "The lower end of a pollutant's 95 % interval, for factors alone.", ROW_UNIT),
        number("change_upper", "The upper end of the same.", ROW_UNIT),
        number("cumulative_change", "The change summed over the years so far.", ROW_UNIT),
        text("notation", "A key such as NE or NA, where no fuel has a factor."),
        NOT_ESTIMATED_SHARE,
    ),
    Readers.EVERYONE,
    listed=True,
)
SCENARIO_STOCK = ResultTable(
    "scenario_stock",
    "Stock, sales, removals and useful heat by scenario and appliance",
    (
        _SCENARIO,
        YEAR,
        APPLIANCE,
        number("stock", "Owned at the end of the year.", "appliances"),
        number("sales", "Installations, with the replacements of those removed.", "appliances"),
        number("removed", "Those removed by scrappage and bans.", "appliances"),
        number("retirements", "Those worn out. It is empty in the base year.", "appliances"),
        number("useful_heat_tj", "It is empty where the study has no activity.", "TJ"),
        boolean("stock_modelled", "If not, the stock counts its replacements alone."),
    ),
    Readers.EVERYONE,
)
SCENARIO_ACTIVITY = ResultTable(
    "scenario_activity",
    "Energy by scenario, appliance and fuel",
    (_SCENARIO, YEAR, APPLIANCE, FUEL, ENERGY_TJ),
    Readers.EVERYONE,
)
SCENARIO_FUELS = ResultTable(
    "scenario_fuels",
    "What each fuel follows in each scenario, and which fuels are held constant",
    (
        _SCENARIO,
        FUEL,
        text("course", "path, stock_model, heat_growth or constant."),
        text("path_of", "The scenario whose path it follows: its own, or baseline."),
        integer("constant_from", "The year at whose level a constant fuel is held."),
        number("base_year_tj", "Its energy in the base year.", "TJ"),
        number("last_year_tj", "Its energy in the scenarios' last year.", "TJ"),
        number("unmodelled_share", "The part that types with no stock model burn at the start.", "0 to 1"),
    ),
    Readers.EVERYONE,
)
SCENARIO_FACTORS = ResultTable(
    "scenario_factors",
    "The factors of each scenario, year, appliance and fuel",
    (
        *(_SCENARIO, YEAR, APPLIANCE, FUEL),
        *(number(name, "It is empty where there is a notation key.", "kg/TJ") for name in SUBSTANCES),
    ),
)
SCENARIO_COHORTS = ResultTable(
    "scenario_cohorts",
    "The fitted national cohorts that scenarios start from",
    (
        integer("installed", "The year of installation."),
        number("counted", "The year in which an opening stock was counted."),
        number("units", "The cohort's size.", "appliances"),
        APPLIANCE,
        text("lifetime", "The type's lifetime, as JSON."),
    ),
)
SCENARIO_AGES = ResultTable(
    "scenario_ages",
    "Each type's years of installation in each scenario, for the factors that follow them",
    (
        _SCENARIO,
        YEAR,
        APPLIANCE,
        integer("installed_year", "The year of installation.", filled=True),
        number("share", "Of the type's energy. Without a stock model, only replacements have one.", "0 to 1"),
    ),
)
