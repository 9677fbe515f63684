"""A column of `households.derive` whose sources are imputed: its values, and the error that this adds.

The formula is computed once for each answer that a donor could have given, as the appliance rules are.

A study may list the source or the derived column for imputation, but not both. A derived column does not
follow the winsorising of its sources.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints
from core.studyfile.sections import Households
from core.tables.columnar import number_cells
from core.tables.filled import FilledTable
from core.tables.table import Table
from surveys.methods.alternatives import Alternatives, tried_answers
from surveys.methods.donors import Donors
from surveys.methods.gaps import Gaps, Measure, joined
from surveys.methods.households import derived_again


class Rederived:
    def __init__(
        self, settings: Households | None, respondents: Table, sources: Mapping[str, Donors], weight: Floats
    ) -> None:
        """`sources` has the donors of each imputed column behind the derived one, by its header."""
        self._settings, self._respondents = settings, respondents
        self._sources, self._weight = sources, weight

    @cached_property
    def table(self) -> Table:
        """The respondents, with the sources filled and the column derived from them."""
        table = self._respondents
        for header, donors in self._sources.items():
            if donors.chosen is not None:
                table = self._copying(table, header, donors.chosen)
            else:
                means = np.where(
                    donors.filled, donors.completed(self._weight), table.numbers(header, booleans=True)
                )
                table = derived_again(
                    self._settings, table.with_column(header, number_cells(means), derived=True), header
                )
        return table

    def measure(self, read: Callable[[Table], Floats]) -> Measure:
        """`read` gives a number for each respondent from a table, such as the derived column's."""
        values, count, parts = read(self.table), len(self.table), []
        known = np.nan_to_num(values)
        for header, donors in self._sources.items():
            pools = Gaps.of(donors, np.arange(count), np.ones(count), count)
            assert pools is not None
            examples, answers = tried_answers(self._respondents, header, donors, np.unique(pools.giver))
            origins = (np.where(donors.filled, example, np.arange(count)) for example in examples)
            outcomes = np.column_stack([read(self._copying(self.table, header, each)) for each in origins])
            # An answer for which the formula has no result moves nobody.
            outcomes = np.where(np.isnan(outcomes + values[:, None]), known[:, None], outcomes)
            outcomes[~donors.filled] = 0
            parts.append(Alternatives(pd.DataFrame(), pools, answers).gaps(outcomes, known))
        return Measure(values, joined(parts))

    def _copying(self, table: Table, header: str, origins: Ints) -> Table:
        return derived_again(self._settings, FilledTable(table, header, origins), header)
