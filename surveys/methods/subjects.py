"""What an estimate is made of: its values, and the domain of each respondent."""

from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Ints, Mask
from core.studyfile.sections import Estimate
from core.tables.conditions import Verdict
from surveys.methods.gaps import Measure
from surveys.methods.variables import Variables


@dataclass(frozen=True)
class Subject:
    """Arrays have an entry for each respondent. An empty value is 0 in `top` and `bottom`."""

    wanted: Estimate
    top: Measure  # for a proportion, the number of the category
    bottom: Measure
    categories: list[str]
    levels: list[str]
    domain: Ints  # -1 for those who are left out
    excluded: Ints  # for those who do not meet `where`, the domain that they would be in; else -1
    empty: Mask  # left out for an empty value
    verdicts: dict[str, Verdict]  # for each condition of `where`

    @classmethod
    def of(cls, variables: Variables, wanted: Estimate, among: Mask | None = None) -> "Subject":
        """`among` keeps to some respondents, as a table's totals keep to those in its cells."""
        if wanted.statistic == "proportion":
            top, categories = variables.categories(wanted.variable)
        else:
            top, categories = variables.measure(wanted.variable), []
        ones = Measure(np.ones(len(top.values)))
        bottom = variables.measure(wanted.denominator) if wanted.denominator else ones
        domain, levels = variables.domains(wanted.by)
        empty = np.isnan(top.values) | np.isnan(bottom.values) | (domain < 0)
        if among is not None:
            empty |= ~among
        verdicts = {name: variables.meets(name, values) for name, values in wanted.where.items()}
        fails = np.zeros(len(domain), dtype=bool)
        for verdict in verdicts.values():
            fails |= ~verdict.holds & ~verdict.unknown
            empty |= verdict.unknown
        weighs = variables.weighs
        top, bottom = (replace(each, values=np.nan_to_num(each.values) * weighs) for each in (top, bottom))
        inside, excluded = np.where(empty | fails, -1, domain), np.where(fails, domain, -1)
        left_out = empty & ~fails & weighs
        return cls(wanted, top, bottom, categories, levels or [""], inside, excluded, left_out, verdicts)

    @property
    def is_quantile(self) -> bool:
        return self.wanted.statistic in ("median", "quantile")

    @property
    def summed(self) -> list[Measure]:
        """Those whose totals make the estimate. A proportion or a quantile makes indicators of its own."""
        if self.is_quantile or self.wanted.statistic == "proportion":
            return []
        return [self.top] if self.wanted.statistic == "total" else [self.top, self.bottom]

    def contributing(self, category: str = "") -> Mask:
        """Those whose value is not zero, or who are in the category of a proportion."""
        if self.categories:
            return np.asarray(self.top.values == self.categories.index(category))
        return np.asarray(self.top.values != 0)

    @property
    def title(self) -> str:
        wanted = self.wanted
        over = f" over {wanted.denominator}" if wanted.denominator else ""
        by = f" by {', '.join(wanted.by)}" if wanted.by else ""
        where = f" where {wanted.conditions}" if wanted.where else ""
        probability = f"{wanted.probability} " if wanted.probability else ""
        return f"The {probability}{wanted.statistic} of {wanted.variable}{over}{by}{where}"
