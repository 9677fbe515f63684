"""What the model is compared with and fitted to: the surveys' counts and ages, and other observed stocks.

A survey's count is weighed by its variance from the replicates, in proportion to the modelled count. Its
shares by year of installation are a multinomial, with the effective sample size from the replicates. An
observed stock is weighed by its `se`. One under a split's name is compared with the sum of its types,
whatever the shares. A type that no survey found is not fitted to zero.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats
from core.catalogues import ALL
from core.problems import listing
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.counts import Count
from stock.methods.figures import refuse, stock_settings
from stock.methods.sales import shares_of

SURVEY = "survey"
LEAST_ERROR = 1e-3  # as a share: a census has no sampling error, but no model meets it exactly


@dataclass(frozen=True)
class Observation:
    """The stock of `appliances` at the end of `year`, or the share of it that was installed in some years.

    A survey's figure has the variance `dispersion` x the modelled figure. Its own estimate of the variance
    would give most weight to the counts that came out low by chance.
    """

    name: str
    appliances: tuple[str, ...]
    year: int
    source: str
    value: float
    se: float
    is_share: bool = False
    installed_from: float = -np.inf
    installed_to: float = np.inf
    dispersion: float = np.nan
    columns: slice = field(default_factory=lambda: slice(0))
    replicates: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def is_sampled(self) -> bool:
        return not np.isnan(self.dispersion)

    @property
    def subject(self) -> str:
        return f"{'the ages' if self.is_share else 'the count'} of {self.year} ({self.source})"


def from_survey(appliance: str, count: Count, ages: bool) -> list[Observation]:
    def observation(values: Floats, dispersion: float, *band: float) -> Observation:
        value, se = float(values[0]), float(np.sqrt(count.variance(values)))
        first, last = band or (-np.inf, np.inf)
        about = appliance, (appliance,), count.year, SURVEY
        return Observation(*about, value, se, bool(band), first, last, dispersion, count.columns, values[1:])

    owned = count.owned[0]
    variance = max(float(count.variance(count.owned)), (LEAST_ERROR * owned) ** 2)
    found = [observation(count.owned, variance / owned if owned else count.typical_weight)]
    shares = count.shares(count.by_band)
    if ages and (shares[:, 0] > 0).sum() > 1:
        # One over the effective number of dated appliances, from the replicates of all bands together.
        dispersion = max(count.variance(shares).sum() / (shares[:, 0] @ (1 - shares[:, 0])), LEAST_ERROR**2)
        firsts, lasts = [*count.bands[:-1], -np.inf], [count.year, *(count.bands[:-1] - 1)]
        found += [
            observation(values, dispersion, first, last)
            for values, first, last in zip(shares, firsts, lasts, strict=True)
        ]
    return found


def from_tables(workspace: Workspace, figures: pd.DataFrame) -> list[Observation]:
    """The fit is national, so regional counts are added up."""
    settings = stock_settings(workspace)
    rows = figures[(figures["measure"] == "stock") & figures["units"].notna()]
    if rows.empty:
        return []
    if len(assumed := rows[rows["se"].isna()]):
        workspace.warn(
            warnings.OBSERVED_ERROR_ASSUMED(
                "These observed stocks have no se, so it is assumed to be "
                f"{settings.observed_uncertainty:.1%} (stock.observed_uncertainty): "
                f"{listing(assumed['target'].unique(), 16)}."
            )
        )
    rows = rows.fillna({"installed_from": -np.inf, "installed_to": np.inf})
    regions = set(figures["region"].unique()) - {ALL}
    found = []
    for _, same in rows.groupby(["target", "year", "installed_from", "installed_to"]):
        target, year, first, last = same.iloc[0][["target", "year", "installed_from", "installed_to"]]
        appliances = tuple(shares_of(settings, target, np.array([year])))
        national = (same["region"] == ALL).all()
        if not national:
            _check_regions(workspace, same, regions)
        for part in (same.iloc[[n]] for n in range(len(same))) if national else [same]:
            units, unstated = part["units"].sum(), part["units"][part["se"].isna()].sum()
            se = np.hypot(np.sqrt(np.square(part["se"]).sum()), settings.observed_uncertainty * unstated)
            source = part["source"].iloc[0] or part["file"].iloc[0]
            se = max(se, LEAST_ERROR * units) or 1.0
            found.append(Observation(target, appliances, int(year), source, units, se, False, first, last))
    return found


def _check_regions(workspace: Workspace, same: pd.DataFrame, regions: set[str]) -> None:
    message = "This region has several counts for the year, so they cannot be added up."
    refuse(same[same.duplicated("region")], "region", message, "Keep one.")
    present = set(map(label_key, same["region"]))
    if lacking := sorted(region for region in regions if label_key(region) not in present):
        message = f"The regions' counts are added up for the country, and this year lacks {listing(lacking)}."
        refuse(same.iloc[:1], "region", message, "Add them, with 0 where there are none.")
    workspace.warn(
        warnings.OBSERVED_REGIONS_ADDED(
            "These regions' observed stocks were added up as the whole country's: "
            f"{listing(sorted(regions))}."
        )
    )
