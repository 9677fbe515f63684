"""Warnings about a survey's files as they were published: their joins, codes, formulas, ids and weights."""

from core.warnings.kinds import WarningKind

FILES_JOINED = WarningKind(
    "files_joined", "A file was joined to the household table.", "households.join", public=False
)
JOIN_UNMATCHED = WarningKind(
    "join_unmatched",
    "Some households have no row in a joined file, or some of its rows have no household.",
    "households.join",
    public=False,
)
JOINED_COLUMNS_DIFFER = WarningKind(
    "joined_columns_differ",
    "Two joined files have a column of one name with different values. The earlier file's keeps the name.",
    "households.join",
    public=False,
)
DECIMAL_IDS = WarningKind(
    "decimal_ids", "Ids that one file writes with a decimal mark were matched without it.", public=False
)
RECODE_INCOMPLETE = WarningKind(
    "recode_incomplete",
    "A recode lists a value that no row has, or leaves some codes as they were.",
    "households.recode",
    public=False,
)
FORMULA_UNDEFINED = WarningKind(
    "formula_undefined",
    "A formula has no result for some households, as when it divides by zero.",
    "households.derive",
    public=False,
)
SUSPECT_CODES = WarningKind(
    "suspect_codes", "Numbers that look like codes for no answer were counted as quantities.", public=False
)
WEIGHTS_NEAR_ONE = WarningKind(
    "weights_near_one",
    "The weights have a mean near 1 or below, so totals do not describe the population.",
    "design.scale_to",
    public=True,
)
WAVE_SCALED_ALIKE = WarningKind(
    "wave_scaled_alike",
    "A wave's weights were scaled to the same number of households as the study's own survey.",
    "waves",
    public=True,
)
ZERO_WEIGHTS = WarningKind(
    "zero_weights", "Respondents with a weight of zero count for nothing.", "design.weight", public=False
)
WEIGHTS_TAKEN_AS_ADJUSTED = WarningKind(
    "weights_taken_as_adjusted",
    "Nonrespondents have no weight, so the weights were taken to allow for nonresponse already.",
    "design.weight",
    public=False,
)
