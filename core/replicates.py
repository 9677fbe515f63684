"""Values computed once for each replicate weight, and the sampling error that follows from them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from core.arrays import Floats
from core.workspace import Named, Workspace

Z_95 = float(special.ndtri(0.975))


def t_95(degrees_of_freedom: float) -> float:
    """Standard errors either side of an estimate in its 95 % interval."""
    return Z_95 if np.isinf(degrees_of_freedom) else float(special.stdtrit(degrees_of_freedom, 0.975))


@dataclass(frozen=True)
class Replicates:
    """`values` has a column for each replicate. Variance = sum of `scale` x squared deviation."""

    values: Floats
    scale: Floats
    degrees_of_freedom: float
    supplied: bool = False  # they came with the survey's file, so every domain has their degrees of freedom

    def variance(self, deviations: Floats) -> Floats:
        return np.asarray(np.square(deviations) @ self.scale)

    def save(self, workspace: Workspace, name: Named) -> None:
        workspace.save_matrix(name, self.values)
        method = pd.DataFrame({"scale": self.scale, "degrees_of_freedom": float(self.degrees_of_freedom)})
        workspace.save(f"{name}_scale", method)

    @classmethod
    def load(cls, workspace: Workspace, name: Named) -> "Replicates":
        method = workspace.load(f"{name}_scale")
        values = workspace.load_matrix(name, len(method))
        return cls(values, method["scale"].to_numpy(), float(method["degrees_of_freedom"].iloc[0]))
