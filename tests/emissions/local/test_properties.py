"""What must hold for every local method, on seeded random studies with all five tables."""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from emissions.methods.factors import built_in
from emissions.methods.local.national import national_grid
from emissions.methods.protection import ProtectedWorkspace
from tests.studies import computed

SEEDS = [1, 2, 3]
SIZES = ["TSP", "PM10", "PM2.5", "BC"]
REGIONS, HEATING = ["North", "South", "West"], ["wood", "gas", "coal", "electricity"]
PAIRS = [
    ("conventional_stove", "firewood"),
    ("open_fireplace", "firewood"),
    ("unknown", "firewood"),
    ("pellet_boiler", "wood_pellets"),
    ("conventional_boiler", "coal"),
    ("gas_boiler", "natural_gas"),
    ("oil_boiler", "fuel_oil"),
]
# What a row has less of when it is divided.
AMOUNTS = {
    "buildings": ["dwellings", "heated_area_m2"],
    "chimneys": ["energy_kwh"],
    "squares": ["households", "service_m2"],
    "fuel_squares": ["amount", "point_sources"],
    "municipalities": ["residents"],
}


def tables_of(seed):
    random = np.random.default_rng(seed)

    def frame(count, **choices):
        return pd.DataFrame({name: random.choice(values, count) for name, values in choices.items()})

    def places(count, **choices):
        rows = frame(count, x=np.arange(600_000.0, 604_000), y=np.arange(6_500_000.0, 6_503_000), **choices)
        rows.loc[0, "x"] = np.nan
        return rows

    def of_pairs(rows):
        return rows.join(pd.DataFrame(PAIRS, columns=["appliance", "fuel"]), on="pair").drop(columns="pair")

    homes = frame(
        70,
        w=range(5, 15),
        region=REGIONS,
        main_heating=HEATING,
        heated_area_m2=range(30, 200),
        residents=[1, 2, 4],
    )
    burnt = frame(
        90,
        household_id=range(70),
        pair=range(len(PAIRS)),
        amount=range(1, 90),
        unit=["gj"],
        cosiness_share=[0, 0, 0.3],
    )
    buildings = places(
        150,
        region=[*REGIONS[: 2 + seed % 2] * 5, ""],
        main_heating=[*HEATING * 3, ""],
        dwellings=range(10),
        municipality=["A", "B", ""],
    )
    buildings["heated_area_m2"] = buildings["dwellings"] * random.choice([40, 90, 160, np.nan], 150)
    known = [(fuel, *kind.split("_per_")) for fuel, kind in built_in("uk").tables if "_per_" in kind]
    squares = places(2 * len(known), households=range(1, 4), service_m2=range(100, 9000))
    squares[["fuel", "technology", "per"]] = known * 2
    is_home = squares.pop("per") == "household"
    squares = squares.assign(
        households=squares["households"] * is_home, service_m2=squares["service_m2"] * ~is_home
    )
    tables = {
        "households": homes.assign(household_id=range(70)),
        "appliances": of_pairs(burnt),
        "energy_balance": pd.DataFrame(
            {"year": [2023, 2024], "fuel": "wood", "energy_tj": random.uniform(20, 40, 2)}
        ),
        "municipalities": pd.DataFrame(
            {
                "municipality": ["A", "B"],
                "residents": np.array([0.25, 0.75]) * (homes["w"] @ homes["residents"]),
            }
        ),
        "buildings": buildings,
        "chimneys": places(
            30,
            kind=["boiler", "stove", "heavy_stove", "open_fireplace"],
            energy_kwh=range(100, 30_000),
            firewood=[0, 40, 100],
            tank=[0, 500],
            certified=[0, 1],
            incomplete=[0, 1],
        ),
        "squares": squares,
        "fuel_squares": places(
            30,
            fuel=["coal", "firewood", "natural_gas", "fuel_oil"],
            amount=range(50, 900),
            unit=["gj"],
            point_sources=[0, 20],
            smoke_control=[0, 0.5],
        ),
    }
    tables["chimneys"][["pellets", "oil"]] = np.outer(100 - tables["chimneys"]["firewood"], [0.5, 0.5])
    if not has_survey(seed):
        ready = frame(
            60, year=[2023, 2024], region=REGIONS, pair=range(len(PAIRS)), purpose=["heating", "other"]
        ).drop_duplicates()
        tables = {name: tables[name] for name in AMOUNTS if name != "municipalities"}
        tables["activity"] = of_pairs(ready).assign(energy_tj=random.uniform(1, 50, len(ready)))
    return tables


def has_survey(seed):
    return seed % 4 != 3


def study_of(seed, tables):
    toml = f"""
        study = {{ year = 2024, years = [2023, 2024] }}
        emissions = {{ draws = 100 {', overlay = "sweden-simair", unsized_pm_is_fine = true' * (seed % 2)} }}
        local.epsg = 3301
        local.grid = "{["1km", "100m", "emep", "500m"][seed % 4]}"
        local.pollutants = {[*SIZES, "SOx"]}
    """
    if has_survey(seed):
        toml += """
            design = { weight = "w", replicates.count = 10 }
            activity.scale_to_balance = ["wood"]
            local.predictors = ["main_heating", "heated_area_m2"]
            local.areas = "building"
        """
    return computed(toml, **{name: rows.to_csv(index=False) for name, rows in tables.items()})


@cache
def readers(seed):
    whole = study_of(seed, tables_of(seed))
    return whole, ProtectedWorkspace(whole)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_grid_adds_up_to_its_inventory_for_every_reader(seed):
    summary = readers(seed)[0].load("summary").set_index(["year", "quantity"])["value"].fillna(0)
    for results in readers(seed):
        for year, cells in ((2023, None), (2024, "emep")):
            grid = national_grid(results, year, grid=cells)
            found = {
                name: grid.emission_kg(name).sum() + grid.off_grid_kg(name) for name in summary[year].index
            }
            assert found == approx(summary[year].to_dict(), rel=1e-9, abs=0)
            assert grid.emission_kg("PM2.5").min() >= 0
        stored = results.load("grid_totals").query("layer == 'buildings' and part == 'total'")
        assert list(stored["value"]) == approx(list(summary[2024][stored["quantity"]]), rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_layers_cells_and_what_is_off_the_grid_make_its_total(seed):
    whole = readers(seed)[0]
    parts = (
        whole.load("grid_totals").pivot(index=["layer", "quantity"], columns="part", values="value").fillna(0)
    )
    cells = whole.load("grid").groupby(["layer", "quantity"])["value"].sum()

    assert list(cells) == approx(list(parts["on_the_grid"]), rel=1e-9)
    assert list(parts.drop(columns="total").sum(axis=1)) == approx(list(parts["total"]), rel=1e-9)


@pytest.mark.parametrize("seed", list(filter(has_survey, SEEDS)))
def test_municipalities_that_hold_all_residents_add_up_to_the_inventory(seed):
    summary = readers(seed)[0].load("summary").query("year == 2024").set_index("quantity")["value"]
    for results in readers(seed):
        sums = results.load("municipalities").query("basis == 'residents'").groupby("quantity")["value"].sum()
        assert list(sums[["energy", *SIZES]]) == approx(list(summary[["energy", *SIZES]]), rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_particle_sizes_keep_their_order_in_every_cell_and_municipality(seed):
    for results in readers(seed):
        for table, place in (("grid", ["x", "y"]), ("municipalities", ["municipality", "basis"])):
            sizes = results.load(table).pivot(index=["layer", *place], columns="quantity", values="value")
            for coarser, finer in pairwise(SIZES):
                assert sizes[sizes[finer] > sizes[coarser] * (1 + 1e-9)].empty, (coarser, finer)


@pytest.mark.parametrize("seed", SEEDS)
def test_dividing_each_row_in_two_changes_no_cell_and_no_total(seed):
    tables, random = tables_of(seed), np.random.default_rng(seed)
    for name in AMOUNTS.keys() & tables.keys():
        rows, share = tables[name], random.uniform(0.1, 0.9, len(tables[name]))
        first, second = (
            rows.assign(**{each: rows[each] * part for each in AMOUNTS[name]}) for part in (share, 1 - share)
        )
        if name == "municipalities":
            second["municipality"] += " too"
        tables[name] = pd.concat([first, second])
    whole, divided = readers(seed)[0], study_of(seed, tables)

    for table in ("grid", "grid_totals"):
        assert list(divided.load(table)["value"]) == approx(
            list(whole.load(table)["value"]), rel=1e-9, nan_ok=True
        )
    before, after = (
        each.load("municipalities").groupby(["basis", "quantity"])["value"].sum() for each in (whole, divided)
    )
    assert after.to_dict() == approx(before.to_dict(), rel=1e-9)
