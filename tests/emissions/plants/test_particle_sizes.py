"""Facilities that report some sizes of particles. Table 3-10 has 150, 143 and 140 g/GJ, and 28 % of BC."""

import random

import pytest
from pytest import approx

from tests.emissions.methods.test_properties import SIZES, assert_in_order, assert_within, csv
from tests.studies import computed, problems, warned

PLANTS = "year,nfr,fuel,technology,energy_tj"
REPORTS = "year,nfr,facility,pollutant,emission_kg,energy_tj"
CHIPS = f"{PLANTS}\n2024,1A4ai,wood_chips,,1000"
DEFAULTS = {"BC": 39.2, "PM2.5": 140, "PM10": 143, "TSP": 150}


def reports(*rows):
    return csv(REPORTS, [(2024, "1A4ai", *row) for row in rows])


def sizes(study):
    return list(study.load("plant_totals").set_index("pollutant")["emission_kg"][SIZES])


@pytest.mark.parametrize("size", SIZES)
def test_one_reported_size_sets_the_others_by_the_default_ratios(size):
    study = computed(
        "", plants=CHIPS, facilities=reports(("Hospital", size, 0.6 * DEFAULTS[size] * 800, 800))
    )

    assert sizes(study) == approx([23_520, 84_000, 85_800, 90_000])
    assert_within(study.load("plant_totals"), "emission_kg")
    assert list(study.load("plants").groupby("pollutant")["emission_kg"].sum()[SIZES]) == approx(sizes(study))
    assert list(study.load("plant_checks")["pollutant"]) == [size]
    assert warned(study, "do not report")


def test_facilities_that_report_different_sizes_each_keep_their_own_level():
    study = computed(
        "", plants=CHIPS, facilities=reports(("A", "TSP", 1500, 400), ("B", "PM2.5", 70_000, 100))
    )

    assert sizes(study) == approx([2 * 0.28 * 71_400, 2 * 71_400, 2 * (1430 + 71_500), 2 * (1500 + 75_000)])


def test_a_size_between_two_reported_ones_stays_between_them():
    study = computed("", plants=CHIPS, facilities=reports(("A", "TSP", 110, 1000), ("A", "PM2.5", 10, 1000)))
    middle = study.load("plant_totals").set_index("pollutant").loc["PM10"]

    assert sizes(study) == approx([2.8, 10, 40, 110])
    assert 10 <= middle.lower < middle.upper <= 110


def test_a_facility_whose_own_sizes_cross_is_refused():
    (problem,) = problems("", plants=CHIPS, facilities=reports(("A", "TSP", 9, 500), ("A", "PM10", 10, 500)))

    assert (problem.row, problem.column) == (3, "emission_kg")


def test_a_measured_factor_of_one_size_moves_the_defaults_that_cross_it():
    measured = 'nfr = "1A4ai", fuel = "wood", pollutant = "TSP", concentration = 50, oxygen = 11'
    study = computed(f"emissions.measured = [{{ {measured} }}]", plants=CHIPS)
    tsp = sizes(study)[-1]

    assert tsp < 50_000 and sizes(study) == approx([0.28 * tsp, tsp, tsp, tsp])
    assert warned(study, "In the plants, particle sizes cross")


ROWS = [("wood_chips", ""), ("coal", ""), ("natural_gas", ""), ("fuel_oil", "")]
ROWS += [("wood_chips", "automatic_boiler"), ("natural_gas", "reciprocating_engine")]


def made_up(seed, parts):
    """With two `parts`, each facility becomes two, and the plain row of chips becomes chips and logs."""
    rng = random.Random(seed)
    plants, rows = [(*row, rng.uniform(10, 900)) for row in rng.sample(ROWS, rng.randint(1, 4))], []
    remainder, count = rng.choice(["auto", "implied", "tier1"]), rng.randint(0, 4)
    covered = sum(tj for *_, tj in plants) * rng.choice([0.95, 1] if remainder == "tier1" else [0.3, 0.9, 1])
    for facility in range(count):
        tj, level, cut = covered / count, 10 ** rng.uniform(-1, 3), rng.uniform(0.1, 0.9)
        kg = dict(zip(SIZES, sorted(level * tj * rng.random() for _ in SIZES), strict=True))
        for name in rng.sample(SIZES, rng.randint(1, 3)):
            shares = [1] if parts == 1 else [cut, 1 - cut]
            rows += [(f"F{facility}-{n}", name, kg[name] * part, tj * part) for n, part in enumerate(shares)]
    if parts == 2:
        chips = [tj for *keys, tj in plants if keys == ["wood_chips", ""]]
        plants = [row for row in plants if row[:2] != ("wood_chips", "")]
        plants += [(fuel, "", tj / 2) for tj in chips for fuel in ("wood_chips", "wood_waste")]
    tables = {"plants": csv(PLANTS, [(2024, "1A4ai", *row) for row in plants])}
    tables |= {"facilities": reports(*rows)} if rows else {}
    return computed(f'plants.remainder = "{remainder}"\nemissions.draws = 200', **tables).load("plant_totals")


@pytest.mark.parametrize("seed", range(10))
def test_sizes_are_in_order_figures_lie_in_their_intervals_and_dividing_rows_changes_no_total(seed):
    whole, halves = made_up(seed, 1), made_up(seed, 2)

    assert_in_order(whole.pivot(index="nfr", columns="pollutant", values="emission_kg"))
    assert_within(whole, "emission_kg")
    assert list(halves["emission_kg"]) == approx(list(whole["emission_kg"]), rel=1e-9, nan_ok=True)
