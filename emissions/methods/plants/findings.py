"""What a reader must know of the plants: derived sizes, and reports that lie outside the default bounds."""

from math import isnan, nan

import pandas as pd

from core import warnings
from core.problems import listing
from core.workspace import Workspace
from emissions.methods.factors import SHARE_OF_FINE
from emissions.methods.particle_sizes import MOVED, warn_of_crossing_totals
from emissions.methods.plants.sources import Source


def warn_of_sizes(workspace: Workspace, parts: pd.DataFrame, totals: pd.DataFrame) -> None:
    def named(rows: pd.DataFrame) -> str:
        return listing(
            dict.fromkeys(f"{name} of {nfr}" for name, nfr in rows[["pollutant", "nfr"]].to_numpy())
        )

    derived = parts[parts["derived"].map(bool)]
    if len(derived):
        text = f"Some facilities do not report {named(derived)}."
        how = "These follow from the sizes that they do report, by the ratios of the default factors."
        workspace.warn(warnings.FACILITY_SIZES_DERIVED(f"{text} {how}"))
    moved = parts[parts["factor_note"].str.contains(MOVED)]
    if len(moved):
        text = f"In the plants, particle sizes cross, so these were moved to meet the others: {named(moved)}."
        workspace.warn(warnings.PARTICLE_SIZES_ALIGNED(text))
    totals = totals.assign(place=totals["nfr"] + " in " + totals["year"].astype(str))
    warn_of_crossing_totals(workspace, totals.pivot(index="place", columns="pollutant", values="emission_kg"))


def check_reports(workspace: Workspace, sources: list[Source]) -> pd.DataFrame:
    """The factor that the reports imply, beside the bounds of the default."""
    rows = []
    for source in sources:
        for name, (share, kg) in source.covered.items():
            default = source.factors[name]
            expected = share * source.emission(default) if default.unit != SHARE_OF_FINE else nan
            implied = default.value * kg / expected if expected > 0 else nan
            verdict = "below" if implied < default.lower else "above" if implied > default.upper else "within"
            figures = {"coverage": share, "implied": implied, "unit": default.unit, "default": default.value}
            figures |= {"default_lower": default.lower, "default_upper": default.upper}
            unknown = isnan(implied + default.lower)
            rows.append(
                source.keys
                | {"pollutant": name}
                | figures
                | {"verdict": "no default" if unknown else verdict}
            )
    if odd := [
        f"{r['pollutant']} of {r['nfr']} in {r['year']}" for r in rows if r["verdict"] in ("below", "above")
    ]:
        workspace.warn(
            warnings.FACILITY_FACTORS_OUTSIDE_BOUNDS(
                "Facility reports imply factors outside the default bounds for "
                f"{listing(dict.fromkeys(odd))}. Check their units, and explain them in the inventory report."
            )
        )
    return pd.DataFrame(rows)
