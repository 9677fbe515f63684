"""The frame, and the sample to draw from it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.studyfile.sections.answers import CONDITIONS, Conditions
from core.studyfile.sections.base import Section, SettingError, Share, Text


class Sampling(Section):
    frame: Text = Field(title="Frame", description="One row per dwelling, such as the building register.")
    id: Text = Field(default="household_id", title="Id column")
    eligible: Conditions = Field(
        default_factory=dict, title="Eligible if all of these hold", description=CONDITIONS
    )
    exclude: Conditions = Field(default_factory=dict, title="Left out if any of these holds")
    strata: list[Text] = Field(
        default_factory=list,
        title="Stratum columns",
        description="Comma-separated, the most important first.",
    )
    classes: dict[Text, Annotated[list[float], Field(min_length=1)]] = Field(
        default_factory=dict,
        title="Classes of numeric stratum columns",
        description="Where each further class begins, such as year_built = 1941, 1961, 1981.",
    )
    cluster: Text | None = Field(
        default=None,
        title="Cluster column",
        description="Such as village. Clusters are then drawn first, with chances by their size.",
    )
    per_cluster: Annotated[int, Field(ge=2, le=1_000_000)] | None = Field(
        default=None,
        title="Households from each cluster",
        description="About so many are approached in each. A cluster so large that it is certain gives more.",
    )
    size: Annotated[int, Field(ge=1, le=1_000_000)] | None = Field(
        default=None, title="Sample size", description="Households to approach, without the reserve."
    )
    precision: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        default=None,
        title="or target precision",
        description="0.05 finds the size at which the 95 % interval of the variable's total is ±5 %.",
    )
    region_precision: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        default=None,
        title="Target precision in each region",
        description="0.1 gives every region at least ±10 %. The draw says what that costs in interviews.",
    )
    region: Text | None = Field(
        default=None, title="Region column", description="One of the stratum columns. Default: region."
    )
    response_rate: Share | None = Field(
        default=None,
        title="Expected response",
        description="The share of sampled households that answer, such as 0.6. Default: the table's, else 1.",
    )
    allocation: Literal["proportional", "equal", "neyman"] = Field(
        default="proportional",
        title="Allocation",
        description="Neyman puts more of the sample where the variable varies most.",
    )
    minimum: int = Field(default=2, ge=1, title="Fewest households from a stratum")
    variable: Text | None = Field(
        default=None,
        title="Variable",
        description="For Neyman and precision: a frame column, or a variable in the table of variances.",
    )
    variances: Text | None = Field(
        default=None,
        title="Variances",
        description="Stratum columns, sd and mean; or variances.csv of an earlier run.",
    )
    cluster_correlation: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        title="Correlation within clusters",
        description="An assumption: the share of a stratum's variance that lies between its clusters. "
        "Default: as the frame's variable shows it. With a table of variances, a precision needs this.",
    )
    least_respondents: int = Field(
        default=10,
        ge=2,
        title="Fewest households behind a variance",
        description="An assumption. With fewer, a stratum takes the figures of a wider group.",
    )
    method: Literal["random", "systematic"] = Field(default="random", title="Draw")
    sort_by: list[Text] = Field(
        default_factory=list,
        title="Order of a systematic draw",
        description="Columns, such as postcode. Default: the file's own order.",
    )
    reserve: float = Field(
        default=0,
        ge=0,
        le=10,
        title="Reserve",
        description="0.2 draws a further 20 % in each stratum, to release if response is low.",
    )
    seed: Annotated[int, Field(ge=0, lt=2**63)] | None = Field(
        default=None,
        title="Seed",
        description="Default: the study's. An earlier survey's seed draws largely the same dwellings again.",
    )
    keep: list[Text] = Field(
        default_factory=list, title="Frame columns to keep", description="In the sample. Default: all."
    )

    @property
    def has_target(self) -> bool:
        """Whether a precision decides the allocation."""
        return bool(self.precision or self.region_precision)

    @property
    def region_column(self) -> str | None:
        """As `strata` writes it."""
        wanted = (self.region or "region").casefold()
        return next((name for name in self.strata if name.casefold() == wanted), None)

    @model_validator(mode="after")
    def _clusters_and_regions_fit(self) -> Self:
        if bool(self.cluster) != bool(self.per_cluster):
            message = "A draw in two stages needs a cluster column and the households from each cluster."
            raise SettingError(message, "Give both or neither.", "per_cluster")
        if self.cluster in self.strata:
            raise SettingError("This is also a stratum column.", "Remove it from one of the two.", "cluster")
        if self.cluster_correlation is not None and not self.cluster:
            raise SettingError(
                "There are no clusters.", "Name their column, or remove this.", "cluster_correlation"
            )
        if self.region and not self.region_precision:
            raise SettingError(
                "The regions have no target.", "Give region_precision, or remove this.", "region"
            )
        if self.region_precision and not self.region_column:
            message = f"{self.region or 'region'} is no stratum column."
            raise SettingError(
                message, "Name the regions' column here, and list it in strata as well.", "region"
            )
        return self

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if self.size and self.precision:
            raise SettingError("There are both a size and a precision.", "Give one of the two.", "precision")
        if self.sort_by and self.method != "systematic":
            raise SettingError(
                "A random draw has no order.", "Make it systematic, or remove this.", "sort_by"
            )
        for name, limits in self.classes.items():
            if name not in self.strata:
                raise SettingError(f"{name} is no stratum column.", "List it in strata as well.", "classes")
            if any(low >= high for low, high in pairwise(limits)):
                raise SettingError(
                    f"The limits of {name} do not rise.", "Give each once, in order.", "classes"
                )
        return self
