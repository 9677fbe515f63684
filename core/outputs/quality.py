"""The tables of the quality report: response, weights after each step, and treated answers."""

from core.outputs.columns import HOUSEHOLD_ID
from core.outputs.declarations import Readers, ResultFile, ResultTable, boolean, integer, number, text
from core.outputs.weighting import ESTIMATE_KEYS, OF_VARIABLE

_SAMPLED = integer("sampled", "The sampled households.", "households")
_RESPONDED = integer("responded", "Those that answered.", "households")
_POPULATION = number("population", "The sum of the final weights.", "households")
_OUTCOMES = (
    _SAMPLED,
    _RESPONDED,
    integer("not_responded", "Those that were eligible and did not answer.", "households"),
    integer("ineligible", "Those outside the population.", "households"),
    integer("unknown", "Those whose eligibility is not known.", "households"),
    number("response_rate", "Respondents over the eligible, with a share of the unknown.", "0 to 1"),
    number("weighted_rate", "The same by design weight.", "0 to 1"),
)
_INFLUENCE = (
    *ESTIMATE_KEYS,
    HOUSEHOLD_ID,
    number("value", "The household's value.", OF_VARIABLE),
    boolean("imputed", "Whether that value was imputed."),
    number("weight", "Its final weight.", "households"),
    number("estimate", "The estimate.", OF_VARIABLE),
    number("without_it", "The estimate without this household.", OF_VARIABLE),
    text("where", "The conditions of the estimate.", optional=True),
)

RESPONSE = ResultTable("response", "The response in one row", (_SAMPLED, _RESPONDED, _POPULATION))
WEIGHTING_OVERVIEW = ResultTable(
    "weighting_overview",
    "Outcomes, trimming and replicates in one row",
    (
        *_OUTCOMES,
        _POPULATION,
        number("smallest_allowed", "The lower limit of trimming.", "households"),
        number("largest_allowed", "The upper limit of trimming.", "households"),
        integer("trimmed", "The weights that lie at a limit."),
        integer("replicates", "The number of replicates."),
        integer("replicates_loosened", "Those that needed wider bounds."),
        integer("replicates_unmet", "Those that could not meet the totals."),
    ),
)
RESPONSE_BY_STRATUM = ResultTable(
    "response_by_stratum",
    "Outcomes and response rates by stratum",
    (text("stratum", "The stratum's levels, joined by /."), *_OUTCOMES),
    Readers.EVERYONE,
)
RESPONSE_BY_LEVEL = ResultTable(
    "response_by_level",
    "Outcomes and response rates by each stratum column alone",
    (text("variable", "The stratum column."), text("level", "One of its levels."), *_OUTCOMES),
    Readers.EVERYONE,
)
RESPONSE_CLASSES = ResultTable(
    "response_classes",
    "The nonresponse factor of each class",
    (
        text("class", "The class's levels."),
        integer("eligible", "Its eligible households in the sample.", "households"),
        _RESPONDED,
        number("factor", "What their weights were multiplied by."),
    ),
    Readers.EVERYONE,
)
RESPONSE_MODEL = ResultTable(
    "response_model",
    "The propensity model's coefficients",
    (
        text("term", "A numeric predictor, or a level of a categorical one."),
        number("coefficient", "Its effect on the logarithm of the odds of responding."),
        number("odds_ratio", "Its effect on the odds."),
    ),
    Readers.EVERYONE,
)
WEIGHT_SUMMARY = ResultTable(
    "weight_summary",
    "Spread, design effect and effective sample size after each step",
    (
        text("step", "design, eligibility, nonresponse, calibration or trimming."),
        number("sum", "The sum of the respondents' weights.", "households"),
        number("smallest", "The smallest weight.", "households"),
        number("p05", "The 5th percentile.", "households"),
        number("p25", "The 25th percentile.", "households"),
        number("median", "The median weight.", "households"),
        number("p75", "The 75th percentile.", "households"),
        number("p95", "The 95th percentile.", "households"),
        number("largest", "The largest weight.", "households"),
        number("deff", "Kish's design effect of unequal weights."),
        number("effective_n", "The respondents over that effect.", "households"),
    ),
    Readers.EVERYONE,
)
CALIBRATION_TOTALS = ResultTable(
    "calibration_totals",
    "Known totals, and the weighted ones before and after calibration",
    (
        text("total", "The column and level, or the numeric column that is summed."),
        integer("respondents", "Those that count towards it.", "households"),
        number("known", "The known total."),
        number("before", "The weighted total before calibration."),
        number("after", "The total with the final weights."),
    ),
    Readers.EVERYONE,
)
CONVERGENCE = ResultTable(
    "convergence",
    "The largest miss of a total at each iteration",
    (
        text("step", "calibration or trimming."),
        integer("iteration", "Counted from 0."),
        number("largest_miss", "As a share of the total."),
    ),
    Readers.EVERYONE,
)
TREATMENT = ResultTable(
    "treatment",
    "How much imputation and winsorising changed",
    (
        text("variable", "The treated variable."),
        text("treatment", "imputed or winsorised."),
        integer("households", "Those with a changed value.", "households"),
        number("weighted_share", "Their share of all households, by weight.", "0 to 1"),
        number("share_of_total", "What imputation supplied, or winsorising took off.", "0 to 1"),
        number("limit", "The limit of winsorising.", OF_VARIABLE),
        text("method", "That of the imputation: like_households, hot_deck or mean.", optional=True),
    ),
    Readers.EVERYONE,
)
WEIGHT_STEPS = ResultTable(
    "weight_steps",
    "Each respondent's weight after each step",
    (
        HOUSEHOLD_ID,
        number("design", "As drawn.", "households"),
        number("eligibility", "After the step for unknown eligibility.", "households"),
        number("nonresponse", "After the step for nonresponse.", "households"),
        number("calibration", "After calibration.", "households", optional=True),
        number("trimming", "After trimming.", "households", optional=True),
    ),
    Readers.STATISTICIANS,
)
TREATED_VALUES = ResultTable(
    "treated_values",
    "Each imputed or winsorised value, with its donor",
    (
        HOUSEHOLD_ID,
        text("variable", "The treated variable."),
        text("appliance", "The appliance of an imputed amount."),
        text("fuel", "The fuel of an imputed amount."),
        text("treatment", "imputed or winsorised."),
        text("reported", "The answer before winsorising."),
        text("used", "The value that the run used."),
        text("donor", "The donor's id, unless a mean was filled in."),
        text("classes", "The columns that the household shares with its donors, joined by |."),
    ),
    Readers.STATISTICIANS,
)
INFLUENTIAL = ResultTable("influential", "Households on which an estimate leans", _INFLUENCE)
INFLUENTIAL_ON_WOOD = ResultTable(
    "influential_on_wood", "Households on which the total of wood leans", _INFLUENCE
)

INFLUENTIAL_FILE = ResultFile(
    "influential.csv",
    INFLUENTIAL.about,
    (INFLUENTIAL_ON_WOOD, INFLUENTIAL),
    Readers.STATISTICIANS,
    listed=False,
    columns=(*_INFLUENCE, number("change", "How far the estimate moves without it, as a share.")),
)
QUALITY_REPORT = ResultFile("quality.html", "The quality report, as one file", (WEIGHT_SUMMARY,))
