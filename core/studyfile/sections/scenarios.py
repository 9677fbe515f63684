"""Measures that change the future stock. Those that name the same scenario act together."""

from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core import catalogues
from core.own_classes import Codes
from core.problems import suggestion
from core.studyfile.sections.base import Section, SettingError, Share, Text, Year
from core.studyfile.sections.stock import Appliance, Spread
from core.tables.names import label_key

BASELINE, OTHER_HEATING = "baseline", "other_heating"
SUCCESSORS = (*catalogues.APPLIANCES, OTHER_HEATING)
Units = Annotated[float, Field(ge=0, le=1e12)]


def successors(catalogue: catalogues.Catalogue) -> list[str]:
    """What may replace an appliance.

    A study's own types come last, so the built-in ones keep their places.
    """
    return list(dict.fromkeys([*SUCCESSORS, *catalogue.appliances]))


SUCCESSOR_CODES = Codes(successors)


class Measure(Section):
    scenario: Text = Field(
        title="Scenario", description="Any name. What is named baseline holds in every scenario."
    )


class SalesPoint(Measure):
    appliance: Appliance = Field(title="Appliance")
    year: Year = Field(title="Year")
    units: Units | None = Field(default=None, title="Sales in that year")
    growth: Annotated[float, Field(ge=-1, le=0.9)] | None = Field(
        default=None, title="Or yearly growth until then, 0.05 for 5 %"
    )

    @model_validator(mode="after")
    def _has_one_figure(self) -> Self:
        if (self.units is None) == (self.growth is None):
            raise SettingError("A sales path needs units or growth.", "Give one of the two.", "units")
        return self


class Replacement(Measure):
    appliances: Annotated[list[Appliance], Field(min_length=1)] = Field(
        title="Appliances", description="Such as conventional_stove, open_fireplace."
    )
    replaced_by: dict[str, Spread] = Field(
        title="Replaced by",
        description="A line for each share, such as pellet_stove = 0.4. Heat pumps, district heat and "
        "electricity are other_heating.",
    )
    year: Year = Field(title="First year")
    min_age: Annotated[int, Field(ge=1, le=200)] | None = Field(default=None, title="Only from this age")
    installed_before: Year | None = Field(default=None, title="Only if installed before")
    note: Text | None = Field(default=None, title="Note", description="Such as the act or plan behind it.")

    @model_validator(mode="after")
    def _successors_make_a_whole(self) -> Self:
        for name in self.replaced_by:
            if name not in SUCCESSOR_CODES:
                remedy = suggestion(name, SUCCESSOR_CODES)
                raise SettingError("This is no known appliance.", remedy, f"replaced_by.{name}")
        if abs((total := sum(self.replaced_by.values())) - 1) > 0.011:
            remedy = f"Make their sum 1. Homes that stop burning fuel are {OTHER_HEATING}."
            raise SettingError(f"The shares come to {total:g}.", remedy, "replaced_by")
        if (self.installed_before or 0) > self.year:
            remedy = f"Give {self.year} or an earlier year."
            raise SettingError("This is after the measure begins.", remedy, "installed_before")
        return self


class Scrappage(Replacement):
    last_year: Year | None = Field(default=None, title="Last year", description="Default: the first.")
    units: Units | None = Field(default=None, title="Appliances a year")
    share: Share | None = Field(
        default=None, title="Or a share a year", description="Of those that qualify: 0.05 for 5 %."
    )

    @model_validator(mode="after")
    def _has_a_size_and_a_span(self) -> Self:
        if (self.units is None) == (self.share is None):
            raise SettingError("A scheme needs units or a share.", "Give one of the two.", "units")
        if self.last_year and self.last_year < self.year:
            raise SettingError("The last year is before the first.", "Correct one of them.", "last_year")
        return self


class Ban(Replacement):
    of: Literal["use", "sale"] = Field(
        default="use", title="Ban of", description="A ban of use with no age limit stops sales too."
    )
    compliance: Share = Field(default=1, title="Compliance", description="The share that obeys, up to 1.")

    @model_validator(mode="after")
    def _new_ones_have_no_age(self) -> Self:
        if self.of == "sale" and not self.stops_sales:
            remedy = "Remove the limit, or ban their use."
            raise SettingError("A ban of sale cannot depend on age.", remedy, "of")
        return self

    @property
    def stops_sales(self) -> bool:
        return not (self.min_age or self.installed_before)


class Scenarios(Section):
    base_year: Year | None = Field(
        default=None,
        title="Base year",
        description="The last year before any measure. Default: the survey year.",
    )
    last_year: Year = Field(default=2050, title="Last year")
    heat_growth: Annotated[float, Field(ge=-0.2, le=0.2)] | None = Field(
        default=None,
        title="Yearly growth of each home's heat",
        description="-0.01 lowers it by 1 % a year. Cosiness and other uses stay as they are.",
    )
    fuel_paths: Text | None = Field(
        default=None,
        title="Fuel paths",
        description="A table of scenario, year, fuel and index. The base year is 1 unless it has a row. "
        "A fuel with no path and no stock model is held constant.",
    )
    paths_only: list[Text] = Field(
        default_factory=list,
        title="Scenarios of fuel paths alone",
        description="Optional. If you list them, any other new name in the table is refused.",
    )
    sales: list[SalesPoint] = Field(default_factory=list, title="Sales paths")
    scrappage: list[Scrappage] = Field(default_factory=list, title="Scrappage scheme")
    bans: list[Ban] = Field(default_factory=list, title="Ban")

    @property
    def measures(self) -> dict[str, SalesPoint | Scrappage | Ban]:
        """By their keys, as messages name them."""
        kinds = ("sales", "scrappage", "bans")
        return {f"{kind}.{n}": each for kind in kinds for n, each in enumerate(getattr(self, kind), 1)}

    @property
    def names(self) -> list[str]:
        """Those that the settings name. The table of fuel paths may add more."""
        of_measures = (each.scenario for each in self.measures.values())
        return list(dict.fromkeys([BASELINE, *of_measures, *self.paths_only]))

    def bans_of(self, scenario: str) -> list[Ban]:
        """With the baseline's. A ban comes after those whose replacements it would stop."""
        bans = [ban for ban in self.bans if ban.scenario in (BASELINE, scenario)]
        feeding = {
            place: [n for n, other in enumerate(bans) if set(other.replaced_by) & set(ban.appliances)]
            if ban.stops_sales
            else []
            for place, ban in enumerate(bans)
        }
        return [bans[place] for place in TopologicalSorter(feeding).static_order()]

    @model_validator(mode="after")
    def _measures_agree(self) -> Self:
        spellings, points = {BASELINE: BASELINE}, set()
        for key, each in self.measures.items():
            if (first := spellings.setdefault(label_key(each.scenario), each.scenario)) != each.scenario:
                message = f"This differs from {first} only in its spelling."
                raise SettingError(message, f"Write {first}, or another name.", f"{key}.scenario")
            if isinstance(each, SalesPoint):
                if (point := (each.scenario, each.appliance, each.year)) in points:
                    raise SettingError("This path has the year twice.", "Keep one.", f"{key}.year")
                points.add(point)
        for name in self.paths_only:
            first = spellings.setdefault(label_key(name), name)
            if first != name:
                message = f"{name} differs from {first} only in its spelling."
                raise SettingError(message, f"Write {first}, or another name.", "paths_only")
        for name in self.names:
            try:
                self.bans_of(name)
            except CycleError:
                message = f"In {name}, banned appliances are replaced only to be banned again, in a circle."
                raise SettingError(message, "Replace them by a type that stays allowed.", "bans") from None
        return self
