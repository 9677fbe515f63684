"""The warnings of stock, activity and scenarios."""

from core.warnings.kinds import WarningKind

EARLY_RETIREMENTS_ESTIMATED = WarningKind(
    "early_retirements_estimated",
    "Counts show a stock falling faster than its lifetime gives, so the oldest were retired early.",
    "stock.scrappage",
)
PAST_SCRAPPAGE_EXCEEDS_STOCK = WarningKind(
    "past_scrappage_exceeds_stock",
    "A past scrappage scheme has more appliances than the modelled stock.",
    "stock.scrappage",
)
SALES_COLUMNS_LEFT_OUT = WarningKind(
    "sales_columns_left_out",
    "Columns of a sales table that are no year, or hold words, were left out.",
    "stock.sales",
)
SALES_ROWS_LEFT_OUT = WarningKind(
    "sales_rows_left_out", "Rows that are neither sales nor stock were left out.", "stock.sales"
)
COVERAGE_GIVEN_TWICE = WarningKind(
    "coverage_given_twice",
    "Sales were divided both by the table's coverage and by the study's.",
    "stock.markets",
)
CONFLICTS_SETTLED = WarningKind(
    "conflicts_settled", "Conflicting figures were settled as the study says.", "stock.conflicts"
)
CHOICES_UNUSED = WarningKind("choices_unused", "Some choices among figures fit no conflict.", "stock.choices")
SALES_QUESTIONS_OPEN = WarningKind(
    "sales_questions_open", "The sales have open questions that a run needs settled.", "stock"
)
SALES_FILLED = WarningKind(
    "sales_filled", "Years without sales were filled in, or count as none sold.", "stock.missing_sales"
)
SALES_DISAGREE = WarningKind("sales_disagree", "A total of sales and its parts disagree.", "stock.splits")
OPENING_STOCK_DATED_LATER = WarningKind(
    "opening_stock_dated_later",
    "A type's sales begin later than the table, and so does its opening stock.",
    "stock.opening",
)
OPENING_STOCK_OUTLIVED = WarningKind(
    "opening_stock_outlived",
    "Opening stock older than its fixed lifetime retires at once.",
    "stock.lifetimes",
)
OBSERVED_ERROR_ASSUMED = WarningKind(
    "observed_error_assumed",
    "Observed stocks with no standard error take an assumed one.",
    "stock.observed_uncertainty",
)
OBSERVED_REGIONS_ADDED = WarningKind(
    "observed_regions_added",
    "Regions' observed stocks were added up as the whole country's.",
    "stock.observed",
)
APPLIANCE_ID_AMBIGUOUS = WarningKind(
    "appliance_id_ambiguous",
    "Rows share an appliance_id, but differ in type or year.",
    "appliances.file",
    public=False,
)
INSTALLED_AFTER_SURVEY = WarningKind(
    "installed_after_survey",
    "Appliances installed after the survey year count as installed in it.",
    "appliances.file",
    public=False,
)
UNKNOWN_TYPES = WarningKind(
    "unknown_types",
    "Many appliances stay of unknown type. The share is of the appliances.",
    "appliances",
    public=False,
)
LIFETIME_UNUSED = WarningKind(
    "lifetime_unused", "A type has a lifetime, but no sales or observed stock.", "stock.lifetimes"
)
COVERAGE_UNUSED = WarningKind(
    "coverage_unused", "A type has a market coverage, but no sales.", "stock.markets"
)
OBSERVED_STOCK_UNUSED = WarningKind(
    "observed_stock_unused", "Some observed stocks could not be used.", "stock.observed"
)
NO_OPENING_STOCK = WarningKind(
    "no_opening_stock", "The stock leaves out what was sold before the sales table begins.", "stock.markets"
)
EARLIER_SALES_ESTIMATED = WarningKind(
    "earlier_sales_estimated", "Sales from before the table begins were estimated.", "stock.markets"
)
BUILT_ON_SITE = WarningKind("built_on_site", "Types with no sales count as built on site.", "stock.sales")
NO_AGES = WarningKind(
    "no_ages",
    "No ages are known for a type, so its stock in other years rests on assumptions.",
    "stock.survey",
)
NOTHING_TO_FIT = WarningKind(
    "nothing_to_fit", "A type is to be fitted, but nothing observes its stock.", "stock.lifetimes"
)
LIFETIME_WEAK = WarningKind(
    "lifetime_weak", "The data say little about a fitted lifetime.", "stock.lifetimes"
)
COVERAGE_WEAK = WarningKind(
    "coverage_weak", "The data say little about a fitted market coverage.", "stock.markets"
)
OBSERVATIONS_CONFLICT = WarningKind(
    "observations_conflict", "The observations of a type conflict even after the fit.", "stock.lifetimes"
)
STOCK_DISAGREES = WarningKind(
    "stock_disagrees", "The modelled stock conflicts with what was observed.", "stock.lifetimes"
)
LIFETIME_FAR_FROM_GIVEN = WarningKind(
    "lifetime_far_from_given", "A fitted lifetime is far from the given one.", "stock.markets"
)
COVERAGE_ABOVE_ONE = WarningKind(
    "coverage_above_one", "The fit finds more sales than installations.", "stock.markets"
)
FIT_NOT_CONVERGED = WarningKind("fit_not_converged", "The fit of a type did not converge.", "stock.lifetimes")
PURPOSE_SPLIT = WarningKind(
    "purpose_split",
    "The split by purpose rests on an assumption, or leaves some energy unsplit. A share is of the energy.",
    "activity.split",
    public=False,
)
PURPOSE_SHARES_TAKEN_AS_EXACT = WarningKind(
    "purpose_shares_taken_as_exact", "Estimates of a purpose take modelled shares as exact.", "activity.split"
)
HEAT_NEED_ASSUMED = WarningKind("heat_need_assumed", "The heat need rests on assumed figures.", "purposes")
AMOUNTS_FROM_HEAT_NEED = WarningKind(
    "amounts_from_heat_need",
    "Empty wood amounts were taken from the heat need.",
    "purposes.empty_amounts",
    public=False,
)
STOCK_WITHOUT_RESPONDENTS = WarningKind(
    "stock_without_respondents", "A type has a stock but no respondent, and so no energy.", "activity.use"
)
STOCK_FAR_ABOVE_SURVEY_YEAR = WarningKind(
    "stock_far_above_survey_year",
    "In some years a type's stock is far above what a survey counted.",
    "stock.lifetimes",
)
NO_DEGREE_DAYS = WarningKind(
    "no_degree_days",
    "Heating does not follow the weather, since there are no degree days. The share is of a survey's energy.",
    "activity.degree_days",
    private_share=True,
)
DEGREE_DAYS_UNUSED = WarningKind(
    "degree_days_unused", "The degree days have no effect, since no energy is heating.", "activity.split"
)
UNSPLIT_IGNORES_WEATHER = WarningKind(
    "unsplit_ignores_weather",
    "Energy that is not split by purpose and is not the main heating ignores the weather. "
    "The share is of a survey's energy.",
    "activity.split",
    private_share=True,
)
NORMAL_WEATHER = WarningKind(
    "normal_weather",
    "Heating is that of a normal year, which an inventory does not report.",
    "activity.weather",
)
DEGREE_DAYS_IMPLAUSIBLE = WarningKind(
    "degree_days_implausible",
    "Some years' degree days are under half or over twice the survey year's.",
    "activity.degree_days",
)
NATIONAL_DEGREE_DAYS = WarningKind(
    "national_degree_days",
    "A region has no degree days, and takes the national ones.",
    "activity.degree_days",
)
EUROSTAT_FLAGS = WarningKind("eurostat_flags", "Eurostat flags some of the figures that were used.")
UNKNOWN_DIVIDED = WarningKind(
    "unknown_divided",
    "Appliances of unknown type were divided among the named types. The share is of the energy.",
    "activity.divide_unknown",
    public=False,
)
STOCK_SCALED_TO_COUNT = WarningKind(
    "stock_scaled_to_count", "The series scales a type's stock to the survey's count.", "stock.markets"
)
COUNT_ABOVE_SALES = WarningKind(
    "count_above_sales",
    "A survey counts far more of a type than its sales allow.",
    "stock.markets",
    public=False,
)
REGION_WITHOUT_RESPONDENTS = WarningKind(
    "region_without_respondents", "A type was sold in a region where no respondent has one.", "stock.sales"
)
USE_ASSUMED = WarningKind(
    "use_assumed",
    "No survey saw a type, so its use is assumed. The share is the largest of any year's energy.",
    "activity.use",
)
USE_NOT_NEEDED = WarningKind("use_not_needed", "A setting of the series has no effect.", "activity.use")
USE_INDEX_PARTLY_USED = WarningKind(
    "use_index_partly_used",
    "The index of use lacks some years, or names an unused fuel.",
    "activity.use_index",
)
BACKCAST_MISSED = WarningKind(
    "backcast_missed", "The series does not predict a wave or the balance's trend.", "activity.series"
)
BALANCE_NOT_FOLLOWED = WarningKind(
    "balance_not_followed",
    "The study has a balance for a fuel and does not follow its trend.",
    "activity.follow_balance",
)
BALANCE_ERROR_ASSUMED = WarningKind(
    "balance_error_assumed", "The error of the balance's trend is assumed.", "activity.balance_uncertainty"
)
REGIONS_IN_SOME_WAVES = WarningKind(
    "regions_in_some_waves", "Some regions have energy in some waves only.", "waves"
)
TYPE_MISSED_BY_WAVE = WarningKind("type_missed_by_wave", "A wave found none of a type that has a stock.")
NO_STOCK_MODEL = WarningKind(
    "no_stock_model",
    "Types with no stock model keep the number that the surveys found. The share is of the energy.",
    "stock.sales",
    private_share=True,
)
FUEL_MIX_HELD = WarningKind(
    "fuel_mix_held",
    "Years before the first survey have that survey's mix of fuels. The share is of the energy.",
    "activity.energy_balance",
    private_share=True,
)
USE_JUMPS_BETWEEN_WAVES = WarningKind(
    "use_jumps_between_waves", "The energy of one appliance doubles or halves between two waves.", "waves"
)
TOO_FEW_TO_POOL = WarningKind(
    "too_few_to_pool",
    "Some appliances or fuels have too few households even when they are pooled.",
    "reporting.min_households",
    public=False,
)
POOLING_MOVES_SERIES = WarningKind(
    "pooling_moves_series",
    "Thin cells follow the course of their pools, which moves the years without a survey.",
    "reporting.min_households",
    public=False,
)
ACTIVITY_OUTSIDE_YEARS = WarningKind(
    "activity_outside_years", "Ready-made activity lies outside the study's years.", "study.years"
)
ACTIVITY_LACKS_YEARS = WarningKind(
    "activity_lacks_years", "Ready-made activity lacks some of the study's years.", "study.years"
)
ACTIVITY_TAKEN_AS_EXACT = WarningKind(
    "activity_taken_as_exact",
    "Ready-made rows with no standard error count as exact. The share is of the table's energy.",
    "activity.file",
)
ACTIVITY_MAY_COUNT_TWICE = WarningKind(
    "activity_may_count_twice", "The survey and ready-made activity have the same fuel.", "activity.file"
)
SHARES_RESCALED = WarningKind(
    "shares_rescaled", "Shares came close to the whole, and were scaled to meet it.", "activity.shares"
)
SHARES_HELD = WarningKind(
    "shares_held", "Years before or after those of the shares take the nearest year's.", "activity.shares"
)
SHARES_TAKEN_AS_EXACT = WarningKind(
    "shares_taken_as_exact", "Shares with no standard error count as exact.", "activity.shares"
)
BALANCE_TAKEN_AS_EXACT = WarningKind(
    "balance_taken_as_exact",
    "Totals that were scaled to the balance have no error.",
    "activity.balance_uncertainty",
)
SCALED_TO_BALANCE = WarningKind(
    "scaled_to_balance", "The survey's energy was scaled to the balance.", "activity.scale_to_balance"
)
BALANCE_LACKS_YEARS = WarningKind(
    "balance_lacks_years",
    "Years that the balance lacks take the scaling of the nearest years.",
    "activity.energy_balance",
)
FUEL_FROM_BALANCE = WarningKind(
    "fuel_from_balance",
    "A fuel that the survey lacks is taken from the balance.",
    "activity.scale_to_balance",
)
ACTIVITY_EXCEEDS_BALANCE = WarningKind(
    "activity_exceeds_balance", "Ready-made activity alone exceeds the balance.", "activity.file"
)
MEASURE_TOO_LATE = WarningKind(
    "measure_too_late", "A measure begins after the scenarios end.", "scenarios.last_year"
)
SCENARIOS_OF_STOCK_ALONE = WarningKind(
    "scenarios_of_stock_alone", "The scenarios compare the stock alone, since there is no activity."
)
MEASURE_WITHOUT_ENERGY = WarningKind(
    "measure_without_energy", "A measure acts on a type with no stock or energy.", "scenarios"
)
REPLACEMENT_FUEL_ASSUMED = WarningKind(
    "replacement_fuel_assumed",
    "A replacement burns nothing in the base year, so its fuel is assumed.",
    "scenarios",
)
EFFICIENCIES_ASSUMED = WarningKind(
    "efficiencies_assumed",
    "Heat passes between types at assumed efficiencies. The share is of the series' or a scenario's energy.",
    "efficiencies",
    private_share=True,
)
TOO_FEW_TO_SCRAP = WarningKind(
    "too_few_to_scrap",
    "Fewer appliances qualify for scrappage than the scheme asks for.",
    "scenarios.scrappage",
)
MEASURES_MISS_UNKNOWN = WarningKind(
    "measures_miss_unknown",
    "No measure reaches appliances that stay unknown. The share is of the energy.",
    "activity.divide_unknown",
)
FUELS_HELD_CONSTANT = WarningKind(
    "fuels_held_constant", "A scenario holds some fuels constant.", "scenarios.fuel_paths"
)
FUEL_PATH_NOT_FOLLOWED = WarningKind(
    "fuel_path_not_followed",
    "A path's fuel is not burnt in the base year, or no appliance is left to burn it.",
    "scenarios.fuel_paths",
)
FUEL_PATH_REPLACES_MODEL = WarningKind(
    "fuel_path_replaces_model",
    "A path takes the place of the course that the stock model, heat growth or the series gives a fuel.",
    "scenarios.fuel_paths",
)
FUEL_PATH_ENDS_EARLY = WarningKind(
    "fuel_path_ends_early", "A fuel's path ends before the scenarios do.", "scenarios.fuel_paths"
)
SCENARIO_OF_PATHS_ALONE = WarningKind(
    "scenario_of_paths_alone", "The fuel paths name a scenario that no measure names.", "scenarios.paths_only"
)
