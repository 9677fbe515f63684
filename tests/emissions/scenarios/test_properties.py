"""What holds for any scenario, on studies that are drawn at random from fixed seeds."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.catalogues import SUBSTANCES
from emissions.methods.local import sources
from emissions.methods.protection import ProtectedWorkspace
from tests.emissions.scenarios.test_scenarios import BAN, STUDY, TABLES
from tests.studies import computed

PAIRS = [
    *(("conventional_stove", "firewood"), ("ecolabelled_stove", "firewood"), ("conventional_stove", "coal")),
    *(("open_fireplace", "firewood"), ("unknown", "sod_peat"), ("gas_boiler", "natural_gas")),
]
STOVES = ("conventional_stove", "ecolabelled_stove")
SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.system) for seed in range(2, 7))]


def scenario_emissions(study, scenario, year):
    """What the grid and the hours spread."""
    placed = sources.of_scenario(study, scenario, year, list(SUBSTANCES))
    return placed.rows.assign(**placed.amounts).melt(["region"], list(SUBSTANCES), "pollutant", "emission_kg")


@cache
def drawn_study(seed, divided=False):
    """With `divided`, each row of sales and of activity is given as two that add up to it."""
    random, cuts = np.random.default_rng(seed), np.random.default_rng(seed + 100)

    def table(columns, rows):
        if divided:
            shares = cuts.uniform(0.1, 0.9, len(rows))
            rows = [
                (*keys, *half, amount * part)
                for (*keys, amount), share in zip(rows, shares, strict=True)
                for half, part in ((["East"], share), (["West"], 1 - share))
            ]
        else:
            rows = [(*keys, "East", amount) for *keys, amount in rows]
        return pd.DataFrame(rows, columns=columns.split()).to_csv(index=False)

    burnt = [(2024, *pair, random.choice(["heating", "cosiness"]), random.uniform(1, 500)) for pair in PAIRS]
    fuels = random.choice(["wood", "firewood", "coal", "solid", "natural_gas"], 3, replace=False)
    paths = [
        (random.choice(["baseline", "plan"]), random.integers(2025, 2034), fuel, random.uniform(0, 2))
        for fuel in fuels
    ]
    tables = {
        "activity": table("year appliance fuel purpose region energy_tj", burnt),
        "fuel_paths": pd.DataFrame(paths, columns=["scenario", "year", "fuel", "index"]).to_csv(index=False),
    }
    settings = f"""
        study.year = 2024
        emissions = {{ draws = 100, greenhouse_gases = true, tier = {random.choice([1, 2, 2])} }}
        scenarios.last_year = 2031
        scenarios.heat_growth = {random.uniform(-0.05, 0.03)}
    """
    if seed % 3:
        sold = [(year, name, random.uniform(50, 150)) for year in range(2005, 2025) for name in STOVES]
        tables["sales"] = table("year appliance region units", sold)
        settings += "".join(
            f'stock.lifetimes.{name} = {{ distribution = "fixed", mean = {random.integers(8, 18)} }}\n'
            for name in STOVES
        )
        successor = random.choice(["pellet_stove", "ecolabelled_stove", "gas_boiler", "other_heating"])
        settings += BAN.replace("pellet_stove", successor) + f"compliance = {random.uniform(0.2, 1)}"
    return computed(settings, **tables)


def totals(study, column="value"):
    return study.load("scenarios").pivot(index=["scenario", "year"], columns="quantity", values=column)


@pytest.mark.parametrize("seed", SEEDS)
def test_coarser_particles_take_in_the_finer(seed):
    sizes = totals(drawn_study(seed))[["BC", "PM2.5", "PM10", "TSP"]].to_numpy()

    assert (sizes > 0).all() and (sizes[:, :-1] <= sizes[:, 1:] * (1 + 1e-12)).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_lies_within_its_interval(seed):
    rows = drawn_study(seed).load("scenarios")
    rows = rows[rows["quantity"].isin(SUBSTANCES) & rows["value"].notna()]

    assert len(rows) and rows["change"].between(rows["change_lower"], rows["change_upper"]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_dividing_the_input_rows_changes_no_total(seed):
    pd.testing.assert_frame_equal(
        totals(drawn_study(seed, divided=True)), totals(drawn_study(seed)), rtol=1e-9
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_every_scenario_begins_with_the_inventory(seed):
    study, columns = drawn_study(seed), ["value", "notation", "not_estimated_share"]
    inventory = study.load("summary").set_index("quantity")[columns]

    for _, rows in study.load("scenarios").query("year == 2024").groupby("scenario"):
        first = rows.set_index("quantity").loc[inventory.index, columns]
        pd.testing.assert_frame_equal(first, inventory, rtol=1e-9, check_dtype=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_regions_add_up_to_the_scenario(seed):
    study = drawn_study(seed, divided=True)

    for (scenario, year), wanted in totals(study).iloc[[0, -5, -1]].iterrows():
        found = scenario_emissions(study, scenario, year).groupby("pollutant")["emission_kg"].sum()
        assert found.to_dict() == approx(wanted[list(SUBSTANCES)].fillna(0).to_dict(), rel=1e-9)


def test_replacements_lie_where_the_old_appliances_were():
    activity = """
        year,region,appliance,fuel,energy_tj
        2024,East,conventional_stove,firewood,100
        2024,West,pellet_stove,wood_pellets,10
    """
    study = computed(STUDY + "emissions.draws = 100\n" + BAN, sales=TABLES["sales"], activity=activity)

    rows = scenario_emissions(study, "plan", 2030).query("pollutant == 'PM2.5'")

    assert rows.set_index("region")["emission_kg"].to_dict() == approx({"East": 50 * 60, "West": 10 * 60})


def test_a_compiler_gets_the_same_totals_and_no_thin_cell():
    """Two surveys differ only in where their three homes with coal burn it."""

    def fine_by_region(coal_gj):
        homes = [(n, "East" if n < 6 else "West") for n in range(12)]
        rows = [f"{n},conventional_stove,firewood,30,gj" for n, _ in homes]
        rows += [f"{n},conventional_boiler,coal,{gj},gj" for n, gj in zip((0, 1, 6), coal_gj, strict=True)]
        study = computed(
            'study.year = 2024\ndesign.weight = "w"\nemissions.draws = 100\nscenarios.last_year = 2030',
            households="household_id,region,w\n" + "\n".join(f"{n},{region},100" for n, region in homes),
            appliances="household_id,appliance,fuel,amount,unit\n" + "\n".join(rows),
            fuel_paths="scenario,year,fuel,index\nplan,2030,coal,0.5",
        )
        return [
            scenario_emissions(each, "plan", 2030)
            .query("pollutant == 'PM2.5'")
            .groupby("region")["emission_kg"]
            .sum()
            for each in (study, ProtectedWorkspace(study))
        ]

    (whole, protected), (other_whole, other_protected) = (
        fine_by_region((10, 20, 90)),
        fine_by_region((50, 60, 10)),
    )

    assert protected.sum() == approx(whole.sum()) and list(protected) == approx(list(other_protected))
    assert list(whole) != approx(list(other_whole))
