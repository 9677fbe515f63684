"""The factors of each surveyed appliance, from which estimates make each household's emissions."""

import numpy as np
import pandas as pd

from core import outputs
from core.workspace import Workspace
from emissions.methods.applied import applied_factors
from stock.methods.survey_year import read_burnt
from stock.methods.unknown import division
from surveys.methods.weighting import weighted_design

PAIR = ["appliance", "fuel"]


def save_appliance_factors(workspace: Workspace, pollutants: list[str]) -> None:
    """In kg per GJ, as the emissions stage applies them in the survey year. That stage warns of them.

    An appliance of unknown type takes the mean factor of the types that the activity divides it among.
    """
    settings = workspace.settings
    assert settings.study.year is not None
    burnt = read_burnt(workspace, weighted_design(workspace))
    divided = division(burnt.rows, settings)
    parts, shares = divided.of(burnt.rows)[PAIR], divided.shares(burnt.weighted_gj[:, None])[:, 0]
    years = (settings.study.year, settings.study.year)
    used = applied_factors(workspace.branch(settings), parts.drop_duplicates().to_numpy(), years)
    # Of the notation keys, only NE says that there is an emission whose size is not known.
    used["kg_per_tj"] = used["kg_per_tj"].mask(used["kg_per_tj"].isna() & (used["notation"] != "NE"), 0)
    found = {}
    for name in pollutants:
        factors = parts.merge(used[used["pollutant"] == name], how="left", on=PAIR)["kg_per_tj"].to_numpy()
        kg_per_gj = np.bincount(divided.row, shares * np.nan_to_num(factors) / 1000, len(burnt.rows))
        is_known = np.bincount(divided.row, ~np.isnan(factors), len(burnt.rows)) > 0
        found[name] = np.where(is_known, kg_per_gj, np.nan)
    workspace.save(outputs.APPLIANCE_FACTORS, pd.DataFrame(found))
