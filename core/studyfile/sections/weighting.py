"""The design, its calibration and the estimates."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from core.studyfile.sections.base import Positive, Section, SettingError, Text
from core.studyfile.sections.estimates import Estimate as Estimate
from core.studyfile.sections.pxweb import PxWeb

MOST_REPLICATES = 5000
HOUSEHOLDS = "household_id"  # as a cluster column, it stands for the households whatever their id is called


def _column_or_list(given: object, validate: ValidatorFunctionWrapHandler) -> object:
    """One fault in place of one for each member of the union."""
    try:
        return validate(given)
    except ValidationError:
        remedy = 'Write "village", or one column for each stage: ["village", "household_id"].'
        raise SettingError("This is neither a column's name nor a list of names.", remedy) from None


ByStage = Annotated[Text | list[Text], WrapValidator(_column_or_list)]


def _by_stage(columns: str | list[str] | None) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns or ())


class Replicates(Section):
    method: Literal["bootstrap", "jackknife", "fay", "brr"] = Field(
        default="bootstrap", title="Replicate method", description="With none, estimates are linearised."
    )
    count: int = Field(default=500, ge=2, le=MOST_REPLICATES, title="Bootstrap replicates")
    prefix: Text | None = Field(
        default=None,
        title="Prefix of supplied weights",
        description="BRRWT for the columns BRRWT1, BRRWT2 and so on.",
    )
    rho: Annotated[float, Field(ge=0, lt=1)] | None = Field(default=None, title="Fay's coefficient")
    scale: Positive | None = Field(
        default=None,
        title="Scale of supplied weights",
        description="Multiplies the sum of squared deviations, where the survey's guide gives its own.",
    )
    scales: list[Annotated[float, Field(ge=0)]] = Field(
        default_factory=list,
        title="Scale of each supplied weight",
        description="For a stratified jackknife: one number for each column, in the order of their numbers.",
    )
    degrees_of_freedom: Annotated[int, Field(ge=1)] | None = Field(
        default=None,
        title="Degrees of freedom of supplied weights",
        description="Default: their number less one.",
    )

    @model_validator(mode="after")
    def _keys_fit_the_method(self) -> Self:
        if self.prefix and "method" not in self.model_fields_set:
            remedy = "Name it as the survey's guide does: fay, brr, jackknife or bootstrap."
            raise SettingError("Supplied replicate weights need their method.", remedy, "method")
        if self.scale and self.scales:
            raise SettingError("There are both a scale and scales.", "Give one of the two.", "scales")
        described = self.scale or self.scales or self.degrees_of_freedom
        if not self.prefix and (self.method in ("fay", "brr") or described):
            raise SettingError("This needs supplied weights.", "Give the prefix of their columns.", "prefix")
        if (self.method == "fay") != (self.rho is not None):
            raise SettingError("Fay's method, and no other, needs rho.", "Give both or neither.", "rho")
        return self


class Design(Section):
    strata: list[Text] = Field(
        default_factory=list,
        title="Stratum columns",
        description="The groups that were sampled separately. Comma-separated.",
    )
    population: ByStage | None = Field(
        default=None,
        title="Population column",
        description="Sampling units in the stratum. Gives the finite-population correction. With several "
        "stages, one column for each, such as villages in the stratum, homes in the village.",
    )
    weight: Text | None = Field(
        default=None, title="Weight column", description="Default: population / sampled, or 1 / probability."
    )
    cluster: ByStage | None = Field(
        default=None,
        title="Cluster column",
        description="Ids count within their stratum. With several stages, one column for each, such as "
        "village, household_id.",
    )
    probability: ByStage | None = Field(
        default=None,
        title="Probability column",
        description="For units drawn with unequal chances, without replacement: one column for each such "
        "stage. The population columns are then those of the stages that follow.",
    )
    scale_to: Positive | None = Field(
        default=None,
        title="Households in the population",
        description="The weights are scaled to add up to this. For weights that have a mean of 1.",
    )
    lonely_strata: Literal["collapse", "certainty", "adjust", "fail"] = Field(
        default="collapse",
        title="Strata with one respondent",
        description="They have no variance of their own. Collapse joins each with a neighbour, for the "
        "variance only.",
    )
    replicates: Replicates | None = Field(default=None, title="Replicate weights")

    @property
    def clusters(self) -> list[str]:
        return _by_stage(self.cluster)

    @property
    def populations(self) -> list[str]:
        return _by_stage(self.population)

    @property
    def probabilities(self) -> list[str]:
        return _by_stage(self.probability)

    @property
    def stage_count(self) -> int:
        return max(len(self.clusters), len(self.probabilities) + len(self.populations), 1)

    @property
    def cluster_columns(self) -> list[str]:
        """Those that group households."""
        return [name for name in self.clusters if name != HOUSEHOLDS]

    @property
    def number_columns(self) -> list[str]:
        """Those that give the weights."""
        return [*self.probabilities, *self.populations, *filter(None, [self.weight])]

    @model_validator(mode="after")
    def _each_stage_has_its_columns(self) -> Self:
        clusters, described = len(self.clusters), len(self.probabilities) + len(self.populations)
        key = "population" if self.population else "probability"
        if len(set(self.clusters)) < clusters:
            raise SettingError("A column is listed twice.", "Give each stage its own.", "cluster")
        if self.probability and self.population and described > clusters:
            message = "A stage has a probability or a population, not both."
            remedy = (
                "Remove one of them. If the population is that of a later stage, list every stage in "
                'design.cluster, such as ["village", "household_id"].'
            )
            raise SettingError(message, remedy, key)
        if described > clusters + 1:
            remedy = "List the column of each stage in design.cluster."
            raise SettingError(f"This describes {described} stages, but the clusters do not.", remedy, key)
        if 0 < described < clusters and not self.weight:
            message = f"Only {described} of the {clusters} stages have a population or a probability."
            raise SettingError(message, "Give a column for each stage, or give design.weight.", key)
        return self


class Nonresponse(Section):
    method: Literal["classes", "propensity"] = Field(
        default="classes",
        title="Method",
        description="Within classes, or by a logistic model of who responds.",
    )
    classes: list[Text] = Field(
        default_factory=list,
        title="Class columns",
        description="Known also for those who did not respond. Default: the strata.",
    )
    predictors: list[Text] = Field(
        default_factory=list, title="Categorical predictors", description="For the propensity model."
    )
    numeric_predictors: list[Text] = Field(
        default_factory=list, title="Numeric predictors", description="For the propensity model."
    )
    eligibility_classes: list[Text] = Field(
        default_factory=list,
        title="Class columns for unknown eligibility",
        description="Known for every sampled household. Default: the strata.",
    )

    @model_validator(mode="after")
    def _keys_fit_the_method(self) -> Self:
        if (self.method == "propensity") != bool(self.predictors or self.numeric_predictors):
            message = "The propensity method, and no other, needs predictors."
            raise SettingError(message, "Give both or neither.", "predictors")
        if self.method == "propensity" and self.classes:
            raise SettingError("The propensity method has no classes.", "List them as predictors.", "classes")
        return self


class Trimming(Section):
    largest: Positive | None = Field(default=None, title="Largest weight")
    times_median: Annotated[float, Field(gt=1)] | None = Field(
        default=None,
        title="Largest weight, in medians",
        description="So many times the median weight before trimming. Of two limits, the lower holds.",
    )
    smallest: Positive | None = Field(default=None, title="Smallest weight")

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.largest or self.times_median or self.smallest):
            raise SettingError(
                "Trimming needs a limit.", "Give largest, times_median or smallest.", "largest"
            )
        if self.largest and self.smallest and self.smallest >= self.largest:
            raise SettingError("This is not below the largest weight.", "Lower it.", "smallest")
        return self


class Calibration(Section):
    totals: Text = Field(
        title="Known totals",
        description="A PxWeb download, or variable, level, total. An empty level sums a numeric variable, "
        "and region|area with the level North sums it in a group. Levels may be left out.",
    )
    method: Literal["raking", "linear", "logit"] = Field(default="raking", title="Method")
    bounds: Annotated[list[float], Field(min_length=2, max_length=2)] | None = Field(
        default=None,
        title="Bounds",
        description="For logit: how far a weight may move after the nonresponse step, such as 0.5, 2.",
    )
    pxweb: PxWeb | None = Field(default=None, title="If the totals are a PxWeb download")

    @model_validator(mode="after")
    def _bounds_fit_the_method(self) -> Self:
        if (self.method == "logit") != (self.bounds is not None):
            raise SettingError(
                "The logit method, and no other, needs bounds.", "Give both or neither.", "bounds"
            )
        if self.bounds and not 0 <= self.bounds[0] < 1 < self.bounds[1]:
            raise SettingError("The bounds must lie either side of 1.", "Try [0.5, 2].", "bounds")
        return self
