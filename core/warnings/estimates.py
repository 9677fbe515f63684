"""Warnings of estimates, publication tables and the intervals of a survey's figures."""

from core.warnings.kinds import WarningKind

CONDITION_VALUE_UNSEEN = WarningKind(
    "condition_value_unseen", "A condition names a value that no respondent has.", "estimates", public=False
)
ESTIMATE_LACKS_FACTORS = WarningKind(
    "estimate_lacks_factors",
    "An estimate of a pollutant leaves out energy that has no factor. The share is of the energy.",
    "emissions.factors",
    public=False,
)
TABLE_LABEL_UNUSED = WarningKind(
    "table_label_unused", "A label fits no column or value of its table.", "estimates", public=False
)
REGION_WITHOUT_INTERVAL = WarningKind(
    "region_without_interval",
    "A region has no more sampling units than strata, so its figures have no interval.",
    "design.strata",
    public=False,
)
PANEL_PARTLY_PAIRED = WarningKind(
    "panel_partly_paired",
    "Some respondents of a panel wave are not paired with the study's own. The share is of its respondents.",
    "waves",
    public=False,
)
