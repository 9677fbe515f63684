"""The warnings of tables, samples, weights and estimates."""

from core.warnings.kinds import WarningKind

FRAME_VALUE_UNSEEN = WarningKind(
    "frame_value_unseen", "A condition on the frame names a value that no row has.", "sampling.eligible"
)
FRAME_ROWS_LEFT_OUT = WarningKind(
    "frame_rows_left_out", "Dwellings with an empty cell were left out of the frame.", "sampling.eligible"
)
FRAME_LEVEL_UNKNOWN = WarningKind(
    "frame_level_unknown",
    "Dwellings with an empty stratum cell were given a level of their own.",
    "sampling.strata",
)
FULL_RESPONSE_ASSUMED = WarningKind(
    "full_response_assumed", "The sample size assumes that every household answers.", "sampling.response_rate"
)
VARIANCES_WITHOUT_STRATA = WarningKind(
    "variances_without_strata",
    "All strata get the same variance, since its table has no stratum column.",
    "sampling.variances",
)
FRAME_VARIABLE_EMPTY = WarningKind(
    "frame_variable_empty", "Dwellings with no value are left out of the variances.", "sampling.variable"
)
VARIANCES_BORROWED = WarningKind(
    "variances_borrowed",
    "Strata with too few households take the variance of a wider group.",
    "sampling.least_respondents",
)
DEFAULT_SEED = WarningKind(
    "default_seed",
    "The draw has the default seed, which other surveys of the frame may share.",
    "sampling.seed",
)
THIN_STRATA = WarningKind("thin_strata", "Some strata can expect under two respondents.", "sampling.minimum")
STRATA_WITHOUT_SPREAD = WarningKind(
    "strata_without_spread",
    "The plan counts on no error in strata that showed no spread.",
    "sampling.minimum",
)
FRAME_COLUMNS_REPLACED = WarningKind(
    "frame_columns_replaced", "The sample's own columns replace those of the frame with the same names."
)
WEIGHTS_MISS_FRAME = WarningKind(
    "weights_miss_frame",
    "The design weights do not add up to the frame that the sample was drawn from.",
    "design.population",
)
STRATUM_ABSENT = WarningKind(
    "stratum_absent", "A stratum of the draw has no row in the household table.", "households.file"
)
RESERVE_OUT_OF_ORDER = WarningKind("reserve_out_of_order", "The reserve was not used in its order.")
NO_WEIGHTS = WarningKind(
    "no_weights",
    "The design has no weight and no population, so each household counts once.",
    "design.weight",
    public=True,
)
WEIGHTS_MISS_POPULATION = WarningKind(
    "weights_miss_population", "The weights do not add up to the population.", "design.weight"
)
STRATA_WITHOUT_RESPONDENTS = WarningKind(
    "strata_without_respondents", "Strata where nobody responded were joined to a neighbour.", "design.strata"
)
LARGE_NONRESPONSE_FACTORS = WarningKind(
    "large_nonresponse_factors", "Nonresponse raises some weights far more than the rest.", "nonresponse"
)
CLASSES_WITHOUT_RESPONDENTS = WarningKind(
    "classes_without_respondents",
    "Classes with nobody to take the weight gave it to a neighbour.",
    "nonresponse.classes",
)
LONELY_STRATA = WarningKind(
    "lonely_strata",
    "Some strata have one responding unit, and so no variance of their own. The share is by weight.",
    "design.lonely_strata",
)
TOTALS_ADDED_UP = WarningKind(
    "totals_added_up",
    "A PxWeb table was added up over a variable that the survey lacks.",
    "calibration.pxweb.select",
)
TOTALS_OF_OTHER_YEAR = WarningKind(
    "totals_of_other_year",
    "The known totals are for another year than the survey.",
    "calibration.totals",
    public=True,
)
LEVEL_TAKEN_AS_TOTAL = WarningKind(
    "level_taken_as_total", "A level of a PxWeb table is the sum of the others, and was taken as their total."
)
MARGINS_SCALED = WarningKind(
    "margins_scaled",
    "The margins differ slightly in their sums, and were scaled to the first.",
    "calibration.totals",
)
NEGATIVE_WEIGHTS = WarningKind(
    "negative_weights", "Linear calibration made some weights negative.", "calibration.method"
)
TRIMMED_BEYOND_BOUNDS = WarningKind(
    "trimmed_beyond_bounds", "Trimming moved weights beyond the bounds of calibration.", "calibration.bounds"
)
CALIBRATION_MOVED_POPULATION = WarningKind(
    "calibration_moved_population",
    "Calibration moved the number of households by over a quarter.",
    "calibration.totals",
)
ADJUSTMENT_TAKEN_AS_FIXED = WarningKind(
    "adjustment_taken_as_fixed", "Linearised errors take the nonresponse step as fixed.", "design.replicates"
)
ELIGIBILITY_ERROR_LEFT_OUT = WarningKind(
    "eligibility_error_left_out",
    "The errors may leave out that the number of eligible households is estimated.",
    "calibration.totals",
)
SECOND_STAGE_LEFT_OUT = WarningKind(
    "second_stage_left_out", "The errors take each cluster as fully observed.", "design.population"
)
REPLICATE_BOUNDS_WIDENED = WarningKind(
    "replicate_bounds_widened",
    "Some replicates needed wider bounds to meet the totals.",
    "calibration.bounds",
)
REPLICATES_MISS_TOTALS = WarningKind(
    "replicates_miss_totals", "Some replicates lost every respondent of a level.", "calibration.totals"
)
PROPENSITY_NOT_CONVERGED = WarningKind(
    "propensity_not_converged",
    "The propensity model did not converge in some replicates.",
    "nonresponse.predictors",
)
REPLICATES_MISNUMBERED = WarningKind(
    "replicates_misnumbered",
    "The supplied replicate weights are not numbered from 1 without a gap.",
    "design.replicates.prefix",
)
JACKKNIFE_SCALE_ASSUMED = WarningKind(
    "jackknife_scale_assumed", "A supplied jackknife is taken as unstratified.", "design.replicates.scale"
)
REPLICATES_EMPTY_A_STRATUM = WarningKind(
    "replicates_empty_a_stratum", "Some replicates leave a stratum without respondents.", "design.replicates"
)
RULE_FITS_NOBODY = WarningKind("rule_fits_nobody", "An appliance rule fits no household.", "appliances.rules")
RULE_VALUE_UNSEEN = WarningKind(
    "rule_value_unseen", "An appliance rule names a value that no row has.", "appliances.rules"
)
AMOUNTS_NOT_CAUGHT = WarningKind(
    "amounts_not_caught",
    "No rule catches some of a column's amounts, which are left out.",
    "appliances.rules",
)
AMOUNTS_COUNTED_TWICE = WarningKind(
    "amounts_counted_twice", "Several rules count the same amount.", "appliances.rules"
)
NEGATIVE_AMOUNTS = WarningKind(
    "negative_amounts", "Negative amounts were taken as no fuel, though they may be codes.", "reading"
)
RULE_UNDECIDED = WarningKind(
    "rule_undecided", "Empty cells leave open whether a rule applies.", "appliances.rules"
)
RESPONDENTS_WITHOUT_ROWS = WarningKind(
    "respondents_without_rows", "The table that the rules read lacks some respondents.", "appliances.file"
)
APPLIANCES_OF_NONRESPONDENTS = WarningKind(
    "appliances_of_nonrespondents",
    "Appliances of households that did not respond were left out.",
    "appliances.file",
)
REPEATED_APPLIANCES = WarningKind(
    "repeated_appliances",
    "Rows that repeat an earlier one were counted as further appliances.",
    "appliances.file",
)
IMPLAUSIBLE_AMOUNTS = WarningKind(
    "implausible_amounts", "Some amounts are too large for a home.", "appliances.file"
)
MOISTURE_UNUSED = WarningKind(
    "moisture_unused", "A moisture is given for a fuel that is not wood.", "appliances.file"
)
FUEL_FIGURES_ASSUMED = WarningKind(
    "fuel_figures_assumed",
    "Energy rests on assumed figures of fuels. The share is of a survey's or a table's energy.",
    "fuels",
    public=True,
    private_share=True,
)
TOTALS_SHARED_OUT = WarningKind(
    "totals_shared_out",
    "Totals for several appliances were shared out among them.",
    "purposes.secondary_weight",
)
USE_WEIGHT_UNUSED = WarningKind(
    "use_weight_unused", "A use_weight was passed over, since another appliance of the same total has none."
)
AMOUNT_BESIDE_SHARED_TOTAL = WarningKind(
    "amount_beside_shared_total", "A row with no amount counts on top of its household's shared total."
)
WINSORISED = WarningKind(
    "winsorised", "Winsorising lowered a total. The share is of that total.", "winsorising"
)
COLUMN_IMPUTED = WarningKind(
    "column_imputed",
    "A household column was imputed. The share is of the households, by weight.",
    "imputation.variables",
)
AMOUNTS_IMPUTED = WarningKind(
    "amounts_imputed", "Empty amounts were imputed. The share is of the energy.", "imputation"
)
CLASSES_WIDENED = WarningKind(
    "classes_widened", "Some classes had too few donors, and were widened.", "imputation.least_donors"
)
AMOUNTS_OF_OTHER_TYPES = WarningKind(
    "amounts_of_other_types",
    "A type without any amount borrowed from others with its fuel. The share is of the energy.",
    "imputation",
)
CALIBRATED_ON_IMPUTED = WarningKind(
    "calibrated_on_imputed",
    "The errors take the imputed values of a calibration variable as answered. The share is by weight.",
    "imputation.variables",
)
FEW_DONORS = WarningKind(
    "few_donors", "Some imputed values had few donors, so their error is understated.", "imputation.classes"
)
IMPUTATION_IN_FULL_STRATA = WarningKind(
    "imputation_in_full_strata",
    "The finite-population correction shrinks the variance of imputation too.",
    "design.population",
)
COLUMN_TREATED_ALONE = WarningKind(
    "column_treated_alone",
    "A column is treated for its own estimates, but not for activity.",
    "imputation",
)
QUANTILE_OF_MEANS = WarningKind(
    "quantile_of_means", "Imputed means distort a median or another quantile.", "imputation.method"
)
EMPTY_VALUES_LEFT_OUT = WarningKind(
    "empty_values_left_out",
    "An estimate leaves out households with an empty value. The share is by weight.",
    "imputation.variables",
)
DOMAIN_WITHOUT_RESPONDENTS = WarningKind(
    "domain_without_respondents", "An estimate has no row for a domain where nobody responded.", "estimates"
)
DOMAINS_IMPUTED = WarningKind(
    "domains_imputed", "The errors take imputed domains as answered.", "imputation.variables"
)
ESTIMATE_BLANK = WarningKind(
    "estimate_blank",
    "An estimate is blank, since its values are empty or its denominator is zero.",
    "estimates",
)
ESTIMATE_WITHOUT_ERROR = WarningKind(
    "estimate_without_error",
    "A domain has too few households or sampling units to show an error.",
    "estimates",
)
ESTIMATE_ERROR_ROUGH = WarningKind(
    "estimate_error_rough", "Some replicates leave a domain empty, so its error is rough.", "estimates"
)
PURPOSE_LEAVES_OUT_UNSPLIT = WarningKind(
    "purpose_leaves_out_unsplit",
    "An estimate of one purpose leaves out the energy that is not split.",
    "activity.split",
)
EXPORT_WITHOUT_PERSONAL = WarningKind(
    "export_without_personal", "The export leaves out columns of personal data."
)
EXPORT_WITHOUT_COLUMNS = WarningKind(
    "export_without_columns", "The export leaves out unreadable or renamed columns."
)
WAVE_NOT_CALIBRATED = WarningKind(
    "wave_not_calibrated",
    "A wave has no known totals, though the study's own survey has.",
    "waves",
    public=True,
)
SECTIONS_AWAIT_HOUSEHOLDS = WarningKind(
    "sections_await_households",
    "Sections that need households were not used, since there are none yet.",
    "households.file",
)
NO_SURVEY_YEAR = WarningKind(
    "no_survey_year",
    "Activity and emissions were not computed, since the survey has no year.",
    "study.year",
    public=True,
)
NO_ACTIVITY = WarningKind(
    "no_activity", "Emissions were asked for, but the study has no activity.", "appliances.file", public=True
)
FIELDWORK_LEFT_OUT = WarningKind(
    "fieldwork_left_out", "The run leaves out some or all of the interviews that were collected here."
)
FIELDWORK_MERGED = WarningKind(
    "fieldwork_merged", "Cases and interviews met the study's own tables in a way that is worth checking."
)
