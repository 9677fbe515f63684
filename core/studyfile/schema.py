"""The whole study: one schema for the pages, the API and the TOML file."""

import re
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)

from core import catalogues
from core.own_classes import APPLIANCE_CODES, FUEL_CODES, catalogue_with, using
from core.problems import suggestion
from core.studyfile import sections
from core.studyfile.sections import Section, SettingError, one_of
from core.studyfile.sections.activity import CALORIFIC_ERRORS
from core.studyfile.sections.reshaping import is_joined, joined_table
from core.studyfile.sections.waves import WAVE_TABLES, wave_table
from core.tables.source import Reading
from core.usage.recording import recording

KeyPath = tuple[str | int, ...]

# Each input table, and the key that names its file.
TABLES: dict[str, KeyPath] = {
    "frame": ("sampling", "frame"),
    "variances": ("sampling", "variances"),
    "households": ("households", "file"),
    "appliances": ("appliances", "file"),
    "totals": ("calibration", "totals"),
    "sales": ("stock", "sales"),
    "opening": ("stock", "opening"),
    "observed": ("stock", "observed"),
    "degree_days": ("activity", "degree_days"),
    "energy_balance": ("activity", "energy_balance"),
    "use_index": ("activity", "use_index"),
    "shares": ("activity", "shares"),
    "activity": ("activity", "file"),
    "factors": ("emissions", "factors"),
    "overlay": ("emissions", "overlay"),
    **{
        name: ("local", name)
        for name in ("municipalities", "buildings", "chimneys", "squares", "fuel_squares")
    },
    "temperatures": ("local", "temperatures"),
    "profiles": ("local", "profiles"),
    "plants": ("plants", "file"),
    "plant_factors": ("plants", "factors"),
    "facilities": ("plants", "facilities"),
    "boilers": ("boilers", "file"),
    "fuel_paths": ("scenarios", "fuel_paths"),
    "workbook": ("reporting", "workbook"),
    "previous": ("reporting", "previous"),
}
# Keys whose files the plain table reader is not asked to accept on upload: their section's check reads them.
OWN_READER: set[str] = {"frame", "totals", "workbook", "previous"}
# Tables whose key may name something built in, in place of a file.
BUILT_IN = dict.fromkeys(("factors", "overlay"), catalogues.FACTOR_SETS)


def dotted(path: KeyPath) -> str:
    """As messages name a key. Lists count from 1."""
    return ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)


def value_at(data: Any, path: KeyPath) -> Any:
    """In settings or in their plain data. None where the path leads nowhere."""
    for part in path:
        try:
            data = getattr(data, str(part)) if isinstance(data, Section) else data[part]
        except (LookupError, TypeError):
            return None
    return data


def with_value(data: Any, path: KeyPath, value: Any) -> Any:
    """A copy of plain data with one key set."""
    if not path:
        return value
    inner = with_value(value_at(data, path[:1]), path[1:], value)
    if isinstance(path[0], int):
        return [*(data or [])[: path[0]], inner, *(data or [])[path[0] + 1 :]]
    return {**(data or {}), path[0]: inner}


def table_paths(settings: Any) -> dict[str, KeyPath]:
    """`TABLES`, and the joined files and waves' tables that these settings or their plain data have.

    The place of the next joined file is there too, so that one can be uploaded.
    """
    join = value_at(settings, ("households", "join"))
    places = range(len(join) + 1 if isinstance(join, list) else 1)
    joined: dict[str, KeyPath] = {joined_table(n + 1): ("households", "join", n) for n in places}
    waves = range(len(value_at(settings, ("waves",)) or []))
    of_waves: dict[str, KeyPath] = {
        wave_table(table, value_at(settings, ("waves", number, "year"))): ("waves", number, table)
        for number in waves
        for table in WAVE_TABLES
    }
    return TABLES | joined | of_waves


def _known_table(name: str) -> str:
    if is_joined(name):
        return name
    if name not in TABLES and not re.fullmatch(wave_table(f"({'|'.join(WAVE_TABLES)})", r"\d{4}"), name):
        raise SettingError("This is no known table.", suggestion(name, TABLES))
    return name


class _CatalogueAlone(BaseModel):
    catalogue: sections.OwnClasses | None = None


class Settings(Section):
    study: sections.Study
    catalogue: sections.OwnClasses | None = None
    sampling: sections.Sampling | None = None
    households: sections.Households | None = None
    appliances: sections.Appliances | None = None
    collection: sections.Collection = sections.Collection()
    design: sections.Design = sections.Design()
    nonresponse: sections.Nonresponse | None = None
    calibration: sections.Calibration | None = None
    trimming: sections.Trimming | None = None
    imputation: sections.Imputation | None = None
    winsorising: list[sections.Winsorising] = Field(default_factory=list)
    export: sections.Export | None = None
    estimates: list[sections.Estimate] = Field(default_factory=list)
    waves: list[sections.Wave] = Field(default_factory=list)
    stock: sections.Stock | None = None
    activity: sections.Activity = sections.Activity()
    purposes: sections.Purposes = sections.Purposes()
    emissions: sections.Emissions = sections.Emissions()
    reporting: sections.Reporting = sections.Reporting()
    scenarios: sections.Scenarios | None = None
    local: sections.Local | None = None
    plants: sections.Plants | None = None
    boilers: sections.Boilers | None = None
    fuels: dict[Annotated[str, one_of("fuel", FUEL_CODES)], sections.FuelFigures] = Field(
        default_factory=dict
    )
    efficiencies: dict[
        Annotated[str, one_of("appliance", APPLIANCE_CODES)], Annotated[float, Field(ge=0.01, le=1.11)]
    ] = Field(default_factory=dict)  # a condensing boiler can exceed the net energy, but not the gross
    reading: dict[Annotated[str, AfterValidator(_known_table)], Reading] = Field(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _with_own_classes(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """The other sections may name the study's own classes, so those are read first."""
        given = data.get("catalogue") if isinstance(data, dict) else None
        with using(_catalogue(_CatalogueAlone(catalogue=given).catalogue)):
            return validate(data)

    @model_validator(mode="after")
    def _figures_fit_their_fuel(self) -> Self:
        for fuel, figures in self.fuels.items():
            allowed = sections.figures_of(fuel, catalogue_of(self))
            for key in sorted(figures.model_dump(exclude_none=True).keys() - set(allowed)):
                raise SettingError(
                    f"This has no effect on {fuel}.", suggestion(key, allowed), f"fuels.{fuel}.{key}"
                )
        return self

    @model_validator(mode="after")
    def _a_year_has_one_survey(self) -> Self:
        years = [self.study.year]
        for number, wave in enumerate(self.waves, 1):
            if wave.year in years:
                message = f"The study already has a survey of {wave.year}."
                raise SettingError(message, "Correct the year, or join the two.", f"waves.{number}.year")
            years.append(wave.year)
        return self

    def design_of(self, wave: sections.Wave) -> sections.Design:
        if wave.design is None:
            return self.design
        if wave.design.model_fields_set == {"replicates"}:  # other replicates of the same design
            return self.design.model_copy(update={"replicates": wave.design.replicates})
        return wave.design

    @field_validator("imputation")
    @classmethod
    def _defaults_ask_for_nothing(
        cls, given: sections.Imputation | None, earlier: ValidationInfo
    ) -> sections.Imputation | None:
        """So that a run, which has its defaults written out, computes what its study does."""
        only_defaults = given is not None and not given.model_dump(exclude_defaults=True)
        return None if only_defaults and earlier.data.get("appliances") else given

    def with_defaults(self) -> dict[str, Any]:
        """As plain data with every default written out, so that it means the same once a default changes.

        A key or a section that has no default, and was not given, stays out.
        """
        data = self.model_dump(exclude_none=True)
        for wave, written in zip(self.waves, data["waves"], strict=True):
            if wave.design:
                written["design"] = self.design_of(wave).model_dump(exclude_none=True)
        if self.appliances:  # their empty amounts are filled even if the study has no such section
            data.setdefault("imputation", sections.Imputation().model_dump())
        data["activity"]["calorific_uncertainty"] = CALORIFIC_ERRORS | self.activity.calorific_uncertainty
        return data

    def without_defaults(self) -> dict[str, Any]:
        """As plain data, with what the study chose alone. It is the same before and after `with_defaults`."""
        data = self.model_dump(exclude_defaults=True)
        for wave, written in zip(self.waves, data.get("waves", []), strict=True):
            own = self.design_of(wave).model_dump(exclude_defaults=True)
            written["design"] = _apart_from(own, data.get("design", {}))
        if activity := data.get("activity"):
            errors = self.activity.calorific_uncertainty
            activity["calorific_uncertainty"] = _apart_from(errors, CALORIFIC_ERRORS)
        return data

    def was_given(self, section: str) -> bool:
        """Whether someone asked for a section that has defaults for all its keys.

        A run's settings have every section written out. There, only a value of its own shows a choice.
        """
        if self.model_dump(exclude_none=True, exclude_unset=True) != self.model_dump(exclude_none=True):
            return section in self.model_fields_set
        return bool(self.with_defaults()[section] != Settings(study=self.study).with_defaults()[section])

    @property
    def files(self) -> dict[str, str]:
        """The name of each table's file, for the tables that the study has."""
        with recording():  # to list a table is not to use it
            names = {table: value_at(self, path) for table, path in table_paths(self).items()}
        return {table: name for table, name in names.items() if name and name not in BUILT_IN.get(table, ())}

    @property
    def appliance_file(self) -> str:
        """The file whose rows a message about an appliance names. Rules may read the household table."""
        return self.files.get("appliances") or self.files["households"]

    @property
    def has_survey_activity(self) -> bool:
        return bool(self.appliances and self.study.year)

    @property
    def has_activity(self) -> bool:
        return self.has_survey_activity or bool(self.activity.file or self.activity.shares)

    @property
    def compares_splits(self) -> bool:
        return self.has_survey_activity and self.activity.split != "none"


def _apart_from(given: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if value != usual.get(key)}


def catalogue_of(settings: Settings) -> catalogues.Catalogue:
    """The appliances and fuels that a study knows."""
    return _catalogue(settings.catalogue)


def _catalogue(own: sections.OwnClasses | None) -> catalogues.Catalogue:
    return catalogue_with(own.model_dump(exclude_none=True) if own else None)
