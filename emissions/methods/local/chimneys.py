"""The Swedish method: a chimney-sweep register, classed as SIMAIR does, with each chimney's emissions.

IBGP, IBGB and IBGA are uncertified wood boilers: burning incompletely, without a tank, and with one. BG and
BGA are certified ones, without and with a tank. PE burns pellets and OE oil. LLE is a light stove or an open
fireplace, and TLE a heavy stove. The appliance that stands for each class is an assumption.

`estimated_kwh` stands in where `energy_kwh` is empty. Electricity emits nothing here.
"""

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Mask
from core.catalogues import PARTICLES
from core.problems import listing
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods.applied import applied_factors
from emissions.methods.local.grids import Points, coordinates
from emissions.methods.local.households import kg_per_tj, year_of

SHARES = {
    "firewood": "firewood",
    "chips": "wood_chips",
    "pellets": "wood_pellets",
    "oil": "fuel_oil",
    "electricity": "",
}
KINDS = ["boiler", "stove", "heavy_stove", "open_fireplace"]
TJ_PER_KWH = 3.6e-6
# The columns that choose a chimney's class, and where factors that tell those classes apart are found.
CLASSING = {
    "tank": "Table 7 of the review has IBGA, with a tank, and IBGB, without. The set sweden-simair leaves "
    "both out as unresolved, so give them as technologies in a national set of your own.",
    "certified": "Give factors for BG and BGA, or for ecolabelled appliances, in a national set.",
    "incomplete": "The set sweden-simair uses it, as the class IBGP. Its particles need "
    "emissions.unsized_pm_is_fine too.",
}


def read_chimneys(workspace: Workspace) -> tuple[Table, pd.DataFrame]:
    """A row for each chimney and fuel that it burns. `chimney` is its place in the table."""
    table = workspace.table("chimneys", ["x", "y", "kind", *SHARES])
    kind = table.codes("kind", KINDS)
    actual, estimated = (
        table.numbers(name, minimum=0, maximum=1e7) for name in ("energy_kwh", "estimated_kwh")
    )
    shares = np.nan_to_num([table.numbers(name, minimum=0, maximum=100, percent="points") for name in SHARES])
    tank, certified, poor = _classing(table).values()
    height = table.numbers("height_m", minimum=0, maximum=300)
    table.check()
    if table.has("id"):
        table.unique("id", table.identifiers("id"), column="id")
    energy_kwh, whole = np.where(np.isnan(actual), estimated, actual), shares.sum(axis=0)
    table.refuse(np.isnan(energy_kwh), "energy_kwh", "The row has no energy.", "Give it, or estimated_kwh.")
    sound = np.isclose(whole, 100, atol=1.5) | np.isclose(whole, 1, atol=0.015)
    table.refuse(~sound, "firewood", "The fuels' shares do not come to 100 %.", f"Check {listing(SHARES)}.")
    table.check()
    logs = (kind == "boiler") & (shares[:2].sum(axis=0) > 0)
    if (unsure := logs & np.isnan(tank + certified)).any():
        workspace.warn(
            warnings.BOILER_CLASS_ASSUMED(
                f"{table.name}: these wood boilers lack tank or certified, which is taken as no: rows "
                f"{listing(table.rows[unsure])}."
            )
        )
    parts = []
    for share, fuel in zip(shares / whole, SHARES.values(), strict=True):
        if fuel:
            technology, appliance = _classified(fuel, kind, tank > 0, certified > 0, poor > 0)
            keys = {
                "chimney": range(len(table)),
                "technology": technology,
                "appliance": appliance,
                "fuel": fuel,
            }
            figures = {
                "energy_tj": energy_kwh * share * TJ_PER_KWH,
                "estimated": np.isnan(actual),
                "height_m": height,
            }
            parts.append(pd.DataFrame({**keys, **figures, "share": share})[share > 0])
    return table, pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _classing(table: Table) -> dict[str, Floats]:
    """A tank may be given by its size."""
    return {
        name: table.numbers(name, minimum=0, maximum=None if name == "tank" else 1, booleans=True)
        for name in CLASSING
    }


def _report_idle_columns(workspace: Workspace, table: Table, rows: pd.DataFrame) -> None:
    """Warns of each column that says yes somewhere, where the factors would be the same if it said no."""
    assert workspace.settings.local
    pollutants, year = workspace.settings.local.pollutants, year_of(workspace)
    answers = pd.DataFrame({name: values > 0 for name, values in _classing(table).items()})
    cases = answers.assign(kind=table.codes("kind", KINDS)).iloc[rows["chimney"]]
    cases = cases.assign(fuel=rows["fuel"].to_numpy()).drop_duplicates()

    def factors_of(cases: pd.DataFrame) -> Floats:
        """Cases by pollutants."""
        keys = []
        for fuel, own in cases.groupby("fuel"):
            technology, appliance = _classified(str(fuel), *(own[n].to_numpy() for n in ("kind", *CLASSING)))
            keys += [(each, str(fuel), kind) for each, kind in zip(appliance, technology, strict=True)]
        used = applied_factors(workspace, set(keys), (year, year))
        by_class = used.pivot(
            index=["appliance", "fuel", "technology"], columns="pollutant", values="kg_per_tj"
        )
        return by_class[pollutants].reindex(pd.MultiIndex.from_tuples(keys)).to_numpy(dtype=float)

    for column, remedy in CLASSING.items():
        marked = cases[cases[column]]
        if marked.empty:
            continue
        same = np.isclose(
            factors_of(marked), factors_of(marked.assign(**{column: False})), atol=0, equal_nan=True
        )
        unchanged = [name for name, alike in zip(pollutants, same.T, strict=True) if alike.all()]
        if len(unchanged) == len(pollutants) or set(unchanged) & set(PARTICLES):
            workspace.warn(
                warnings.CHIMNEY_COLUMN_WITHOUT_EFFECT(
                    f"{table.name}: the column {column} made no difference to "
                    f"{listing(unchanged, 25)}. {remedy}"
                )
            )


def _classified(
    fuel: str, kind: np.ndarray, tank: Mask, certified: Mask, poor: Mask
) -> tuple[np.ndarray, np.ndarray]:
    """The class of the review's table 5, and the appliance that this project takes it for."""
    boiler, always = kind == "boiler", np.ones(len(kind), dtype=bool)
    rules = {
        "fuel_oil": [(boiler, "OE", "oil_boiler"), (always, "OE", "conventional_stove")],
        "wood_pellets": [(boiler, "PE", "pellet_boiler"), (always, "PE", "pellet_stove")],
    }.get(fuel) or [
        (boiler & certified & tank, "BGA", "ecolabelled_boiler"),
        (boiler & certified, "BG", "ecolabelled_boiler"),
        (boiler & tank, "IBGA", "conventional_boiler"),
        (boiler & poor, "IBGP", "conventional_boiler"),
        (boiler, "IBGB", "conventional_boiler"),
        (kind == "heavy_stove", "TLE", "masonry_heater"),
        (kind == "open_fireplace", "LLE", "open_fireplace"),
        (certified, "LLE", "ecolabelled_stove"),
        (always, "LLE", "conventional_stove"),
    ]
    conditions, technologies, appliances = map(list, zip(*rules, strict=True))
    return np.select(conditions, technologies, ""), np.select(conditions, appliances, "")


def point_emissions(workspace: Workspace) -> Points:
    table, rows = read_chimneys(workspace)
    chimney, (x, y) = rows["chimney"].to_numpy(), coordinates(table)
    emitted = {
        name: rows["energy_tj"].to_numpy() * factor for name, factor in kg_per_tj(workspace, rows).items()
    }
    _report_idle_columns(workspace, table, rows)
    ids = table.identifiers("id") if table.has("id") else table.rows.astype(str)
    points = pd.DataFrame({"id": ids[chimney], "x": x[chimney], "y": y[chimney]}).join(
        rows.drop(columns=["chimney", "share"])
    )
    workspace.save(
        outputs.CHIMNEYS, points.assign(**{f"{name}_kg": values for name, values in emitted.items()})
    )
    # An appliance counts once, as what its main fuel makes it.
    main = rows.sort_values("share", ascending=False, kind="stable").drop_duplicates("chimney")
    counts = main.groupby("appliance").size().reset_index(name="units")
    counts.insert(0, "year", year_of(workspace))
    workspace.save(outputs.CHIMNEY_COUNTS, counts.assign(source="chimney-sweep register"))
    figures = {"energy": rows["energy_tj"].to_numpy(), **emitted}
    summed = {
        name: pd.Series(values)
        .groupby(chimney)
        .sum(min_count=1)
        .reindex(range(len(table)), fill_value=0)
        .to_numpy()
        for name, values in figures.items()
    }
    # Several chimneys at one spot are one home.
    homes = ~pd.DataFrame({"x": x, "y": y}).duplicated().to_numpy() | np.isnan(x + y)
    return Points("chimneys", table, summed, homes.astype(np.float64))
