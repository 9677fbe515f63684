"""Town inventories, plants and boiler houses."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from core.catalogues import SUBSTANCES
from core.studyfile.sections.base import Section, SettingError, Share, Text, one_of
from core.studyfile.sections.collection import _known_zone

Epsg = Annotated[int, Field(ge=1024, le=32767)]
MAPPED = ("buildings", "chimneys", "squares", "fuel_squares")
EMEP = "emep"
LEAST_SIDE_M, LARGEST_SIDE_M = 100, 1_000_000


def side_m(size: str) -> float | None:
    """The side of a cell such as 250m or 2.5 km, or None if the text is no such length."""
    found = re.fullmatch(r"([0-9]{1,7}(?:\.[0-9]{1,3})?) ?(m|km)", size.lower())
    return round(float(found[1]) * (1000 if found[2] == "km" else 1), 3) if found else None


class Local(Section):
    municipalities: Text | None = Field(
        default=None,
        title="Municipalities (Estonian method)",
        description="municipality, and any of residents, heated_area_m2 and heated_volume_m3.",
    )
    classes: list[Text] = Field(
        default_factory=list,
        title="Classes of municipality",
        description="Columns that they share with the households, such as region. Default: one rate for all.",
    )
    buildings: Text | None = Field(
        default=None,
        title="Buildings or other places, for the national grid",
        description="x, y, region, and dwellings or a weight. With a survey, also the predictors.",
    )
    predictors: list[Text] | None = Field(
        default=None,
        title="Predictors of fuel use",
        description="Default: those of dwelling_type, main_heating, settlement_size and degree_days that "
        "both have.",
    )
    areas: Literal["dwelling", "building"] = Field(
        default="dwelling",
        title="Whose area the register gives",
        description="That of each dwelling in a row, or of the whole building. It holds for volumes too.",
    )
    scale_to_survey: bool = Field(
        default=True,
        title="Scale to the inventory's regional totals",
        description="No, where the register covers only part of a region.",
    )
    chimneys: Text | None = Field(
        default=None,
        title="Chimney-sweep register (Swedish method)",
        description="x, y, kind, energy_kwh or estimated_kwh, fuel shares, tank, certified, height_m.",
    )
    squares: Text | None = Field(
        default=None,
        title="Appliances in 500 m squares (UK method)",
        description="x, y, technology, fuel, and households or service_m2.",
    )
    fuel_squares: Text | None = Field(
        default=None,
        title="Fuel in 1 km squares (UK method)",
        description="x, y, fuel, amount, unit, point_sources, smoke_control.",
    )
    epsg: Epsg | None = Field(
        default=None,
        title="EPSG code of x and y",
        description="Such as 3301, or 4326. x runs east, and y north.",
    )
    area: Annotated[list[float], Field(min_length=4, max_length=4)] | None = Field(
        default=None,
        title="Area",
        description="Least x, least y, greatest x, greatest y. Default: the system's own.",
    )
    grid: Text | None = Field(
        default=None,
        title="Grid",
        description="The side of a cell from 100m up, such as 250m or 5km, or emep for 0.1 degree. "
        "Default: 1km, and 500m for appliance squares.",
    )
    grid_epsg: Epsg | None = Field(
        default=None,
        title="EPSG code of the grid",
        description="Default: the same if it is in metres, else 3035.",
    )
    pollutants: list[Annotated[str, one_of("pollutant", SUBSTANCES)]] = Field(
        default=["PM2.5"], min_length=1, title="Pollutants", description="Default: PM2.5."
    )
    temperatures: Text | None = Field(
        default=None,
        title="Daily temperatures, for the hours",
        description="date, temperature_c (the day's mean), and region if they differ by region.",
    )
    time_zone: Annotated[Text, AfterValidator(_known_zone)] | None = Field(
        default=None, title="Time zone of the hours", description="Such as Europe/Tallinn. Default: UTC."
    )
    heating_rule: Literal["eurostat", "emiproc"] = Field(
        default="eurostat",
        title="Degree days of the hours",
        description="Eurostat takes 18 °C less a mean of 15 °C or under, emiproc 20 °C less one under 12 °C.",
    )
    profiles: Text | None = Field(
        default=None,
        title="Your own profiles of the week",
        description="purpose, day, hour, weight. Default: the built-in ones, which are assumptions.",
    )

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if not self.epsg and any(getattr(self, name) for name in MAPPED):
            raise SettingError("Coordinates need their system.", "Give its EPSG code.", "epsg")
        if self.area and not (self.area[0] < self.area[2] and self.area[1] < self.area[3]):
            raise SettingError("The area is empty.", "Give the least x and y first.", "area")
        if self.grid and self.grid != EMEP and not LEAST_SIDE_M <= (side_m(self.grid) or 0) <= LARGEST_SIDE_M:
            remedy = "Give a side from 100m to 1000km, such as 250m or 2.5km, or emep."
            raise SettingError("This is no size of a cell.", remedy, "grid")
        return self


class Plants(Section):
    file: Text = Field(
        title="Fuel use and production",
        description="year, nfr, fuel, technology, and energy_tj or product_t.",
    )
    factors: Text | None = Field(
        default=None,
        title="Factors",
        description="The EEA database's export, which 1A1 and 1A2 need. Default: the study's, then the "
        "built-in.",
    )
    facilities: Text | None = Field(
        default=None,
        title="Facility reports (Tier 3)",
        description="year, nfr, facility, pollutant, emission_kg, and energy_tj or product_t.",
    )
    remainder: Literal["auto", "technology", "implied", "tier1"] = Field(
        default="auto",
        title="Factor for what is not reported",
        description="Auto takes the technology's where there is one, else the one that the reports imply.",
    )


class Boilers(Section):
    file: Text = Field(
        title="Boilers", description="boiler, kind (steam, hot_water), rated_mw, fuel, amount, unit, hours."
    )
    method: Literal["auto", "calculated"] = Field(
        default="auto", title="Method", description="Auto takes measured concentrations where there are any."
    )
    efficiency: Share = Field(
        default=0.9,
        title="Assumed efficiency",
        description="For the fuel rate at full load, where a row has none.",
    )
