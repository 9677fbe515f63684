"""Appliances of unknown type, divided among the named types with the same fuel and role."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core.arrays import Floats, Ints, Texts, divide, summing
from core.studyfile.schema import Settings

UNKNOWN = "unknown"
AGE_BANDS = (1, 5, 20)  # in years of installation; the narrowest band with enough named appliances is taken
LEAST_IN_BAND = 3


@dataclass(frozen=True)
class Division:
    """The parts of an appliance table. A named row is one part, and an unknown one has a part for each type.

    The named rows that an unknown one resembles are its class, which has a `choice` for each of their types.
    """

    row: Ints  # of each part, in the table
    appliance: Texts
    choice: Ints  # of each part, or -1 for a row that stays whole
    members: Any  # choices by rows, as a sparse matrix: the named rows behind each choice
    class_of_choice: Ints

    @property
    def is_needed(self) -> bool:
        return len(self.class_of_choice) > 0

    def shares(self, values: Floats) -> Floats:
        """Parts by columns. `values` is rows by columns of weighted counts or energy, the full sample first.

        Energy is divided as the class's energy is, and a count as its count. If owners of any type are as
        likely not to know it, that leaves each type's use per appliance unbiased.
        """
        by_class = summing(self.class_of_choice, self.class_of_choice.max(initial=-1) + 1)

        def within_class(amounts: Floats, otherwise: Any) -> Floats:
            return divide(amounts, (by_class @ amounts)[self.class_of_choice], otherwise)

        amounts = np.maximum(self.members @ values, 0)  # linear calibration can give negative weights
        by_number = within_class(self.members @ np.ones((len(values), 1)), 0)
        # A replicate that drew none of a class keeps the full sample's shares.
        shares = within_class(amounts, within_class(amounts[:, :1], by_number))
        return np.asarray(np.vstack([shares, np.ones(values.shape[1])])[self.choice])

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The table with a row for each part."""
        return rows.iloc[self.row].assign(appliance=self.appliance).reset_index(drop=True)


def division(rows: pd.DataFrame, settings: Settings) -> Division:
    """`rows` has appliance, fuel, role and installed_year. A row with no named one like it stays unknown."""
    appliance, installed = rows["appliance"].to_numpy(dtype=object), rows["installed_year"].to_numpy(float)
    unknown = (appliance == UNKNOWN) & settings.activity.divide_unknown
    whole = np.ones(len(rows), dtype=bool)
    parts, members, class_of_choice = [], list[Ints](), []
    classes = []
    if unknown.any():
        to_divide = rows[unknown].assign(place=np.flatnonzero(unknown))
        for (fuel, role), same in to_divide.groupby(["fuel", "role"]):
            classes += _by_age(same["place"].to_numpy(), _named_like(rows, fuel, role), installed)
    for number, (own, alike) in enumerate(classes):
        for name in np.unique(appliance[alike]):
            parts.append((own, np.full(len(own), name, dtype=object), np.full(len(own), len(members))))
            members.append(alike[appliance[alike] == name])
            class_of_choice.append(number)
            whole[own] = False
    parts.insert(0, (np.flatnonzero(whole), appliance[whole], np.full(whole.sum(), -1)))
    row, names, choice = (np.concatenate(each) for each in zip(*parts, strict=True))
    edges = np.cumsum([0, *map(len, members)])
    entries = np.ones(edges[-1]), np.concatenate([np.zeros(0, dtype=np.intp), *members]), edges
    matrix = sparse.csr_array(entries, shape=(len(members), len(rows)))
    return Division(row, names, choice, matrix, np.array(class_of_choice, dtype=np.intp))


def divided_energy(rows: pd.DataFrame, energy: Floats, weight: Floats, settings: Settings) -> pd.DataFrame:
    """The table's parts, each with its `energy`. `energy` and `weight` have a figure for each row."""
    parts = division(rows, settings)
    return parts.of(rows).assign(energy=energy[parts.row] * parts.shares((energy * weight)[:, None])[:, 0])


def _named_like(rows: pd.DataFrame, fuel: object, role: object) -> Ints:
    """Those of the same role. An appliance whose role was not stated may have any."""
    named = (rows["appliance"] != UNKNOWN) & (rows["fuel"] == fuel)
    same_role = named & ((rows["role"] == role) | (role == ""))
    return np.flatnonzero(same_role if same_role.any() else named & (rows["role"] == ""))


def _by_age(unknown: Ints, named: Ints, installed: Floats) -> list[tuple[Ints, Ints]]:
    """Pairs of unknown rows and the named rows of about their age. Those left over get all that may be."""
    pairs = []
    for years in AGE_BANDS:
        band = (installed + years // 2) // years  # people round to 0 and 5, so those lie inside a band
        for each in np.unique(band[unknown][~np.isnan(band[unknown])]):
            alike = named[band[named] == each]
            if len(alike) >= LEAST_IN_BAND:
                pairs.append((unknown[band[unknown] == each], alike))
                unknown = unknown[band[unknown] != each]
    for year in np.unique(installed[unknown][~np.isnan(installed[unknown])]):
        possible = named[~(np.abs(installed[named] - year) > AGE_BANDS[-1] / 2)]  # the undated too
        if 0 < len(possible) < len(named):
            pairs.append((unknown[installed[unknown] == year], possible))
            unknown = unknown[installed[unknown] != year]
    return [*pairs, (unknown, named)] if len(unknown) and len(named) else pairs
