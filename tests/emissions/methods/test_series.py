"""Trends, sources of error, implied factors, jumps and recalculations."""

from math import exp, log, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from emissions.methods.intervals import advice
from emissions.methods.inventory import Inventory
from emissions.methods.recalculation import CAUSES, Side, split
from tests.studies import computed, problems, warned

HEADER = "year,appliance,fuel,energy_tj,se\n"


def run(*rows, toml=""):
    return computed(toml, activity=HEADER + "\n".join(rows))


def fine(study, name):
    rows = study.load(name)
    return rows[rows["quantity" if "quantity" in rows else "pollutant"] == "PM2.5"]


def difference(before, after):
    return split(Side.of(before, ["PM2.5"]), Side.of(after, ["PM2.5"]), ["PM2.5"])


def test_a_factors_error_cancels_in_the_trend():
    last = fine(
        run("2000,conventional_stove,firewood,100,", "2020,conventional_stove,firewood,80,"), "trend"
    ).iloc[-1]

    assert [last.change_share, last.share_lower, last.share_upper] == approx([-0.2] * 3)
    assert [last.change, last.lower, last.upper] == approx([-14_800, -29_600, -7400], rel=0.005)


def test_the_errors_of_two_years_ready_made_activity_do_not_cancel():
    study = run("2000,conventional_stove,firewood,100,3", "2020,conventional_stove,firewood,100,4")
    last = study.load("trend").query("quantity == 'energy'").iloc[-1]

    assert [last.lower, last.upper] == approx([-1.96 * 5, 1.96 * 5], rel=0.1)


def test_a_base_year_outside_the_series_is_refused():
    (problem,) = problems("reporting.base_year = 1990", activity=HEADER + "2020,unknown,coal,1,")

    assert problem.key == "reporting.base_year"


def test_each_source_has_its_share_of_the_variance():
    shares = fine(run("2020,conventional_stove,firewood,100,30"), "uncertainty")
    spread = exp((log(2) / 1.96) ** 2)  # of a lognormal from half to twice its median
    factor = spread * (spread - 1)

    assert shares.set_index("cause")["share"].to_dict() == approx(
        {"factor": factor / (factor + 0.09), "ready_made": 0.09 / (factor + 0.09)}, abs=0.01
    )
    assert advice(shares) == approx({"sampling": 0, "factor": 1 - sqrt(1 - 0.75 * 0.627)}, abs=0.01)


def test_calorific_values_err_only_where_an_amount_was_converted():
    def energy(unit, toml=""):
        study = computed(
            f'study.year = 2020\ndesign.weight = "w"\n{toml}',
            households="household_id,w\n1,10\n2,10\n3,10",
            appliances="household_id,appliance,fuel,amount,unit\n"
            + "\n".join(f"{n},conventional_stove,firewood,5,{unit}" for n in (1, 2, 3)),
        )
        total = study.load("summary").iloc[0]
        return (total.upper / total.value - 1) / 1.96, set(fine(study, "uncertainty")["cause"])

    assert energy("gj") == (approx(0, abs=1e-9), {"factor"})
    assert energy("stacked_m3") == (approx(0.06, rel=1e-3), {"factor", "calorific"})
    assert energy("t", "activity.calorific_uncertainty.wood = 0.1")[0] == approx(0.1, rel=1e-3)


@pytest.mark.parametrize(("unit", "error"), [("gj", 0), ("stacked_m3", 0.06)])
@pytest.mark.parametrize("other_unit", ["", "gj", "t"])
def test_the_parts_of_a_shared_total_have_the_calorific_error_of_its_unit(unit, error, other_unit):
    rows = (
        f"{n},conventional_stove,firewood,5,{unit},yes\n{n},open_fireplace,firewood,,{other_unit},yes"
        for n in (1, 2, 3)
    )
    study = computed(
        'study.year = 2020\ndesign.weight = "w"',
        households="household_id,w\n1,10\n2,10\n3,10",
        appliances="household_id,appliance,fuel,amount,unit,shared_total\n" + "\n".join(rows),
    )
    energy = study.load("summary").iloc[0]

    assert (energy.upper / energy.value - 1) / 1.96 == approx(error, rel=1e-3, abs=1e-9)


def test_any_grouping_has_the_interval_that_the_same_cells_have_alone():
    rows = [
        "2020,conventional_stove,firewood,100,",
        "2020,open_fireplace,firewood,50,",
        "2020,unknown,coal,9,",
    ]
    wood = run(*rows).once(Inventory).query({"fuel": ["firewood"]}, [], ["PM2.5"], False).iloc[0]
    alone = fine(run(*rows[:2]), "summary").iloc[0]

    assert [wood.emission_kg, wood.lower, wood.upper] == approx([alone.value, alone.lower, alone.upper])


def test_implied_factors_are_checked_against_the_default_bounds():
    study = run("2020,conventional_stove,firewood,10,", "2020,pellet_stove,wood_pellets,90,")
    row = fine(study, "implied_factors").iloc[0]

    assert (row.implied, row.default_lower, row.verdict) == (approx(128), 370, "below")


def test_a_jump_is_flagged_with_its_cause():
    rows = [f"{year},conventional_stove,firewood,{tj}," for year, tj in ((2018, 100), (2019, 110))]
    study = run(*rows, "2020,pellet_stove,wood_pellets,110,")
    (jump,) = fine(study, "jumps").to_dict("records")

    assert [jump[name] for name in ("year", *CAUSES)] == approx([2020, 0, -680 * 110, 0])
    assert warned(study, "jumps by over 25% in 2020")
    assert run(*rows).load("jumps").empty


def test_one_change_at_a_time_falls_wholly_to_its_own_cause():
    def stoves(old, new, toml=""):
        return run(
            f"2020,conventional_stove,firewood,{old},", f"2020,efficient_stove,firewood,{new},", toml=toml
        )

    def parts(after):
        return list(difference(stoves(50, 50), after)[CAUSES].iloc[0])

    assert parts(stoves(100, 100)) == approx([50 * 740 + 50 * 370, 0, 0])
    assert parts(stoves(20, 80)) == approx([0, -30 * 370, 0])
    assert parts(stoves(50, 50, 'emissions.overlay = "sweden-smed"')) == approx([0, 0, 10_000 - 55_500])


CELLS = [
    f"{y},{pair}"
    for y in (2019, 2020)
    for pair in ("sauna_stove,firewood", "pellet_stove,wood_pellets", "unknown,coal")
]
activities = st.dictionaries(st.sampled_from(CELLS), st.integers(0, 1000), min_size=1)


@pytest.mark.system
@settings(max_examples=15)
@given(activities, activities)
def test_the_parts_add_up_to_the_difference_and_turn_round_with_it(one, other):
    before = run(*(f"{cell},{tj}," for cell, tj in one.items()), toml="emissions.draws = 100")
    after = run(
        *(f"{cell},{tj}," for cell, tj in other.items()), toml='emissions = { overlay = "uk", draws = 100 }'
    )
    rows = difference(before, after).set_index("year")
    totals = [fine(each, "summary").set_index("year")["value"] for each in (after, before)]

    assert list(rows[CAUSES].sum(axis=1)) == approx(list(totals[0].sub(totals[1], fill_value=0)), abs=1e-6)
    assert np.allclose(difference(after, before)[CAUSES], -rows[CAUSES])
