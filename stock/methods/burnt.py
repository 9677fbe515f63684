"""What every split by purpose starts from, and what it gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import pandas as pd

from core.arrays import Floats, Ints, Mask
from core.problems import InputError, Problem
from core.workspace import Workspace
from surveys.methods.design import Design
from surveys.methods.donors import Donors
from surveys.methods.treatment import Amounts


@dataclass(frozen=True)
class Burnt:
    """One survey's appliance rows. Their `energy_gj` is empty where `amounts` fills it."""

    workspace: Workspace
    design: Design
    rows: pd.DataFrame
    amounts: Donors
    treated: Amounts | None = None  # which knows the rows that other imputed answers would have given

    @cached_property
    def household(self) -> Ints:
        return self.rows["household"].to_numpy()

    @cached_property
    def wood(self) -> Mask:
        return self.rows["fuel"].isin(self.workspace.catalogue.wood_fuels).to_numpy()

    @cached_property
    def weighted_gj(self) -> Floats:
        weight = self.design.weight[self.household]
        return self.amounts.completed(weight) * weight

    def part(self, rows: Mask) -> str:
        return f"{self.weighted_gj[rows].sum() / (self.weighted_gj.sum() or 1):.1%} of the energy"


class Split(Protocol):
    @property
    def notes(self) -> list[str]:
        """What its reader should be warned of."""

    def shares(self, energy: Floats, columns: Ints) -> dict[str, Floats]:
        """Each purpose's share of each row, summing to one, for each column of weighted `energy`.

        `columns` says whose those are: first 0, the full sample, and then replicates counted from 1.
        """


def lacking(message: str, remedy: str, file: str = "", key: str = "activity.split") -> InputError:
    """The data do not allow a method. That stops a run only if the study chose it."""
    return InputError(Problem(message, remedy, file, key=key))
