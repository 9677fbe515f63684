"""Warnings about the national grid and its key."""

from core.warnings.kinds import WarningKind

REGISTER_HAS_GAPS = WarningKind(
    "register_has_gaps",
    "Rows of the register lack a value, and something stands in for it. The share is of its dwellings.",
    "local.buildings",
    public=False,
)
REGISTER_OUTSIDE_SURVEY_RANGE = WarningKind(
    "register_outside_survey_range",
    "Rows of the register have an area or degree days beyond the survey's. The share is of its dwellings.",
    "local.buildings",
    public=False,
)
REGISTER_REGIONS_DIFFER = WarningKind(
    "register_regions_differ",
    "The register lacks regions, or has some that the activity has not.",
    "local.buildings",
)
MAIN_HEATING_NAMES_NO_FUEL = WarningKind(
    "main_heating_names_no_fuel",
    "Some of the register's words for main heating name no fuel, and are taken to burn none.",
    "local.buildings",
)
FUEL_SPREAD_OVER_ALL_PLACES = WarningKind(
    "fuel_spread_over_all_places",
    "The key does not say where a fuel is burnt, so it goes to all places. The share is of the energy.",
    "local.buildings",
    public=False,
)
REGISTER_COVERS_PART = WarningKind(
    "register_covers_part",
    "The register is not scaled to the inventory, so the grid does not hold all of it.",
    "local.scale_to_survey",
    public=False,
)
MUNICIPALITIES_FOLLOW_INVENTORY = WarningKind(
    "municipalities_follow_inventory",
    "The inventory differs from the survey, and the municipalities' rates are scaled to it.",
    "local.municipalities",
)
MUNICIPALITIES_LACK_ENERGY = WarningKind(
    "municipalities_lack_energy",
    "The municipalities leave out energy that no respondent burns. The share is of the inventory's.",
    "local.municipalities",
    public=False,
)
