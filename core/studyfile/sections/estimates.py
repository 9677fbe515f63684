"""The estimates that a study asks for, and its publication tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.studyfile.sections.answers import CONDITIONS, Conditions
from core.studyfile.sections.base import Section, SettingError, Text


class Estimate(Section):
    statistic: Literal["total", "mean", "proportion", "ratio", "median", "quantile"] = Field(
        title="Statistic"
    )
    variable: Text = Field(title="Variable")
    denominator: Text | None = Field(default=None, title="Denominator")
    by: list[Text] = Field(default_factory=list, title="By")
    probability: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        default=None, title="Probability", description="For a quantile: 0.9 for the 90th percentile."
    )
    where: Conditions = Field(
        default_factory=dict,
        title="Only where",
        description=f"{CONDITIONS} For those who burn wood: has_wood = 1.",
    )
    table: Text | None = Field(
        default=None,
        title="Publication table",
        description="A title makes a table with totals. The first column of By gives its rows, and the "
        "second its columns.",
    )
    labels: dict[Text, Text] = Field(
        default_factory=dict,
        title="Labels in the table",
        description="A line for each column or value, such as region = County or region.1 = North.",
    )

    @model_validator(mode="after")
    def _keys_fit_the_statistic(self) -> Self:
        if (self.statistic == "ratio") != (self.denominator is not None):
            message = "A ratio, and no other statistic, needs a denominator."
            raise SettingError(message, "Give both or neither.", "denominator")
        if (self.statistic == "quantile") != (self.probability is not None):
            message = "A quantile, and no other statistic, needs a probability."
            raise SettingError(message, "Give both or neither.", "probability")
        return self

    @model_validator(mode="after")
    def _keys_fit_the_table(self) -> Self:
        if self.labels and not self.table:
            raise SettingError("Only a publication table has labels.", "Give the table a title.", "table")
        if self.table and self.statistic == "proportion" and len(self.by) != 1:
            message = "A table of proportions has the variable's categories as its columns."
            raise SettingError(message, "Name one column, for its rows.", "by")
        if self.table and (len(self.by) not in (1, 2) or len(set(self.by)) < len(self.by)):
            message = "A publication table crosses two different columns, or lists one."
            raise SettingError(message, "Name one for its rows, and one for its columns.", "by")
        return self

    @property
    def names(self) -> list[str]:
        """Every column or derived variable that it names."""
        return [self.variable, *filter(None, [self.denominator]), *self.by, *self.where]

    @property
    def conditions(self) -> str:
        """`where` in words, such as "area > 50 and has_wood = 1". Their order does not change it."""
        lines = []
        for name, values in sorted(self.where.items()):
            sign = "" if values[0].startswith(("<", ">")) else "= "
            lines.append(f"{name} {sign}{' or '.join(values)}")
        return " and ".join(lines)
