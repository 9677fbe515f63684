"""The tables of answers."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core import catalogues
from core.own_classes import APPLIANCE_CODES, FUEL_CODES
from core.problems import suggestion
from core.studyfile.sections.base import Positive, Section, SettingError, Share, Text, one_of
from core.studyfile.sections.reshaping import MOST_JOINED, Derivations, Id, Recodes, joined_table
from core.tables.source import Values

HOUSEHOLD_COLUMNS = (
    *("region", "responded", "heated_area_m2", "degree_days", "main_heating"),
    *("building_period", "dwelling_type", "x", "y"),
)
APPLIANCE_COLUMNS = (
    *("household_id", "appliance", "fuel", "amount", "unit", "appliance_id", "role"),
    *("installed_year", "species", "moisture", "cosiness_share", "other_share", "shared_total", "use_weight"),
)

RULE_COLUMNS = tuple(
    name for name in APPLIANCE_COLUMNS if name not in ("household_id", "amount", "shared_total")
)

Conditions = dict[Text, Annotated[Values, Field(min_length=1)]]
CONDITIONS = "A line for each column, such as type = 1, 2 or area > 0 or built = 1950 to 1979."


class Households(Section):
    file: Text = Field(title="Household table", description="One row per sampled household.")
    id: Id = Field(
        default="household_id", title="Id column", description="Or several, such as cluster, number."
    )
    columns: dict[Annotated[str, one_of("column", ("household_id", *HOUSEHOLD_COLUMNS))], Text] = Field(
        default_factory=dict, title="Columns that your file names differently"
    )
    join: list[Text] = Field(
        default_factory=list,
        max_length=MOST_JOINED,
        title="Joined files",
        description="More files of the same households, each with one row per household.",
    )
    join_ids: dict[Text, Id] | None = Field(
        default=None,
        title="Id columns of joined files",
        description='Where a file names the id differently, such as joined_1 = "hh_no".',
    )
    recode: Recodes = Field(
        default_factory=dict, title="Recodes", description="By column: each new value, with its old ones."
    )
    derive: Derivations = Field(
        default_factory=dict, title="Derived columns", description="By name: a formula, or classes."
    )

    @property
    def id_columns(self) -> list[str]:
        return [self.id] if isinstance(self.id, str) else self.id

    @property
    def id_name(self) -> str:
        """The column of the household table that holds the whole id, as `core.tables.ids` makes it."""
        return "|".join(self.id_columns)

    def id_columns_in(self, table: str) -> list[str]:
        """Those of a joined file that has names of its own for them. Empty for any other table."""
        named = (self.join_ids or {}).get(table, [])
        return [named] if isinstance(named, str) else named

    @model_validator(mode="after")
    def _join_ids_fit(self) -> Self:
        tables = [joined_table(number) for number in range(1, len(self.join) + 1)]
        for table in self.join_ids or {}:
            key = f"join_ids.{table}"
            if table not in tables:
                remedy = suggestion(table, tables) if tables else "Remove it, or add the file to join."
                raise SettingError("There is no such joined file.", remedy, key)
            if len(self.id_columns_in(table)) != len(self.id_columns):
                remedy = f"Give one for each of {', '.join(self.id_columns)}, in that order."
                raise SettingError("The id has another number of columns.", remedy, key)
        return self


class Rule(Section):
    when: Conditions = Field(
        default_factory=dict,
        title="If all of these hold",
        description=f"{CONDITIONS} Default: the amount is above zero.",
    )
    unless: Conditions = Field(
        default_factory=dict, title="Unless all of these hold", description="Written in the same way."
    )
    appliance: Annotated[str, one_of("appliance", APPLIANCE_CODES)] | None = Field(
        default=None, title="Appliance"
    )
    fuel: Annotated[str, one_of("fuel", FUEL_CODES)] | None = Field(default=None, title="Fuel")
    amount: Text = Field(title="Amount column")
    unit: Annotated[str, one_of("unit", catalogues.UNITS)] | None = Field(default=None, title="Unit")
    factor: Positive = Field(
        default=1, title="Factor", description="Turns the column's values into the unit."
    )
    share: Share = Field(
        default=1, title="Share of the amount", description="Where two rules divide one amount."
    )
    shared_total: bool = Field(
        default=False,
        title="The amount is a shared total",
        description="It is shared out among all of a household's rules that say so, for the same fuel.",
    )
    role: Literal["main", "secondary"] | None = Field(default=None, title="Role")
    appliance_id: Text | None = Field(
        default=None, title="Appliance's name", description="Rules with one name are fuels of one appliance."
    )
    columns: dict[Annotated[str, one_of("column", RULE_COLUMNS)], Text] = Field(
        default_factory=dict, title="Taken from columns"
    )

    @model_validator(mode="after")
    def _each_part_has_one_source(self) -> Self:
        for key in ("appliance", "fuel", "unit", "role", "appliance_id"):
            sources = bool(getattr(self, key)) + (key in self.columns)
            if sources == 2 or (not sources and key in ("appliance", "fuel", "unit")):
                raise SettingError(f"A rule needs one {key}.", f"Give either {key} or columns.{key}.", key)
        return self


class Appliances(Section):
    file: Text | None = Field(
        default=None,
        title="Appliance table",
        description="One row per appliance and fuel: household_id, appliance, fuel, amount, unit. "
        "With rules, one row per household or per stove; with no file, rules read the household table.",
    )
    gas_basis: Literal["net", "gross"] = Field(
        default="net",
        title="Natural gas in kWh, MWh or GJ is",
        description="Gas bills usually show gross energy.",
    )
    columns: dict[Annotated[str, one_of("column", APPLIANCE_COLUMNS)], Text] = Field(
        default_factory=dict, title="Columns that your file names differently"
    )
    rules: list[Rule] = Field(default_factory=list, title="Rule")
    decimals: Annotated[int, Field(ge=0, le=12)] | None = Field(
        default=None, title="Decimals of the rules' amounts", description="Default: they are not rounded."
    )

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if not (self.file or self.rules):
            raise SettingError("This is required.", "Add it, or rules that read the household table.", "file")
        if self.decimals is not None and not self.rules:
            raise SettingError("Only the amounts of rules are rounded.", "Remove it.", "decimals")
        if self.rules and self.columns.keys() - {"household_id"}:
            raise SettingError("Rules name their own columns.", "Keep only household_id here.", "columns")
        return self
