"""An appliance file that rules read. It has a row for each household or for each stove."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Texts
from core.tables.ids import match_ids
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.households import with_owners
from surveys.methods.sample import household_table


@dataclass(frozen=True)
class StoveRows:
    table: Table
    owners: Texts  # the ids, as the household table writes them
    places: Ints  # each owner's row in the household table, or -1
    households: int

    def summed(self, name: str) -> Floats:
        """A column's sum for each household. It is NaN for one that has no number there."""
        sums = pd.Series(self.table.numbers(name)).groupby(self.places).sum(min_count=1)
        return np.asarray(sums.reindex(range(self.households)), dtype=np.float64)


def stove_rows(workspace: Workspace) -> StoveRows:
    return workspace.once(_stove_rows)


def _stove_rows(workspace: Workspace) -> StoveRows:
    settings = workspace.settings
    assert settings.appliances is not None
    assert settings.households is not None
    households, ids = household_table(workspace)
    table = workspace.table("appliances", [rule.amount for rule in settings.appliances.rules])
    key = settings.appliances.columns.get("household_id")
    if key is None:
        table = with_owners(table, settings.households)
        key = settings.households.id_name if table.has(settings.households.id_name) else "household_id"
    owners = table.identifiers(key)
    table.check()
    households.check()
    match = match_ids(owners, ids, table.name, households.name)
    for warning in match.warnings:
        workspace.warn(warning)
    return StoveRows(table, np.where(match.places < 0, owners, ids[match.places]), match.places, len(ids))
