"""The warnings of factors, emissions, maps and plants."""

from core.warnings.kinds import WarningKind

FACTOR_FINDING = WarningKind(
    "factor_finding", "The check of a set of factors found something to look at.", "emissions.factors"
)
FLAGGED_FACTOR_ACCEPTED = WarningKind(
    "flagged_factor_accepted", "The run uses a flagged factor that the study accepts.", "emissions.accepted"
)
FLAGGED_FACTOR = WarningKind(
    "flagged_factor", "The run uses a flagged factor, and cannot be published as it is.", "emissions.accepted"
)
TIER_1_FALLBACK = WarningKind(
    "tier_1_fallback",
    "Appliances with no Tier 2 class take Tier 1 factors. The share is of the energy.",
    "emissions.overlay",
)
PELLET_FACTORS_FOR_OTHER_WOOD = WarningKind(
    "pellet_factors_for_other_wood",
    "A pellet appliance burns other wood, but takes the factors for pellets. The share is of the energy.",
    "emissions.overlay",
    private_share=True,
)
FACTORS_MISSING = WarningKind(
    "factors_missing",
    "Some fuels have no factor for a pollutant. The share is a mean over the pollutants.",
    "emissions.overlay",
    private_share=True,
)
FACTOR_BOUNDS_ASSUMED = WarningKind(
    "factor_bounds_assumed",
    "Factors with no usable bounds take assumed ones. The share is a mean over the pollutants.",
    "emissions.assumed_range",
    private_share=True,
)
PARTICLE_SIZES_ALIGNED = WarningKind(
    "particle_sizes_aligned",
    "Particle factors were moved so that no finer size is above a coarser one.",
    "emissions.overlay",
)
PARTICLE_SIZES_CROSS = WarningKind(
    "particle_sizes_cross", "A finer size of particles comes out above a coarser one.", "emissions.factors"
)
OVERLAY_UNUSED = WarningKind(
    "overlay_unused", "No factor of the national set fits the study.", "emissions.overlay"
)
UNSIZED_PM_UNUSED = WarningKind(
    "unsized_pm_unused",
    "Factors for particles of unknown size were not applied.",
    "emissions.unsized_pm_is_fine",
)
CONDENSABLES_MIXED = WarningKind(
    "condensables_mixed",
    "A total of particles mixes factors with and without condensables, or may do so.",
    "emissions.particles",
)
CONDENSABLES_NOT_AS_ASKED = WarningKind(
    "condensables_not_as_asked",
    "Some particle factors are not known to be of the kind that the study asks for.",
    "emissions.particles",
)
CONDENSABLES_MISSTATED = WarningKind(
    "condensables_misstated",
    "What the study states of a set's condensables contradicts the set's source.",
    "emissions.condensables",
)
FACTORS_FALL_BACK = WarningKind(
    "factors_fall_back",
    "Some appliances and fuels have no factor of their own, and take another's. "
    "The share is a mean over the pollutants.",
    "emissions.overlay",
    private_share=True,
)
SO2_ABOVE_SULPHUR = WarningKind(
    "so2_above_sulphur", "A factor of SO2 was lowered to what the fuel's sulphur can give.", "fuels"
)
INSTALLATION_YEARS_FROM_SURVEY = WarningKind(
    "installation_years_from_survey",
    "Types with no stock model take their years of installation from the survey.",
    "stock.lifetimes",
)
INSTALLATION_YEARS_THIN = WarningKind(
    "installation_years_thin",
    "A factor's years of installation hold too few households to be published as they are.",
    "reporting.min_households",
)
ADJUSTMENT_UNUSED = WarningKind(
    "adjustment_unused", "A rule for poor firing or abatement changes nothing.", "emissions"
)
POOR_FIRING_WITHOUT_PARTICLES = WarningKind(
    "poor_firing_without_particles", "A rule for poor firing does not change PM2.5.", "emissions.poor_firing"
)
SERIES_JUMPS = WarningKind(
    "series_jumps", "A total changes greatly from one year to the next.", "reporting.jump"
)
WORKBOOK_LACKS_YEARS = WarningKind(
    "workbook_lacks_years", "The Annex I workbook has no sheet for some years.", "reporting.workbook"
)
WORKBOOK_PROJECTION_NOT_FILLED = WarningKind(
    "workbook_projection_not_filled",
    "No scenario fills some sheets of the Annex I workbook's later years.",
    "reporting.with_measures",
)
WORKBOOK_PROJECTION_TO_CHECK = WarningKind(
    "workbook_projection_to_check",
    "A sheet of projections was filled from something that its head does not name.",
    "reporting.projection",
)
WORKBOOK_SUMS_BY_NOTES = WarningKind(
    "workbook_sums_by_notes",
    "The Annex I workbook adds up rows by their Notes, which filling changes.",
    "reporting.workbook",
)
WORKBOOK_KEYS_KEPT = WarningKind(
    "workbook_keys_kept",
    "The Annex I workbook keeps its own notation keys where the run has figures.",
    "reporting.overwrite_keys",
)
WORKBOOK_FIGURES_REPLACED_BY_KEYS = WarningKind(
    "workbook_figures_replaced_by_keys",
    "The Annex I workbook had figures where the run has only notation keys.",
    "reporting.workbook",
)
WORKBOOK_LACKS_FUEL_COLUMNS = WarningKind(
    "workbook_lacks_fuel_columns", "Sheets of the Annex I workbook lack fuel columns.", "reporting.workbook"
)
WORKBOOK_TOTALS_NOT_UPDATED = WarningKind(
    "workbook_totals_not_updated",
    "The national total of the Annex I workbook is no formula, and holds the old figures.",
    "reporting.workbook",
)
PREVIOUS_HAS_PROJECTIONS = WarningKind(
    "previous_has_projections",
    "Sheets of the previous submission are projections, and are not compared.",
    "reporting.previous",
)
RATES_LEAVE_OUT_HOUSEHOLDS = WarningKind(
    "rates_leave_out_households",
    "Local rates leave out households with an empty value. The share is by weight.",
    public=False,
)
PREDICTORS_MISSING = WarningKind(
    "predictors_missing", "The model of fuel use lacks some of its usual predictors.", "local.predictors"
)
REGISTER_DIFFERS_FROM_SURVEY = WarningKind(
    "register_differs_from_survey",
    "The building register and the survey differ in a region's dwellings.",
    "local.buildings",
)
REGION_WITHOUT_BUILDINGS = WarningKind(
    "region_without_buildings",
    "A region has no places in the register, so its emissions are off the grid.",
    "local.buildings",
)
BOILER_CLASS_ASSUMED = WarningKind(
    "boiler_class_assumed",
    "Wood boilers that lack tank or certified are taken to have neither.",
    "local.chimneys",
    public=False,
)
CHIMNEY_COLUMN_WITHOUT_EFFECT = WarningKind(
    "chimney_column_without_effect",
    "A column of the chimney register makes no difference under the study's factors.",
    "emissions.overlay",
)
SQUARE_FACTOR_UNRESOLVED = WarningKind(
    "square_factor_unresolved", "A particle factor of the squares method is unresolved."
)
SQUARE_ENERGY_TAKEN_OUT = WarningKind(
    "square_energy_taken_out", "Some of the squares' energy was taken out.", "local.fuel_squares"
)
POINTS_OFF_GRID = WarningKind(
    "points_off_grid",
    "Some points are off the grid. The share is of the quantity that the text names.",
    "local.area",
    public=False,
)
LOCAL_FACTORS_MISSING = WarningKind(
    "local_factors_missing", "Local figures leave out fuels that have no factor.", "local.pollutants"
)
PLANT_FACTORS_MISSING = WarningKind(
    "plant_factors_missing", "Some plants have no factor for a pollutant.", "plants.factors"
)
FACILITY_SIZES_DERIVED = WarningKind(
    "facility_sizes_derived",
    "Particle sizes that a facility does not report follow from those that it does.",
    "plants.facilities",
)
FACILITY_FACTORS_OUTSIDE_BOUNDS = WarningKind(
    "facility_factors_outside_bounds",
    "Facility reports imply factors outside the default bounds.",
    "plants.facilities",
)
BOILER_COLUMNS_UNREAD = WarningKind(
    "boiler_columns_unread", "Some columns of the boiler table were not read."
)
BOILER_EFFICIENCY_ASSUMED = WarningKind(
    "boiler_efficiency_assumed", "A boiler's fuel rate rests on an assumed efficiency.", "boilers.efficiency"
)
SULPHUR_BINDING_UNKNOWN = WarningKind(
    "sulphur_binding_unknown",
    "No sulphur is taken as bound in the ash of a fuel that the code does not list.",
)
BOILER_BAP_NOT_ESTIMATED = WarningKind(
    "boiler_bap_not_estimated", "A boiler lacks the figures that benzo(a)pyrene needs."
)
BOILER_LOADS_EXCEED_RATING = WarningKind(
    "boiler_loads_exceed_rating", "Fuels that a boiler burns together come to more than its rating."
)
BOILER_HOURS_EXCEED_YEAR = WarningKind(
    "boiler_hours_exceed_year", "A boiler's hours come to more than a year."
)
TRIAL_LACKS_INSTALLATION_YEARS = WarningKind(
    "trial_lacks_installation_years", "A trial of factors cannot use the survey's years of installation."
)
