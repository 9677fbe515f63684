"""The plants stage: Tier 1 and 2 from fuel use or production, and Tier 3 from facility reports.

Pollutants that a Tier 2 table lacks fall back to Tier 1. A national set's rows for the sector come first. An
implied factor gets the assumed range, and so does a ratio of sizes, but no derived size passes one that the
facility reported.
"""

from math import nan

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, group_frame
from core.catalogues import POLLUTANTS
from core.problems import listing
from core.workspace import Workspace
from emissions.methods.calculation import flagged
from emissions.methods.draws import Draws, Factors
from emissions.methods.factors import SHARE_OF_FINE
from emissions.methods.inventory import interval_around
from emissions.methods.plants.facility_sizes import Derived
from emissions.methods.plants.findings import check_reports, warn_of_sizes
from emissions.methods.plants.remainders import LEAST_COVERAGE as LEAST_COVERAGE
from emissions.methods.plants.remainders import REPORTED as REPORTED
from emissions.methods.plants.remainders import emission_parts
from emissions.methods.plants.sources import ANNEX_WORDS as ANNEX_WORDS
from emissions.methods.plants.sources import KEYS as KEYS
from emissions.methods.plants.sources import Source as Source
from emissions.methods.plants.sources import read_sources as read_sources


def check_plants(workspace: Workspace) -> None:
    if workspace.settings.plants:
        emission_parts(workspace, read_sources(workspace))


def calculate_plants(workspace: Workspace) -> None:
    sources = read_sources(workspace)
    parts = emission_parts(workspace, sources)
    workspace.save(outputs.PLANTS, _rows(sources, parts)[outputs.PLANTS.column_names])
    activity = pd.DataFrame([each.keys | each.amounts | {"annex_fuel": each.annex_fuel} for each in sources])
    workspace.save(outputs.PLANT_ACTIVITY, activity)
    totals = _totals(workspace, parts, activity)
    workspace.save(outputs.PLANT_TOTALS, totals)
    warn_of_sizes(workspace, parts, totals)
    if objections := flagged(workspace, parts[parts["notation"] != "NO"]):
        workspace.save(outputs.OBJECTIONS_TO_PLANT_FACTORS, pd.DataFrame({"text": objections}))
    if len(lacking := parts["pollutant"][parts["notation"] == "NE"].unique()):
        workspace.warn(
            warnings.PLANT_FACTORS_MISSING(
                f"Some plants have no factor for {listing(lacking, 25)}. Those rows are NE."
            )
        )
    if "facilities" in workspace.settings.files:
        workspace.save(outputs.PLANT_CHECKS, check_reports(workspace, sources))


def _rows(sources: list[Source], parts: pd.DataFrame) -> pd.DataFrame:
    """Those of plants.csv: the rest, the reports, and the sizes that follow from reports."""
    rest = parts.rename(columns={"kg_per_tj": "emission_kg"})
    known = rest.assign(notation="", factor_note="", factor_source=f"{REPORTED} (Tier 3)")
    reported = known[[name in sources[n].covered for n, name in parts[["table", "pollutant"]].to_numpy()]]
    derived = known[known["derived"].map(bool)]
    derived = derived.assign(
        emission_kg=[sum(part.kg for part in own) for own in derived["derived"]],
        factor_source=f"derived from {REPORTED} (Tier 3)",
        factor_note=["; ".join(dict.fromkeys(map(_how_derived, own))) for own in derived["derived"]],
    )
    rows = [rest, reported.assign(emission_kg=reported["reported_kg"]), derived]
    return pd.concat([each for each in rows if len(each)]).sort_index(kind="stable")


def _how_derived(part: Derived) -> str:
    return (
        f"in proportion to the facility's {part.source}" if part.source else "kept within the reported sizes"
    )


def _totals(workspace: Workspace, parts: pd.DataFrame, activity: pd.DataFrame) -> pd.DataFrame:
    """The intervals cover the factors and the ratios of sizes. Activity and reports count as exact."""
    draws = Draws.of(workspace.settings)
    factors, (group, keys) = Factors(parts, draws, workspace.catalogue), group_frame(activity, KEYS[:2])
    rows = []
    for number, (year, nfr) in enumerate(keys.to_numpy()):
        for name in POLLUTANTS:
            own = factors.of[name][group == number]
            reported, keyed = own["reported_kg"].sum(), set(own["notation"])
            derived = sum(part.kg for each in own["derived"] for part in each)
            total = np.nansum(own["kg_per_tj"]) + reported + derived
            drawn = factors.drawn(name)[group == number].sum(axis=0) + reported + _drawn_sizes(own, draws)
            lower, upper = interval_around(total, drawn)
            key = "" if total else next((key for key in ("NE", "IE", "NA") if key in keyed), "NO")
            figures = (nan,) * 3 if key not in ("", "NO") else (total, float(lower), float(upper))
            rows.append((year, nfr, name, *figures, key, bool(total) and "NE" in keyed))
    return pd.DataFrame(
        rows, columns=[*KEYS[:2], "pollutant", "emission_kg", "lower", "upper", "notation", "incomplete"]
    )


def _drawn_sizes(parts: pd.DataFrame, draws: Draws) -> Floats:
    """Draws of the derived kg. A ratio has the assumed range, but no size passes a reported one.

    BC as a share of PM2.5 has that share's own bounds.
    """
    drawn, parts = np.zeros(draws.count), parts[parts["derived"].map(bool)]
    if len(parts):
        is_share = parts["unit"] == SHARE_OF_FINE
        ratios = parts.assign(
            value=parts["value"].where(is_share), draw=parts["draw"].where(is_share, "ratio")
        )
        for own, multiples in zip(parts["derived"], draws.multiples(ratios), strict=True):
            for part in own:
                drawn += np.clip(part.kg * multiples, part.least, part.most)
    return drawn
