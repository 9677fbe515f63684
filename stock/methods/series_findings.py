"""What the reader of a series must be told of its counts and its assumptions."""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Mask, divide, interpolating
from core.catalogues import ALL, PURPOSES
from core.problems import listing
from core.workspace import Workspace
from stock.methods.activity import Activity
from stock.methods.degree_days import weather_ratios
from stock.methods.efficiencies import assumed_efficiencies, with_assumed_efficiency
from stock.methods.reconciling import Reconciled
from stock.methods.replacement import OWNER_SHARES
from stock.methods.surveyed import Surveyed
from stock.methods.use_index import question_index
from stock.methods.uses import IS_HEAT, Uses

NOTABLE_CHANGE = 2  # times, in the energy of one appliance from a wave to the next
NOTABLE_SCALE = 0.05
NOTABLE_RATIO = 10  # of a year's count to the survey's


def save(workspace: Workspace, surveyed: Surveyed, counts: Reconciled, uses: Uses, by_key: Surveyed) -> None:
    """`by_key` is `surveyed` as it was carried, with its pools divided by the public key."""
    _save_waves(workspace, surveyed, counts, by_key.cells)
    stocks = counts.stocks
    if not stocks.types:
        return
    parts = []
    for name in stocks.types:
        scale = counts.scales[name][0]
        figures = {"modelled": stocks.national(name)[0], "count": _blended(counts, name), "scale": scale}
        origin = uses.borrowed(name).origin if scale > 0 else "none"
        parts.append(pd.DataFrame({"year": stocks.years, "appliance": name, **figures, "use_from": origin}))
    rows = pd.concat(parts).sort_values(["year", "appliance"])
    workspace.save(outputs.ACTIVITY_COUNTS, rows[rows["year"].isin(workspace.settings.study.series or ())])
    latest = {name: curve for wave in surveyed.waves for name, curve in wave.lightest.items()}
    curves = [
        pd.DataFrame({"appliance": name, "owners": OWNER_SHARES, "energy": latest[name]}) for name in latest
    ]
    if curves:
        workspace.save(outputs.LIGHTEST_USERS, pd.concat(curves))


def _blended(counts: Reconciled, appliance: str) -> Floats:
    weights = interpolating(np.array([wave.year for wave in counts.waves]), counts.stocks.years)
    paths = np.column_stack([counts.national(appliance, wave)[0] for wave in counts.waves])
    return np.asarray((weights * paths).sum(axis=1))


def _save_waves(workspace: Workspace, surveyed: Surveyed, counts: Reconciled, by_key: pd.DataFrame) -> None:
    """What each wave says of each type, in the weather of the study's own survey."""
    year, cells, stocks = workspace.settings.study.year, surveyed.cells, counts.stocks
    assert year
    ratio, elasticity = np.ones(len(cells)), workspace.settings.activity.weather_elasticity
    for wave, rows in cells.groupby("wave").indices.items():
        days = weather_ratios(workspace, cells.iloc[rows], np.array([year]), int(str(wave)))[:, 0]
        ratio[rows] = 1 + by_key["weather_share"].to_numpy()[rows] * (days**elasticity - 1)
    by = ["wave", "appliance"]
    found = Activity(cells.assign(source=cells.index, scale=1, driver=-1, given_se=0), surveyed.deviations)
    sums = by_key.assign(even_tj=by_key["energy_tj"] * ratio).groupby(by)[["even_tj", "energy_tj"]].sum()
    to_even = divide(sums["even_tj"], sums["energy_tj"], 1)
    use = found.total(by)[[*by, "energy_tj", "se"]].rename(columns={"wave": "year"})
    waves, figures = {wave.year: wave for wave in surveyed.waves}, np.full((len(use), 2), np.nan)
    for row, (when, name) in enumerate(zip(use["year"], use["appliance"], strict=True)):
        if name in stocks.types:
            wave = waves[when]
            figures[row] = stocks.national(name)[0, stocks.place(wave)], stocks.count(name, wave)[0] or np.nan
    use["stock"], use["gj_per_appliance"] = figures[:, 0], 1000 * use["energy_tj"] * to_even / figures[:, 1]
    workspace.save(outputs.ACTIVITY_WAVES, use)
    change = use["gj_per_appliance"] / use.groupby("appliance")["gj_per_appliance"].shift()
    if jumps := sorted(set(use["appliance"][(change > NOTABLE_CHANGE) | (change < 1 / NOTABLE_CHANGE)])):
        workspace.warn(
            warnings.USE_JUMPS_BETWEEN_WAVES(
                f"The energy of one appliance doubles or halves between two waves for {listing(jumps, 16)}. "
                "Few respondents may have them, or the waves differ in their units or types."
            )
        )


def report(
    workspace: Workspace, surveyed: Surveyed, counts: Reconciled, uses: Uses, cells: pd.DataFrame
) -> None:
    """`cells` are those of the series."""
    waves, years = [wave.year for wave in surveyed.waves], np.unique(cells["year"])
    question_index(workspace, set(cells["fuel"].unique()), np.union1d(years, waves))
    _report_uses(workspace, counts, uses, cells)
    _report_regions(workspace, counts)
    if np.isin(years, waves).all() and not workspace.settings.scenarios:
        return
    _report_counts(workspace, counts)
    if np.isin(years, waves).all():
        return
    if held := sorted(cells["appliance"][cells["held_constant"]].unique()):
        how = f"number is held as in {waves[0]}" if len(waves) == 1 else "energy follows the waves alone"
        text = f"These have no stock model, so their {how}: {listing(held, 16)}."
        share = cells["energy_tj"][cells["held_constant"]].sum() / (cells["energy_tj"].sum() or 1)
        workspace.warn(warnings.NO_STOCK_MODEL(text, share=share))
    reported = years[np.isin(years, workspace.settings.study.series or years)]
    yearly_tj = np.bincount(cells["year"], cells["energy_tj"])
    total_tj = yearly_tj[reported].sum() or 1
    with_held_mix = reported[reported != waves[0] if len(waves) == 1 else reported < waves[0]]
    which = "Every year" if len(waves) == 1 else f"Every year up to {waves[0]}"
    workspace.warn(
        warnings.FUEL_MIX_HELD(
            f"{which} has the fuel mix of the {waves[0]} survey, which cannot see fuels given up before it. "
            "An energy balance or ready-made activity can fill those in.",
            share=yearly_tj[with_held_mix].sum() / total_tj,
        )
    )
    replacing = [name for family in counts.families if len(family) > 1 for name in family]
    assumed = assumed_efficiencies(workspace.settings, replacing, workspace.catalogue)
    if assumed and workspace.settings.activity.series == "homes":
        text = f"Heat passes from one type to another at assumed efficiencies: {listing(assumed, 16)}."
        types = with_assumed_efficiency(workspace.settings, replacing, workspace.catalogue)
        passed_tj = cells["energy_tj"].to_numpy() * _has_passed(cells, surveyed.cells, types)
        share = np.bincount(cells["year"], passed_tj)[reported].sum() / total_tj
        workspace.warn(warnings.EFFICIENCIES_ASSUMED(text, share=share))


def _has_passed(cells: pd.DataFrame, surveyed: pd.DataFrame, types: list[str]) -> Mask:
    """The cells of a series whose heat a survey found in another type, where either is one of `types`.

    It is decided once for each surveyed cell and type, since a series can have millions of cells.
    """
    present = pd.Categorical(cells["appliance"])
    former, latter = (
        surveyed["appliance"].to_numpy(dtype=str)[:, None],
        present.categories.to_numpy(dtype=str),
    )
    is_heat = surveyed["purpose"].isin(np.array(list(PURPOSES))[IS_HEAT]).to_numpy()[:, None]
    passes = is_heat & (former != latter) & (np.isin(former, types) | np.isin(latter, types))
    source = cells["source"].to_numpy()  # it is -1 for a use that no survey saw
    return np.asarray(passes[source, present.codes] & (source >= 0))


def _report_uses(workspace: Workspace, counts: Reconciled, uses: Uses, cells: pd.DataFrame) -> None:
    if idle := sorted(set(workspace.settings.activity.use) - counts.given):
        text = (
            f"The given use has no effect, since a survey saw these or they have no stock: {listing(idle)}."
        )
        workspace.warn(warnings.USE_NOT_NEEDED(text))
    unseen = [name for name in counts.stocks.types if name not in counts.seen | counts.given]
    if left_out := [name for name in unseen if counts.scales[name][0] == 0]:
        workspace.warn(
            warnings.STOCK_WITHOUT_RESPONDENTS(
                "No respondent has these, so the survey gives their stock no energy: "
                f"{listing(left_out, 16)}. If it did not ask about them, give their use under activity.use."
            )
        )
    for name in unseen:
        own = cells[(cells["appliance"] == name) & (cells["energy_tj"] > 0)]
        if own.empty:
            continue
        use, ways = uses.borrowed(name), []
        if (own["source"] >= 0).any():
            ways.append("the heat of the appliance that it replaces or is replaced by")
        if (own["source"] < 0).any():
            origin = "its family's mean heat" if use.origin == "family" else "an assumed use"
            ways.append(f"{origin}, {use.gj:.3g} GJ of {use.fuel}")
        in_year = own.groupby("year")["energy_tj"].sum() / cells.groupby("year")["energy_tj"].sum()
        workspace.warn(
            warnings.USE_ASSUMED(
                f"No survey saw {name}, so each takes {', or else '.join(ways)}. That is up to "
                f"{in_year.max():.0%} of a year's energy. Give its use if you know it.",
                share=in_year.max(),
                setting=f"activity.use.{name}",
            )
        )


def _report_regions(workspace: Workspace, counts: Reconciled) -> None:
    stocks, lacking = counts.stocks, []
    for wave in counts.waves:
        regions = wave.household_shares.index
        for name in filter(stocks.is_regional, sorted(counts.seen)) if list(regions) != [ALL] else ():
            expected = stocks.regional(name, wave)[:, stocks.place(wave)] / wave.typical_weight
            missed = (stocks.regional_counts(name, wave) == 0) & (expected > 0)
            ranked = np.flatnonzero(missed)[np.argsort(-expected[missed], kind="stable")]
            lacking += [f"{name} in {region} ({wave.year})" for region in regions[ranked]]
    if lacking:
        workspace.warn(
            warnings.REGION_WITHOUT_RESPONDENTS(
                "These were sold in a region where no respondent has one, so that region gets no energy for "
                f"them: {listing(lacking, 16)}. The national figures hold."
            )
        )


def _report_counts(workspace: Workspace, counts: Reconciled) -> None:
    stocks = counts.stocks
    scaled, unsold, missed, stretched = [], [], [], []
    for name in sorted(counts.seen):
        scale = counts.scales[name][0]
        if abs(scale - 1) > NOTABLE_SCALE:
            scaled.append(f"{name} by {scale:.2f}")
        counted = [stocks.count(name, wave)[0] for wave in counts.waves]
        for wave, count in zip(counts.waves, counted, strict=True):
            modelled = scale * stocks.national(name)[0, stocks.place(wave)]
            if count > NOTABLE_CHANGE * modelled:
                unsold.append(f"{name} ({count:,.0f} in {wave.year}, against {modelled:,.0f})")
            elif count == 0 and modelled > 0:
                missed.append(f"{name} ({wave.year})")
        if _blended(counts, name).max() > NOTABLE_RATIO * max(counted):
            stretched.append(name)
    texts = [
        (
            warnings.STOCK_SCALED_TO_COUNT,
            scaled,
            "The survey's count differs from the modelled stock by more than chance, so the sales are taken "
            "to cover more or less than the market. In all years the series multiplies the stock of {}. "
            "If the sales are complete, the lifetime is wrong: correct it or fit it.",
        ),
        (
            warnings.COUNT_ABOVE_SALES,
            unsold,
            "A survey counts far more of these than their sales allow: {}. The survey's year keeps its "
            "count, and the surplus fades in other years. Owners may have named the wrong type.",
        ),
        (
            warnings.TYPE_MISSED_BY_WAVE,
            missed,
            "A wave found none of these, although they have a stock: {}. That wave's year has none, and "
            "other years return to the modelled stock.",
        ),
        (
            warnings.STOCK_FAR_ABOVE_SURVEY_YEAR,
            stretched,
            f"In some years the stock of {{}} is over {NOTABLE_RATIO} times what a survey counted, so those "
            "years rest on few respondents. Check the sales and the lifetimes.",
        ),
    ]
    for kind, names, text in texts:
        if names:
            workspace.warn(kind(text.format(listing(names, 16))))
