"""The tables and files of the residential inventory."""

from core.outputs.columns import (
    APPLIANCE,
    BASIS,
    CELL,
    EMISSION_KG,
    ENERGY_SE,
    ENERGY_TJ,
    FUEL,
    HOUSEHOLDS,
    NOT_ESTIMATED_SHARE,
    NOTATION,
    POLLUTANT,
    QUALITY,
    ROW_UNIT,
    YEAR,
    interval,
)
from core.outputs.declarations import Column, Readers, ResultFile, ResultTable, boolean, integer, number, text

# The pollutants are shared out among so many interval stages, which workers can run side by side.
INTERVAL_PARTS = ("gases", "particles", "metals", "organics")

_QUANTITY = text("quantity", "energy, or a pollutant.")
_UNIT = text("unit", "TJ or kg.")
_YEARLY_TOTAL = (
    YEAR,
    _QUANTITY,
    number("value", "The total. It is empty where there is a notation key.", ROW_UNIT),
    _UNIT,
    number("sampling_se", "Its sampling error.", ROW_UNIT),
    *interval(ROW_UNIT),
    NOTATION,
    NOT_ESTIMATED_SHARE,
    HOUSEHOLDS,
    QUALITY,
    BASIS,
)
FACTOR_ORIGIN = (
    text("factor_source", "The set and table that the factor comes from."),
    text("factor_note", "Any fallback or adjustment."),
)
AGAINST_DEFAULT = (
    number("implied", "Emission over the energy that has a factor.", ROW_UNIT),
    text("unit", "The unit of the default."),
    number("default", "The Guidebook's default factor.", ROW_UNIT),
    *interval(ROW_UNIT, "default_", "its"),
    text("verdict", "within, above or below that interval."),
)


def applied_factor(*keys: Column) -> tuple[Column, ...]:
    return (
        APPLIANCE,
        FUEL,
        integer("first_year", "The first year in which it holds.", filled=True),
        integer("last_year", "The last such year.", filled=True),
        *keys,
        POLLUTANT,
        number("kg_per_tj", "The factor with every adjustment.", "kg/TJ"),
        NOTATION,
        *FACTOR_ORIGIN,
        number("value", "The factor as its source prints it.", ROW_UNIT),
        text("unit", "The printed unit."),
        *interval(ROW_UNIT, of="its printed"),
        text("reference", "The study that the source cites."),
        text("factor_set", "The name of its set."),
        text("kind", "Its class of technology in that set."),
        text("name", "Its name, by which emissions.accepted takes it."),
        text("fault", "Why it is flagged, if it is."),
        text("draw", "Factors with the same text here share their random draws."),
        integer("table", "Rows with the same number have the same factors.", filled=True),
        text("condensables", "For particles: included, excluded, unknown, or mixed.", optional=True),
        text("fallback", "The codes of its rows in factor_fallbacks, joined by |.", optional=True),
    )


def objections(name: str) -> ResultTable:
    about = "The flagged factors that someone must accept before the run is published"
    return ResultTable(name, about, (text("text", "The factor and its fault."),))


SUMMARY = ResultTable(
    "summary",
    "Energy and each pollutant by year, with intervals",
    _YEARLY_TOTAL,
    Readers.EVERYONE,
    listed=True,
)
EMISSIONS = ResultTable(
    "emissions",
    "Emissions by year, region, appliance, fuel and purpose",
    (*CELL, POLLUTANT, EMISSION_KG, NOTATION, *FACTOR_ORIGIN, QUALITY),
    Readers.EVERYONE,
    listed=True,
)
GREENHOUSE_GASES = ResultTable(
    "greenhouse_gases",
    "CO2, CH4 and N2O by year, with CO2 from wood as a memo item",
    _YEARLY_TOTAL,
    Readers.EVERYONE,
    listed=True,
)
CRT = ResultFile(
    "crt_1a4bi.csv",
    "The greenhouse gas table of residential combustion, CRT 1.A.4.b.i, for every year",
    (SUMMARY,),
    columns=(
        YEAR,
        text("fuel_class", "liquid, solid, gaseous, other_fossil, peat, biomass or total."),
        number("consumption_tj", "Net energy. The total includes biomass.", "TJ"),
        number("co2_t_per_tj", "The implied factor of CO2. The total's leaves biomass out.", "t/TJ"),
        number("ch4_kg_per_tj", "The implied factor of CH4.", "kg/TJ"),
        number("n2o_kg_per_tj", "The implied factor of N2O.", "kg/TJ"),
        number("co2_kt", "The emission of CO2. The total leaves biomass out.", "kt"),
        number("ch4_kt", "The emission of CH4.", "kt"),
        number("n2o_kt", "The emission of N2O.", "kt"),
        text("consumption_notation", "NE, NO, NA or IE, where the consumption is empty."),
        text("co2_notation", "The key in place of CO2 and its implied factor."),
        text("ch4_notation", "The same for CH4."),
        text("n2o_notation", "The same for N2O."),
        boolean("co2_is_memo", "The row's CO2 is a memo item."),
        text("fuels", "The fuels in the row, joined by |."),
        text("note", "How a fuel was classed, or what a figure leaves out."),
    ),
)
FUEL_BY_APPLIANCE = ResultFile(
    "fuel_by_appliance.csv",
    "National fuel use by year, appliance and fuel, with intervals",
    (SUMMARY,),
    listed=False,
    columns=(YEAR, APPLIANCE, FUEL, ENERGY_TJ, ENERGY_SE, *interval("TJ"), NOTATION, HOUSEHOLDS, QUALITY),
)
FACTORS_BY_YEAR = ResultFile(
    "factors_by_year.csv",
    "The factor of every substance, for each year, appliance and fuel that is burnt",
    (SUMMARY,),
    listed=False,
    columns=(
        *(YEAR, APPLIANCE, FUEL, POLLUTANT),
        number("factor", "The factor with every adjustment, per net energy.", ROW_UNIT),
        text("unit", "The usual unit of the substance's factors, such as g/GJ."),
        number("kg_per_tj", "The same factor in one unit for all.", "kg/TJ"),
        NOTATION,
        *FACTOR_ORIGIN,
    ),
)
TREND = ResultTable(
    "trend",
    "Each year's change from the base year, with intervals",
    (
        YEAR,
        _QUANTITY,
        _UNIT,
        integer("base_year", "The year that it is compared with.", filled=True),
        number("change", "The change from the base year.", ROW_UNIT),
        *interval(ROW_UNIT, of="its"),
        number("change_share", "The change as a share of the base year's figure."),
        *interval("", "share_", "its"),
        BASIS,
    ),
    Readers.EVERYONE,
)
UNCERTAINTY = ResultTable(
    "uncertainty",
    "What each source of error contributes to a yearly total",
    (
        YEAR,
        POLLUTANT,
        text(
            "cause",
            "sampling, stock, calorific, replacement, use, weather, drift, balance, ready_made or factor.",
        ),
        text("name", "The source of error."),
        number("share", "Its share of the total's variance.", "0 to 1"),
    ),
    Readers.EVERYONE,
)
JUMPS = ResultTable(
    "jumps",
    "Large changes from one year to the next, with their causes",
    (
        YEAR,
        _QUANTITY,
        number("before", "The total in the year before.", ROW_UNIT),
        number("after", "The total in this year.", ROW_UNIT),
        number("difference", "The sum of the next three.", ROW_UNIT),
        number("activity", "The part from the energy of each group of fuels.", ROW_UNIT),
        number("appliance_mix", "The part from the appliances that burn it.", ROW_UNIT),
        number("factors", "The part from the factors.", ROW_UNIT),
        _UNIT,
        number("change_share", "The difference as a share of the year before."),
    ),
    Readers.EVERYONE,
)
IMPLIED_FACTORS = ResultTable(
    "implied_factors",
    "Emission over energy, beside the Guidebook's Tier 1 default and its bounds",
    (YEAR, text("fuel_group", "wood, solid, liquid or gas."), POLLUTANT, *AGAINST_DEFAULT),
    Readers.EVERYONE,
)
FACTORS_USED = ResultTable(
    "factors_used", "Every factor as it was applied, with its source", applied_factor(), Readers.EVERYONE
)
FACTOR_SETS = ResultTable(
    "factor_sets",
    "The sets, their versions, and whether they count condensables",
    (
        text("part", "The set's part in the study, such as factors or overlay."),
        text("name", "Its name, or that of its file."),
        text("title", "Its title."),
        text("version", "Its version."),
        text("digest", "A hash of its content."),
        text("condensables", "included, excluded or unknown; or mixed, if its factors differ."),
        text("condensables_note", "What its source says of them."),
        text("publication", "The publication that it comes from."),
    ),
    Readers.EVERYONE,
)
FACTOR_FALLBACKS = ResultTable(
    "factor_fallbacks",
    "Each appliance and fuel that takes another's factors, and whose",
    (
        APPLIANCE,
        FUEL,
        integer("first_year", "The first year in which it does.", filled=True),
        integer("last_year", "The last such year.", filled=True),
        text(
            "fallback",
            "like_appliance, like_fuel, nearest_fuel, main_set, tier_1, no_installation_year or sulphur.",
        ),
        text("reason", "The same in words."),
        text("pollutants", "Those that it concerns, joined by |."),
        *FACTOR_ORIGIN,
    ),
    Readers.EVERYONE,
)
FACTORS_BY_INSTALLATION = ResultTable(
    "factors_by_installation",
    "The factors by year of installation, and the shares by which they are averaged in each year",
    (
        YEAR,
        APPLIANCE,
        FUEL,
        POLLUTANT,
        text("installed", "The years of installation in words, or not known."),
        number("installed_from", "The first of them, unless they are open at that end."),
        number("installed_to", "The last of them, unless they are open at that end."),
        number("share", "Their share of the energy.", "0 to 1"),
        text("share_from", "stock or survey. It is empty where the years are not known."),
        number("kg_per_tj", "Their factor with every adjustment.", "kg/TJ"),
        NOTATION,
        number("value", "The factor as its source prints it.", ROW_UNIT),
        text("unit", "The printed unit."),
        *FACTOR_ORIGIN,
        text("condensables", "For particles: included, excluded or unknown."),
        text("fault", "Why it is flagged, if it is."),
    ),
    Readers.EVERYONE,
)
OBJECTIONS_TO_FACTORS = objections("objections_to_factors")
ANNEX1_SHEETS = ResultTable("annex1_sheets", "The years of the study's own Annex I workbook", (YEAR,))

_PART_TOTAL = (
    YEAR,
    POLLUTANT,
    EMISSION_KG,
    number("sampling_se", "Its sampling error.", "kg"),
    *interval("kg"),
    NOTATION,
    NOT_ESTIMATED_SHARE,
    HOUSEHOLDS,
    QUALITY,
    BASIS,
)
TOTALS_OF = {
    part: ResultTable(f"totals_{part}", f"The yearly totals of {part}", _PART_TOTAL)
    for part in INTERVAL_PARTS
}
TREND_OF = {
    part: ResultTable(f"trend_{part}", f"The rows of trend for {part}", TREND.columns)
    for part in INTERVAL_PARTS
}
UNCERTAINTY_OF = {
    part: ResultTable(f"uncertainty_{part}", f"The rows of uncertainty for {part}", UNCERTAINTY.columns)
    for part in INTERVAL_PARTS
}
