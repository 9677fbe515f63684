"""The table of boilers: a row for each boiler, fuel and load, completed from the code's tables."""

from math import isnan, nan
from types import SimpleNamespace
from typing import Any

import numpy as np

from core import warnings
from core.catalogues import BOILER_CODE
from core.problems import listing
from core.tables.table import Table
from core.workspace import Workspace

REQUIRED = ("boiler", "kind", "rated_mw", "fuel", "hours")
LARGEST_MW = 25
FUELS, FURNACES = BOILER_CODE["fuels"], BOILER_CODE["furnaces"]
USUAL_FURNACES = ("chamber", "shaft")
GASES = {"CO": "co", "NOx": "nox", "SOx": "so2"}
# Each numeric column's least and greatest value.
NUMBERS: dict[str, tuple[float, float]] = {
    "rated_mw": (1e-4, 1e5),
    "hours": (0.01, 8784),
    "amount": (0, 1e12),
    **dict.fromkeys(
        ["load_mw", "fuel_rate", "furnace_m3", "furnace_kw_m3", "velocity_m_s", "duct_m2"], (1e-6, 1e5)
    ),
    "efficiency": (10, 111),
    "ncv": (1, 150),
    "dry_gas": (1, 60),
    "solid_share": (0.05, 1),
    **dict.fromkeys(["moisture", "ash", "ash_max"], (0, 80)),
    **dict.fromkeys(["sulphur", "sulphur_max", "nitrogen", "vanadium"], (0, 10)),
    **dict.fromkeys(["carbon", "hydrogen", "oxygen", "q4", "q_fly_ash", "fly_ash_combustibles"], (0, 95)),
    **dict.fromkeys(["fly_ash_share", "sulphur_in_ash"], (0, 1)),
    **dict.fromkeys(["dust_capture", "sulphur_capture", "vanadium_capture"], (0, 99.99)),
    "recirculation": (0, 30),
    "staged_air": (0, 40),
    "air_c": (-50, 600),
    **dict.fromkeys(["water_c", "flue_c"], (20, 1000)),
    "pressure_kpa": (60, 110),
    "draught_kpa": (-10, 10),
    "vapour_kpa": (0, 20),
    "o2": (0, 20),
    **{f"{gas}_{which}": (0, 1e6) for gas in GASES.values() for which in ("max", "mean")},
    **dict.fromkeys(["dust_max", "bap"], (0, 1e6)),
}
UNITS = ["kg", "t", "m3", "thousand_m3", "solid_m3", "stacked_m3", "loose_m3", "gj", "mwh", "kwh"]
YES_NO = {"yes": "yes", "true": "yes", "1": "yes", "no": "no", "false": "no", "0": "no"}
CODES: dict[str, Any] = {
    "kind": ["steam", "hot_water"],
    "fuel": {name: name for name in FUELS} | BOILER_CODE["aliases"],
    "unit": UNITS,
    "furnace": list(FURNACES),
    "burner": ["forced", "injection", "two_stage"],
    "collector": ["dry", "wet"],
    "concentration_unit": ["ppm", "mg_m3"],
    "recirculated_to": ["air", "slots"],
    "shot_cleaning_hours": ["12", "24", "48"],
    **dict.fromkeys(["together", "steam_atomiser", "reheater"], YES_NO),
}
Load = SimpleNamespace  # a row. A number that is not known is NaN.


def given(value: float, otherwise: float) -> float:
    return otherwise if isnan(value) else value


def read_loads(workspace: Workspace) -> list[Load]:
    table = workspace.table("boilers", REQUIRED)
    table.require(*REQUIRED)
    columns: dict[str, Any] = {"boiler": table.labels("boiler", required=True), "row": table.rows}
    columns |= {name: table.codes(name, codes, required=name in REQUIRED) for name, codes in CODES.items()}
    for name, (least, most) in NUMBERS.items():
        points = "points" if name in ("efficiency", "moisture", "o2") or name.endswith("capture") else None
        columns[name] = table.numbers(name, name in REQUIRED, least, most, percent=points)  # type: ignore[arg-type]
    remedy = "Use the plants table for it, with a factor or its own report."
    table.refuse(
        columns["rated_mw"] > LARGEST_MW,
        "rated_mw",
        f"The code covers boilers up to {LARGEST_MW} MW.",
        remedy,
    )
    for name in ("dust_capture", "sulphur_capture", "vanadium_capture"):
        table.refuse(
            (columns[name] > 0) & (columns[name] < 1),
            name,
            "This looks like a share.",
            "Give it in per cent.",
        )
    table.check()
    if unread := set(table.columns) - {table.find(name) for name in columns}:
        workspace.warn(
            warnings.BOILER_COLUMNS_UNREAD(
                f"{table.name}: these columns were not read: {listing(sorted(unread))}."
            )
        )
    loads = [Load(**{name: column[n] for name, column in columns.items()}) for n in range(len(table))]
    first: dict[str, Load] = {}
    for load in loads:
        own = table.take(table.rows == load.row)
        earlier = first.setdefault(load.boiler, load)
        for name in ("kind", "rated_mw"):
            differs = getattr(earlier, name) != getattr(load, name)
            own.refuse(differs, name, f"Row {earlier.row} gives this boiler another.", "Make them agree.")
        _complete_fuel(load, own)
        _complete_furnace(load, own)
        _complete_amount(load, own, workspace)
        _ask_for_the_rest(load, own)
    table.check()
    return loads


def _complete_fuel(load: Load, own: Table) -> None:
    fuel = load.table = FUELS[load.fuel]
    load.phase = fuel["phase"]
    water, ash = fuel.get("moisture", 0), fuel.get("ash", 0)
    load.moisture, load.ash = given(load.moisture, water), given(load.ash, ash)
    load.sulphur = given(load.sulphur, fuel.get("sulphur", 0))
    load.sulphur_max = given(load.sulphur_max, load.sulphur)
    load.ash_max = given(load.ash_max, max(load.ash, fuel.get("ash_max", 0)))
    burnable = (100 - load.moisture - load.ash) / (100 - water - ash)  # formula 10
    load.ncv = given(load.ncv, (fuel["ncv"] + 0.102 * water) * burnable - 0.102 * load.moisture)  # formula 11
    own.refuse(
        load.ncv <= 0, "moisture", "The fuel would give no heat.", "Check moisture and ash, or give ncv."
    )
    # Formulas 6 to 9. The first coefficient is printed as 0.0899, but table А.1 follows 0.0889.
    carbon = load.carbon + 0.375 * load.sulphur
    air = 0.0889 * carbon + 0.265 * load.hydrogen - 0.0333 * load.oxygen
    analysed = 0.01866 * carbon + (0.79 + 0.4) * air + 0.008 * given(load.nitrogen, 0)
    load.dry_gas = given(load.dry_gas, given(analysed, fuel["dry_gas"] * burnable))
    load.unlisted_binding = (
        isnan(load.sulphur_in_ash) and "sulphur_in_ash" not in fuel and load.phase != "gas"
    )
    load.sulphur_in_ash = given(load.sulphur_in_ash, fuel.get("sulphur_in_ash", 0))


def _complete_furnace(load: Load, own: Table) -> None:
    fitting = [name for name, kinds in FURNACES.items() if set(kinds) & set(load.table["kinds"])]
    name = load.furnace or next((each for each in USUAL_FURNACES if each in fitting), "")
    rows = FURNACES.get(name, {})
    figures = next((rows[kind] for kind in load.table["kinds"] if kind in rows), [nan] * 3)
    for column, figure in zip(("q4", "fly_ash_share", "q_fly_ash"), figures, strict=True):
        setattr(load, column, given(getattr(load, column), figure))
    if lacking := [column for column in ("q4", "fly_ash_share", "q_fly_ash") if isnan(getattr(load, column))]:
        remedy = f"Give {listing(lacking)}" + f", or a furnace: {listing(fitting)}" * bool(fitting)
        own.refuse(True, "furnace", f"The code has no losses for {load.fuel} in this furnace.", f"{remedy}.")


def _complete_amount(load: Load, own: Table, workspace: Workspace) -> None:
    """`burnt` is in t or thousand m3, and `rate` in kg/s or m3/s."""
    assert workspace.settings.boilers
    load.assumed_efficiency = isnan(load.efficiency) and isnan(load.fuel_rate)
    efficiency = given(load.efficiency / 100, workspace.settings.boilers.efficiency)
    load.useful_mj = load.ncv * efficiency  # of a kg or m3
    load.others_mw = 0.0  # what fuels that are burnt together with this one add to the boiler's load
    load.rate = given(load.fuel_rate, given(load.load_mw, load.rated_mw) / load.useful_mj)  # formula 13
    gas, density = load.phase == "gas", load.table.get("density", nan) * (100 + load.moisture) / 124  # Ж.1
    heaped = density * given(load.solid_share, load.table.get("solid_share", nan))
    logs = "logs" in load.table["kinds"] or not isnan(load.solid_share)
    per_unit = {
        **({"m3": 1, "thousand_m3": 1000} if gas else {"kg": 1, "t": 1000}),
        **{"gj": 1000 / load.ncv, "mwh": 3600 / load.ncv, "kwh": 3.6 / load.ncv, "solid_m3": density},
        "stacked_m3": heaped if logs else nan,
        "loose_m3": heaped if not logs or not isnan(load.solid_share) else nan,
    }
    if isnan(load.amount):
        unknown = isnan(load.load_mw) and isnan(load.fuel_rate)
        own.refuse(
            unknown, "amount", "The row has no amount of fuel.", "Give it, or load_mw with efficiency."
        )
        load.burnt = load.rate * 3.6 * load.hours
    else:
        load.burnt = load.amount * per_unit.get(load.unit, nan) / 1000
        usable = [unit for unit, factor in per_unit.items() if not isnan(factor)]
        own.refuse(
            isnan(load.burnt), "unit", f"{load.fuel} cannot be measured so.", f"Use {listing(usable)}."
        )
    mean_mw = load.burnt / (3.6 * load.hours) * load.ncv
    message = f"This comes to {mean_mw:.3g} MW of fuel, in a boiler of {load.rated_mw:g} MW."
    own.refuse(mean_mw > 2 * load.rated_mw, "amount", message, "Check the amount, its unit and the hours.")
    own.refuse(
        load.load_mw > 1.5 * load.rated_mw, "load_mw", "This is far above the rating.", "Give it in MW."
    )
    load.rate = max(load.rate, load.burnt / (3.6 * load.hours)) if isnan(load.fuel_rate) else load.rate


def _ask_for_the_rest(load: Load, own: Table) -> None:
    gases = [getattr(load, f"{gas}_{which}") for gas in GASES.values() for which in ("max", "mean")]
    measured, dust = not np.isnan(gases).all(), not isnan(load.dust_max)
    flow = [load.velocity_m_s, load.duct_m2, load.flue_c, load.pressure_kpa]
    mazut, captured = "mazut" in load.table["kinds"], load.dust_capture > 0
    for wanted, column, message in (
        (
            (measured or dust or not isnan(flow[0])) and isnan(load.o2),
            "o2",
            "A measurement needs its oxygen, in %.",
        ),
        (
            measured and not load.concentration_unit,
            "concentration_unit",
            "The gases need a unit: ppm or mg_m3.",
        ),
        (
            not isnan(flow[0]) and np.isnan(flow).any(),
            "duct_m2",
            "A velocity needs duct_m2, flue_c and pressure_kpa.",
        ),
        (
            load.vapour_kpa > 0 and isnan(load.pressure_kpa),
            "pressure_kpa",
            "A vapour pressure needs the air pressure.",
        ),
        (captured and not load.collector, "collector", "A collector is dry or wet."),
        (
            load.collector == "wet" and load.phase != "gas" and isnan(load.sulphur_capture),
            "sulphur_capture",
            "The SO2 that a wet collector catches is given only as a graph, figure Г.2. Read it off, in %.",
        ),
        (
            mazut and captured and isnan(load.vanadium_capture) and not 65 < load.dust_capture < 85,
            "vanadium_capture",
            "The code gives the vanadium that is caught only for a dust capture of 65 to 85 %.",
        ),
    ):
        own.refuse(wanted, column, message, "Fill it in.")
