"""What a survey says of each appliance type: how many are owned and used, where they are, and how old."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from core import warnings
from core.arrays import Floats, Ints, divide, group_frame, summing
from core.catalogues import ALL
from core.problems import listing
from core.replicates import Replicates
from core.tables.names import label_key
from core.workspace import Workspace
from stock.methods.unknown import UNKNOWN, division
from surveys.methods.alternatives import alternatives, moved_counts
from surveys.methods.appliances import read_appliances
from surveys.methods.waves import surveys_of
from surveys.methods.weighting import weighted_design

BAND_YEARS = 5
LEAST_IN_BAND = 5
NOTABLE_UNKNOWN = 0.05


@dataclass(frozen=True)
class Count:
    """One type in one survey. An array's last axis has the full sample, then each replicate.

    `bands` has the first year of each band of installation, the newest first. The last band is open.
    """

    year: int
    sampled: int
    dated: int
    owned: Floats
    used: Floats
    regions: list[str]
    by_region: Floats
    bands: Ints
    by_band: Floats
    typical_weight: float
    scale: Floats
    columns: slice  # of this survey's replicates, among those of all surveys

    def variance(self, values: Floats) -> Floats:
        return np.asarray(np.square(values[..., 1:] - values[..., :1]) @ self.scale)

    def shares(self, parts: Floats) -> Floats:
        """A replicate that drew none of them says nothing of their shares."""
        full = divide(parts[:, :1], parts[:, 0].sum(), 0.0)
        return divide(parts, parts.sum(axis=0), full)


@dataclass(frozen=True)
class Counts:
    """`replicates` has no values: it describes the columns of all surveys."""

    by_appliance: dict[str, list[Count]]
    replicates: Replicates


def survey_years(workspace: Workspace) -> list[int]:
    return [survey.year for survey in surveys_of(workspace)]


def survey_counts(workspace: Workspace, appliances: list[str]) -> Counts:
    """For those of the types that any survey found."""
    counts: dict[str, list[Count]] = {appliance: [] for appliance in appliances}
    scale, freedom, starts = np.zeros(0), [], dict[int, int]()
    for each in surveys_of(workspace):
        year, survey = each.year, each.workspace
        design, rows = weighted_design(survey), _appliances(survey, year)
        assert design.replicates is not None
        weights = np.column_stack([design.weight, design.replicates.values])
        regions = design.table.labels("region") if design.table.has("region") else np.full(len(weights), ALL)
        rows["region"] = regions[rows["household"]]
        divided = division(rows, survey.settings)
        parts = divided.of(rows).assign(named=divided.choice < 0)
        shares = divided.shares(weights[rows["household"]]) if divided.is_needed else None
        if supposed := alternatives(survey, design.table):  # imputed answers move appliances between types
            moved = moved_counts(supposed, rows, regions, design.weight, weights)
            shares = (1 if shares is None else shares) * _scaling(rows, moved, weights)[divided.row]
        if each.draw not in starts:
            starts[each.draw] = len(scale)
            scale = np.concatenate([scale, design.replicates.scale])
        start = starts[each.draw]
        for appliance in appliances:
            own = parts[parts["appliance"] == appliance]
            counts[appliance].append(_count(own, year, weights, shares, design.replicates.scale, start))
        _question_unknown(survey, parts[parts["named"]], design.weight, rows)
        freedom.append(design.replicates.degrees_of_freedom)
    found = {name: own for name, own in counts.items() if any(count.owned[0] > 0 for count in own)}
    return Counts(found, Replicates(np.zeros((0, len(scale))), scale, min(freedom, default=np.inf)))


def _scaling(rows: pd.DataFrame, moved: Floats, weights: Floats) -> Floats:
    """Rows by columns: the factor that adds `moved` to the count of each type in each region."""
    cell, cells = group_frame(rows, ["region", "appliance"])
    by_cell = summing(cell, len(cells))
    return 1 + divide(by_cell @ moved, by_cell @ weights[rows["household"]], 0.0)[cell]


def _appliances(workspace: Workspace, year: int) -> pd.DataFrame:
    """One row for each appliance. It is in use unless all its amounts are 0: an empty one is only unknown."""
    rows = read_appliances(workspace)
    rows = rows.assign(used=rows["energy_gj"] != 0, alone=(rows.index + 1) * (rows["appliance_id"] == ""))
    same = rows.groupby(["household", "appliance_id", "alone"], sort=False)
    file = workspace.settings.appliance_file
    differing = (same[["appliance", "installed_year"]].transform("nunique") > 1).any(axis=1)
    if differing.any():
        workspace.warn(
            warnings.APPLIANCE_ID_AMBIGUOUS(
                f"{file}: these rows share an appliance_id, but differ in type or installed_year. The stock "
                f"takes the first of each: {listing(rows['row'][differing])}."
            )
        )
    if (late := rows["installed_year"] > year).any():
        workspace.warn(
            warnings.INSTALLED_AFTER_SURVEY(
                f"{file}: these appliances were installed after {year}, and count as installed in it: "
                f"{listing(rows['row'][late])}."
            )
        )
    merged = same.agg(dict.fromkeys(("appliance", "role", "installed_year"), "first") | {"used": "any"})
    largest_first = rows.sort_values(["energy_gj", "fuel"], ascending=[False, True])
    merged["fuel"] = largest_first.groupby(["household", "appliance_id", "alone"])["fuel"].first()
    merged = merged.reset_index()
    return merged.assign(installed_year=merged["installed_year"].clip(upper=year))


def _bands(installed: Floats, year: int) -> Ints:
    """People round to years that end in 0 or 5, so those lie in the middle. Thin bands are joined."""
    starts = (installed + BAND_YEARS // 2) // BAND_YEARS * BAND_YEARS - BAND_YEARS // 2
    bands, held = [], 0
    for start, number in zip(*(each[::-1] for each in np.unique(starts, return_counts=True)), strict=True):
        held += number
        if held >= LEAST_IN_BAND:
            bands.append(min(int(start), year))
            held = 0
    return np.array(bands, dtype=np.intp)


def _count(
    rows: pd.DataFrame, year: int, weights: Floats, shares: Floats | None, scale: Floats, offset: int
) -> Count:
    """`rows` are parts of a `Division`, and their index finds their `shares`."""

    def totals(of: pd.DataFrame, groups: Ints | int = 0, count: int = 1) -> Floats:
        groups, household = np.broadcast_to(groups, len(of)), of["household"].to_numpy()
        if shares is None:
            owners = sparse.csr_array((np.ones(len(of)), (groups, household)), shape=(count, len(weights)))
            found = owners @ weights
        else:
            found = summing(groups, count) @ (weights[household] * shares[of.index])
        return np.asarray(np.maximum(found, 0))  # linear calibration can give negative weights

    dated = rows.dropna(subset="installed_year")
    installed = dated["installed_year"].to_numpy()
    bands = _bands(installed[dated["named"].to_numpy()], year)
    band = (installed[:, None] < bands[:-1]).sum(axis=1)
    region, regions = pd.factorize(rows["region"], sort=True)
    return Count(
        year=year,
        sampled=int(rows["named"].sum()),
        dated=int(dated["named"].sum()),
        owned=totals(rows)[0],
        used=totals(rows[rows["used"]])[0],
        regions=list(regions),
        by_region=totals(rows, region, len(regions)),
        bands=bands,
        by_band=totals(dated, band, max(1, len(bands))),
        typical_weight=float(np.square(weights[:, 0]).sum() / weights[:, 0].sum()),
        scale=scale,
        columns=slice(offset, offset + len(scale)),
    )


def _question_unknown(workspace: Workspace, whole: pd.DataFrame, weight: Floats, rows: pd.DataFrame) -> None:
    """`whole` are those of the rows that were not divided."""
    unknown = whole["household"][whole["appliance"] == UNKNOWN]
    share = float(divide(weight[unknown].sum(), weight[rows["household"]].sum(), 0))
    if share > NOTABLE_UNKNOWN:
        workspace.warn(
            warnings.UNKNOWN_TYPES(
                f"{share:.0%} of the survey's appliances are of unknown type, so its counts of the others "
                "are too low, and so are lifetimes that are fitted to them.",
                share=share,
            )
        )


def used_share(counts: list[Count], years: Ints) -> Floats:
    """Straight lines between the surveys, and level outside them."""
    found = [count for count in counts if count.owned[0] > 0]
    if not found:
        return np.full(len(years), np.nan)
    shares = [min(1, count.used[0] / count.owned[0]) for count in found]
    return np.asarray(np.interp(years, [count.year for count in found], shares))


def regional_shares(counts: list[Count]) -> pd.DataFrame:
    """`share` and its `se` by region. Surveys with regions count by their number of such appliances.

    One share serves all years, so that each region's stock still changes by its sales less its retirements.
    """
    regional = [count for count in counts if count.owned[0] > 0 and ALL not in count.regions]
    if not regional:
        return pd.DataFrame({"share": [1.0], "se": [0.0]}, index=[ALL])
    sampled, parts = sum(count.sampled for count in regional), []
    for count in reversed(regional):
        shares, weight = count.shares(count.by_region), count.sampled / sampled
        part = {"share": weight * shares[:, 0], "variance": weight**2 * count.variance(shares)}
        parts.append(pd.DataFrame({"region": count.regions, **part}))
    rows = pd.concat(parts)
    by_key = rows.groupby([label_key(region) for region in rows["region"]])
    pooled = by_key.agg({"region": "first", "share": "sum", "variance": "sum"}).set_index("region")
    return pd.DataFrame({"share": pooled["share"], "se": np.sqrt(pooled["variance"])})[pooled["share"] > 0]
