"""Sales, lifetimes and observed stocks."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.own_classes import APPLIANCE_CODES
from core.problems import suggestion
from core.studyfile.sections.base import Section, SettingError, Share, Text, one_of
from core.tables.names import code

Appliance = Annotated[str, one_of("appliance", APPLIANCE_CODES)]
SalesYear = Annotated[int, Field(ge=1800, le=2100)]
Spread = Annotated[float, Field(ge=0, le=1)]
PRIOR_SPREAD, ASSUMED_SPREAD = 0.3, 0.15


class Lifetime(Section):
    distribution: Literal["weibull", "normal", "lognormal", "fixed"] = Field(title="Distribution")
    mean: Annotated[float, Field(gt=0, le=500)] | None = Field(default=None, title="Mean, years")
    sd: Annotated[float, Field(gt=0, le=500)] | None = Field(default=None, title="SD, years")
    shape: Annotated[float, Field(ge=0.1, le=50)] | None = Field(default=None, title="Shape")
    scale: Annotated[float, Field(gt=0, le=500)] | None = Field(default=None, title="Scale, years")
    fit: bool = Field(default=False, title="Fit")
    uncertainty: Spread | None = Field(default=None, title="Uncertainty of the mean, 0 to 1")

    @model_validator(mode="after")
    def _parameters_fit_the_distribution(self) -> Self:
        given = {key for key in ("mean", "sd", "shape", "scale") if getattr(self, key) is not None}
        forms: dict[str, list[tuple[str, ...]]] = {
            "weibull": [("shape", "scale"), ("shape", "mean")],
            "fixed": [("mean",)],
        }
        wanted = forms.get(self.distribution, [("mean", "sd")])
        if given not in map(set, wanted):
            remedy = "Give " + ", or ".join(" with ".join(keys) for keys in wanted) + ", and nothing else."
            raise SettingError(f"These figures do not define a {self.distribution} lifetime.", remedy)
        _check_room(self.fit, self.uncertainty)
        return self

    @property
    def mean_years(self) -> float:
        return self.mean or (self.scale or 0.0) * math.gamma(1 + 1 / (self.shape or 1))

    @property
    def spread(self) -> float:
        """The standard error of the mean's logarithm, before any fit."""
        if self.uncertainty is not None:
            return self.uncertainty
        return PRIOR_SPREAD if self.fit else ASSUMED_SPREAD


class Market(Section):
    coverage: Share = Field(default=1, title="Share of the market in the sales")
    fit: bool = Field(default=False, title="Fit the share")
    uncertainty: Spread | None = Field(default=None, title="Uncertainty of the share, 0 to 1")
    earlier_sales: Literal["auto", "estimate", "none"] = Field(
        default="auto",
        title="Earlier sales",
        description="Auto tries pasts with and without sales before the table. Estimate rules out a past "
        "without any, and none estimates nothing.",
    )
    since: SalesYear | None = Field(default=None, title="Not installed before")

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        _check_room(self.fit, self.uncertainty)
        return self

    @property
    def spread(self) -> float:
        return PRIOR_SPREAD * self.fit if self.uncertainty is None else self.uncertainty


def _check_room(fit: bool, uncertainty: float | None) -> None:
    if fit and uncertainty == 0:
        remedy = "Give an uncertainty above 0, or turn the fit off."
        raise SettingError("A figure without uncertainty cannot be fitted.", remedy, "uncertainty")


class Split(Section):
    name: Text = Field(title="Name in the table")
    year: SalesYear | None = Field(default=None, title="Year of sale")
    shares: dict[str, Spread] = Field(title="Shares, as pellet_stove = 0.4")

    @model_validator(mode="after")
    def _shares_make_a_whole(self) -> Self:
        for name in self.shares:
            if name not in APPLIANCE_CODES:
                remedy = suggestion(name, APPLIANCE_CODES)
                raise SettingError("This is no known appliance.", remedy, f"shares.{name}")
        if abs((total := sum(self.shares.values())) - 1) > 0.011:
            raise SettingError(f"The shares come to {total:g}.", "Make their sum 1.", "shares")
        return self


class Choice(Section):
    name: Text = Field(title="Appliance or name")
    year: SalesYear = Field(title="Year")
    region: Text | None = Field(default=None, title="Region")
    measure: Literal["sales", "stock"] = Field(default="sales", title="Measure")
    units: Annotated[float, Field(ge=0, le=1e12)] = Field(title="Figure to use")


class PastScrappage(Section):
    appliances: Annotated[list[Appliance], Field(min_length=1)] = Field(
        title="Appliances", description="Such as conventional_stove, closed_fireplace."
    )
    year: SalesYear = Field(title="First year")
    last_year: SalesYear | None = Field(default=None, title="Last year", description="Default: the first.")
    units: Annotated[float, Field(gt=0, le=1e12)] = Field(
        title="Appliances a year", description="Of all these types together. The oldest go first."
    )

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if self.last_year and self.last_year < self.year:
            raise SettingError("The last year is before the first.", "Correct one of them.", "last_year")
        return self

    @property
    def years(self) -> range:
        return range(self.year, (self.last_year or self.year) + 1)


class Stock(Section):
    sales: Text | None = Field(
        default=None,
        title="Sales",
        description="year, appliance, units, and region if you have it; or the years across the top.",
    )
    opening: Text | None = Field(
        default=None,
        title="Opening stock",
        description="What stood in homes before the first year of sales: appliance, installed_year, units.",
    )
    observed: Text | None = Field(
        default=None,
        title="Observed stocks",
        description="Counts from registers or the trade: year, appliance, units, and se if you have it.",
    )
    country: Text | None = Field(default=None, title="Country", description="If the tables hold several.")
    names: dict[Text, Text] = Field(
        default_factory=dict,
        title="The tables' names",
        description="A line for each, such as log boilers = conventional_boiler.",
    )
    leave_out: list[Text] = Field(
        default_factory=list, title="Names to leave out", description="Such as heat pumps."
    )
    conflicts: Literal["ask", "mean", "first", "last"] = Field(
        default="ask",
        title="Several figures for one year",
        description="Ask puts them to you on the Sales page. First and last go by the order of the rows.",
    )
    missing_sales: Literal["fill", "zero", "fail"] = Field(
        default="fill",
        title="Years without sales",
        description="Fill interpolates, and holds the last figure.",
    )
    survey: Literal["counts_and_ages", "counts", "none"] = Field(
        default="counts_and_ages", title="What the fit takes from the survey"
    )
    observed_uncertainty: Share = Field(
        default=0.01,
        title="Error of an observed stock without se",
        description="Assumed. A standard error, as a share of the figure.",
    )
    filled_uncertainty: Spread = Field(
        default=0.1,
        title="Error of filled sales",
        description="Assumed. A standard error, as a share of the figure.",
    )
    growth_uncertainty: Share = Field(
        default=0.1,
        title="Yearly change of unrecorded installations",
        description="Assumed. The usual growth or decline where there are no sales figures.",
    )
    lifetimes: dict[Appliance, Lifetime] = Field(default_factory=dict, title="Lifetimes")
    markets: dict[Appliance, Market] = Field(default_factory=dict, title="Market coverage and earlier sales")
    splits: list[Split] = Field(default_factory=list, title="One figure for several types")
    choices: list[Choice] = Field(default_factory=list, title="Choices among conflicting figures")
    scrappage: list[PastScrappage] = Field(default_factory=list, title="Past scrappage schemes")

    @model_validator(mode="after")
    def _has_something_to_model(self) -> Self:
        if not (self.sales or self.observed or self.lifetimes):
            remedy = "Add a sales table, or lifetimes for appliances that are built on site."
            raise SettingError("The stock needs sales or lifetimes.", remedy, "sales")
        return self

    @model_validator(mode="after")
    def _names_lead_somewhere(self) -> Self:
        known = [*APPLIANCE_CODES, *(split.name for split in self.splits)]
        for name, meaning in self.names.items():
            if code(meaning) not in map(code, known):
                message = f"{meaning} is neither an appliance nor the name of a split."
                raise SettingError(message, suggestion(meaning, known), f"names.{name}")
        for number, split in enumerate(self.splits, 1):
            years = [other.year for other in self.splits[:number] if code(other.name) == code(split.name)]
            if len(years) > 1 and (None in years or split.year in years[:-1]):
                message = f"{split.name} has several sets of shares."
                raise SettingError(message, "Give each a year of its own.", f"splits.{number}.year")
        return self
