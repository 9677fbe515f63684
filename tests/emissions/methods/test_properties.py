"""What must hold for every method of the household inventory, on studies that a seed makes up."""

import random
from itertools import combinations

import pandas as pd
import pytest
from pytest import approx

from tests.studies import computed, warned

SIZES = ["BC", "PM2.5", "PM10", "TSP"]
PAIRS = [
    *[("conventional_stove", "firewood"), ("open_fireplace", "firewood"), ("unknown", "wood_waste")],
    *[
        ("pellet_stove", "wood_pellets"),
        ("conventional_boiler", "wood_chips"),
        ("masonry_heater", "firewood"),
    ],
    *[("conventional_stove", "coal"), ("unknown", "sod_peat"), ("gas_boiler", "natural_gas")],
    ("oil_boiler", "fuel_oil"),
]
SEEDS = range(3)


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def divided(rng, amount, parts):
    """The amount whole, or in two. Both take the same random numbers."""
    share = rng.uniform(0.1, 0.9)
    return [amount] if parts == 1 else [amount * share, amount * (1 - share)]


def survey(rng, parts):
    homes = [(n, f"r{n % 2}", rng.randint(50, 500)) for n in range(24)]
    burning = [(n, *pair, rng.uniform(5, 60)) for n in range(24) for pair in rng.sample(PAIRS, 2)]
    rows = [(*keys, gj, "gj") for *keys, whole in burning for gj in divided(rng, whole, parts)]
    return 'study.year = 2020\nstudy.years = [2019, 2020]\ndesign.weight = "w"\n', {
        "households": csv("household_id,region,w", homes),
        "appliances": csv("household_id,appliance,fuel,amount,unit", rows),
    }


def ready_made(rng, parts):
    rows = [
        (year, f"r{n}", *pair, tj, tj * error)
        for year in (2019, 2020)
        for pair in rng.sample(PAIRS, 6)
        for error in [rng.choice([0, 0.1, 1.5])]
        for n, tj in enumerate(divided(rng, rng.uniform(1, 900), parts))
    ]
    return "", {"activity": csv("year,region,appliance,fuel,energy_tj,se", rows)}


def balance(rng, parts):
    lines = [
        (year, f"r{n}", line, tj)
        for year in (2019, 2020)
        for line in ("wood", "solid", "natural_gas")
        for n, tj in enumerate(divided(rng, rng.uniform(1, 900), parts))
    ]
    share = rng.uniform(0.05, 0.95)
    shares = [
        (2019, *pair, own, 0.04)
        for pair, own in zip(rng.sample(PAIRS[:6], 2), (share, 1 - share), strict=True)
    ]
    return "study.years = [2019, 2020]\nactivity.balance_uncertainty = 0.1\n", {
        "energy_balance": csv("year,region,fuel,energy_tj", lines),
        "shares": csv("year,appliance,fuel,share,se", shares),
    }


def factors(rng):
    """A national set of single sizes with lopsided bounds, and rules that name one size each."""
    toml = f"emissions.draws = 200\nemissions.tier = {rng.choice([1, 2, 2])}\n"
    toml += f'emissions.factors = "{rng.choice(["emep-2013", "emep-2023"])}"\n'
    poor, abated = rng.choice(SIZES), rng.choice(SIZES)
    toml += f'emissions.poor_firing = [{{ share = 0.5, times = {{ "{poor}" = {rng.uniform(1, 9)} }} }}]\n'
    toml += (
        f'emissions.abatement = [{{ share = 0.9, efficiency = {{ "{abated}" = {rng.random() * 0.99} }} }}]\n'
    )
    if rng.random() < 0.25:
        return f'{toml}emissions.overlay = "{rng.choice(["uk", "sweden-smed"])}"\n', {}
    places = [("wood", ""), ("solid", ""), *((fuel, name) for name, fuel in rng.sample(PAIRS, 5))]
    rows = [
        (
            fuel,
            appliance,
            name,
            value,
            "g/GJ",
            value * rng.choice([1, 0.9]),
            value * rng.uniform(2, 9),
            "made up",
        )
        for fuel, appliance in places
        for name in (rng.choice(SIZES), "NOx")
        for value in [10 ** rng.uniform(0.5, 3.3)]
    ]
    return toml, {"overlay": csv("fuel,appliance,pollutant,value,unit,lower,upper,source", rows)}


def study(method, seed, parts):
    rng = random.Random(f"{method.__name__} {seed}")
    (toml, tables), (more, national) = method(rng, parts), factors(rng)
    return computed(toml + more, **tables, **national)


def assert_in_order(kg):
    """`kg` has a column for each size."""
    for finer, coarser in combinations(SIZES, 2):
        assert not (kg[finer] > kg[coarser] * (1 + 1e-9)).any(), (finer, coarser, kg[SIZES])


def assert_within(rows, figure, lower="lower", upper="upper"):
    slack = 1e-9 * rows[figure].abs()
    outside = rows[(rows[figure] + slack < rows[lower]) | (rows[figure] - slack > rows[upper])]
    assert outside.empty and rows[lower].notna().any()


def totals(results):
    return pd.concat([results.load("summary"), results.load("greenhouse_gases")])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", [survey, ready_made, balance])
def test_sizes_are_in_order_figures_lie_in_their_intervals_and_dividing_rows_changes_no_total(method, seed):
    whole, halves = study(method, seed, 1), study(method, seed, 2)

    cells = whole.load("emissions")
    keys = ["year", "region", "appliance", "fuel", "purpose"]
    assert_in_order(cells.pivot(index=keys, columns="pollutant", values="emission_kg"))
    assert_in_order(totals(whole).pivot(index="year", columns="quantity", values="value"))
    assert_within(totals(whole), "value")
    assert_within(whole.load("trend"), "change")
    assert_within(whole.load("trend"), "change_share", "share_lower", "share_upper")
    assert list(totals(halves)["value"]) == approx(list(totals(whole)["value"]), rel=1e-9, nan_ok=True)


STOVES = "year,appliance,fuel,energy_tj\n2020,conventional_stove,firewood,1"


def sizes(results):
    return list(results.load("summary").set_index("quantity")["value"][SIZES])


def test_a_filter_for_coarse_particles_alone_leaves_no_more_of_the_finer_ones():
    # The stove has 800 g/GJ of TSP, and BC is a tenth of PM2.5.
    found = computed("emissions.abatement = [{ share = 1, efficiency = { TSP = 0.9 } }]", activity=STOVES)

    assert sizes(found) == approx([8, 80, 80, 80])
    assert warned(found, "Particle sizes cross")


def test_national_black_carbon_lifts_the_default_sizes_that_include_it():
    overlay = "fuel,appliance,pollutant,value,unit,source\nwood,conventional_stove,BC,750,g/GJ,made up"

    assert sizes(computed("", activity=STOVES, overlay=overlay)) == approx([750, 750, 760, 800])


def test_a_total_that_lacks_a_fuels_coarse_particles_is_warned_of():
    national = "fuel,pollutant,value,unit,source\nwood,PM2.5,700,g/GJ,a\ngas,PM2.5,1,g/GJ,a\ngas,TSP,1,g/GJ,a"
    found = computed("", activity=f"{STOVES}\n2020,gas_boiler,natural_gas,1", factors=national)

    assert warned(found, "The total of PM2.5 is above TSP", "2020")
