"""A run's emission figures, arranged for pages and the report."""

from typing import Any

import pandas as pd

from core import outputs
from core.catalogues import PARTICLES, POLLUTANTS, SUBSTANCES
from core.panels import Headline
from core.workspace import Workspace
from emissions.methods.crt import ROWS, crt_table
from emissions.methods.intervals import FACTOR, advice
from emissions.methods.inventory import Inventory
from emissions.methods.recalculation import CAUSES
from emissions.units import each_in_handy_unit, in_handy_unit

Rows = list[dict[Any, Any]]
CHANGES = ("before", "after", "difference", *CAUSES)


def series(results: Workspace) -> pd.DataFrame:
    """The yearly totals of all substances, in kg."""
    rows = pd.concat(
        [results.load(outputs.SUMMARY), results.load(outputs.GREENHOUSE_GASES)], ignore_index=True
    )
    return rows[rows["quantity"] != "energy"].drop_duplicates(["year", "quantity"])


def totals(results: Workspace, year: int) -> Rows:
    rows = series(results)
    rows = each_in_handy_unit(rows[rows["year"] == year], "quantity")
    return rows.assign(name=rows["quantity"].map(SUBSTANCES)).to_dict("records")


def crt(results: Workspace, year: int) -> Rows:
    rows = results.once(crt_table)
    rows = rows[rows["year"] == year]
    return rows.assign(title=rows["fuel_class"].map(ROWS)).to_dict("records")


def leading_pollutant(results: Workspace) -> str:
    """PM2.5, unless the study's factors give no figure for it and one for another pollutant."""
    summary = results.load(outputs.SUMMARY)
    estimated = set(summary["quantity"][summary["value"].notna() | (summary["notation"] != "NE")])
    return next((name for name in (*PARTICLES, *POLLUTANTS) if name in estimated), PARTICLES[0])


def headlines(results: Workspace, year: int, pollutants: list[str]) -> list[Headline]:
    summary = results.load(outputs.SUMMARY)
    rows = each_in_handy_unit(
        summary[(summary["year"] == year) & summary["quantity"].isin(pollutants)], "quantity"
    )
    return [
        Headline(
            f"{row['quantity']} in {year}",
            row["value"],
            row["unit"],
            row["lower"],
            row["upper"],
            row["notation"],
            quantity=row["quantity"],
        )
        for row in rows.to_dict("records")
    ]


def levels(results: Workspace, year: int, by: str, pollutant: str) -> pd.DataFrame:
    rows = results.once(Inventory).query({"year": [year]}, [by], [pollutant])
    rows = rows.rename(columns={by: "level", "emission_kg": "value"})
    return in_handy_unit(rows.sort_values("value", ascending=False))


def sets(results: Workspace) -> Rows:
    return results.load(outputs.FACTOR_SETS).to_dict("records")


def shares(results: Workspace, year: int, pollutant: str) -> pd.DataFrame:
    rows = results.load(outputs.UNCERTAINTY)
    return rows[
        (rows["year"] == year)
        & (rows["pollutant"] == pollutant)
        & ((rows["share"] > 0) | ((rows["share"] == 0) & (rows["cause"] != FACTOR)))
    ]


def errors(results: Workspace, year: int, pollutant: str) -> dict[str, Any]:
    """What the interval comes from, and what would narrow it."""
    rows = shares(results, year, pollutant)
    if rows.empty:
        return {}
    gain = advice(rows)
    return {
        "top": rows.iloc[0].to_dict(),
        "interviews": gain["sampling"],
        "factors": gain[FACTOR],
        "rows": rows.to_dict("records"),
    }


def trend(results: Workspace, year: int) -> Rows:
    if not results.has(outputs.TREND):
        return []
    rows = results.load(outputs.TREND)
    rows = rows[(rows["year"] == year) & (rows["base_year"] != year) & rows["change_share"].notna()]
    return rows.to_dict("records")


def jumps(results: Workspace) -> Rows:
    return (
        each_in_handy_unit(results.load(outputs.JUMPS), "quantity", CHANGES).to_dict("records")
        if results.has(outputs.JUMPS)
        else []
    )


def implied(results: Workspace, year: int) -> dict[str, Any]:
    rows = results.load(outputs.IMPLIED_FACTORS)
    own = rows[(rows["year"] == year) & rows["implied"].notna()]
    return {"rows": own.to_dict("records"), "outside": own[own["verdict"] != "within"].to_dict("records")}
