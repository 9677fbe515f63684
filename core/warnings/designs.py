"""The warnings of designs with several stages, of their draw, and of margins that are known in part."""

from core.warnings.kinds import WarningKind

LATER_STAGES_UNUSED = WarningKind(
    "later_stages_unused",
    "Clusters without a population count as drawn with replacement, so later stages change nothing.",
    "design.cluster",
)
LONELY_CLUSTERS = WarningKind(
    "lonely_clusters",
    "Some clusters have one responding unit, and so no variance of their own at the next stage.",
    "design.lonely_strata",
)
CERTAIN_AMONG_SAMPLED = WarningKind(
    "certain_among_sampled",
    "Units that were taken with certainty share a stratum with sampled ones, which can overstate the errors.",
    "design.strata",
)
PARTIAL_MARGIN = WarningKind(
    "partial_margin", "Some levels of a margin have no known total, and are left free.", "calibration.totals"
)
CLUSTERS_ACROSS_STRATA = WarningKind(
    "clusters_across_strata",
    "A cluster's name occurs in several strata, and is a cluster of its own in each.",
    "sampling.cluster",
)
SIZE_IN_WHOLE_CLUSTERS = WarningKind(
    "size_in_whole_clusters", "Whole clusters gave another sample size than was asked for.", "sampling.size"
)
CLUSTERS_LEFT_OUT = WarningKind(
    "clusters_left_out",
    "The sample was drawn in clusters, but the design has none, so the errors are too small.",
    "design.cluster",
)
