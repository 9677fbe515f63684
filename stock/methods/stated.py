"""The stated split: each appliance's energy by the purposes that its household gave.

An empty share takes the mean, weighted by energy, of the same appliance, role and region if that has ten
answers, else of the same appliance and role, else of the same appliance. A borrowed share is cut if it and a
stated one exceed the whole. If nobody gave one of the two shares for a type, it is 0. If nobody gave either,
the type's energy is unsplit.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask
from core.problems import listing
from core.warnings import PURPOSE_SPLIT
from stock.methods.burnt import Burnt, lacking
from surveys.methods.donors import Donors

SIMILAR = (["appliance", "role"], ["appliance"])
LEAST_IN_REGION = 10


def _donors(rows: pd.DataFrame, column: str) -> Donors:
    """Those of the same region come first: national ones would pull every region towards the mean."""
    burning, classings = (rows["energy_gj"] != 0).to_numpy(), [[*SIMILAR[0], "region"], *SIMILAR]
    regional = Donors.find(rows, column, classings, burning, LEAST_IN_REGION).steps[0]
    national = Donors.find(rows, column, SIMILAR, burning)
    others = [(classes, np.setdiff1d(served, regional[1])) for classes, served in national.steps]
    return replace(national, steps=[regional, *others], classings=classings)


@dataclass(frozen=True)
class StatedSplit:
    cosiness: Donors
    other: Donors
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "StatedSplit":
        return cls(_donors(rows, "cosiness_share"), _donors(rows, "other_share"))

    @property
    def unsplit(self) -> Mask:
        return self.cosiness.unfilled & self.other.unfilled

    @property
    def borrowed(self) -> Mask:
        return self.cosiness.filled | self.other.filled

    def shares(self, energy: Floats, columns: Ints) -> dict[str, Floats]:
        """Donors count by their energy. Only a borrowed share differs from one replicate to another."""
        if energy.shape[1] > 1 and not self.borrowed.any():
            stated = self.shares(energy[:, :1], columns[:1])
            return {purpose: np.broadcast_to(share, energy.shape) for purpose, share in stated.items()}
        # Negative weights, which linear calibration allows, can put a mean share outside 0 to 1.
        cosiness, other = (
            np.nan_to_num(share.fill(energy)).clip(0, 1) for share in (self.cosiness, self.other)
        )
        # Where the two exceed the whole, a borrowed share gives way and a stated one stands.
        soft_cosiness, soft_other = (
            cosiness * self.cosiness.filled[:, None],
            other * self.other.filled[:, None],
        )
        cut = np.maximum(cosiness + other - 1, 0) / np.maximum(soft_cosiness + soft_other, 1e-300)
        cosiness, other = (
            cosiness - soft_cosiness * np.minimum(cut, 1),
            other - soft_other * np.minimum(cut, 1),
        )
        unsplit = np.broadcast_to(self.unsplit[:, None], energy.shape).astype(float)
        heating = 1 - cosiness - other - unsplit
        return {
            "heating": heating * (heating > 1e-12),
            "cosiness": cosiness,
            "other": other,
            "unsplit": unsplit,
        }


def stated_split(burnt: Burnt) -> StatedSplit:
    split, notes = StatedSplit.of(burnt.rows), list[str]()
    if split.unsplit.all():
        file, remedy = burnt.workspace.settings.appliance_file, "Fill in cosiness_share or other_share."
        raise lacking("No appliance has a stated share.", remedy, file)

    def names(rows: Mask) -> str:
        return listing(sorted(set(burnt.rows["appliance"][rows])), 16)

    def share(rows: Mask) -> float:
        return float(burnt.weighted_gj[rows].sum() / (burnt.weighted_gj.sum() or 1))

    if (unsplit := split.unsplit).any():
        text = f"No household stated purposes for {names(unsplit)}, so {burnt.part(unsplit)} is unsplit."
        notes.append(PURPOSE_SPLIT(text, share=share(unsplit)))
    for column, donors in {"cosiness_share": split.cosiness, "other_share": split.other}.items():
        if (untold := donors.unfilled & ~unsplit).any():
            notes.append(f"No household gave its {column} for {names(untold)}, so it is taken as 0.")
    if split.borrowed.any():
        text = f"Purposes for {burnt.part(split.borrowed)} were taken from similar households."
        notes.append(PURPOSE_SPLIT(text, share=share(split.borrowed)))
    return replace(split, notes=notes)
