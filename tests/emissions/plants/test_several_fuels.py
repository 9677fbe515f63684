"""A boiler with several fuels, beside boilers that burn one each: footnote 8 of TKP 17.08-01-2006."""

import random

import pytest
from pytest import approx

from tests.emissions.methods.test_properties import csv
from tests.studies import computed, warned

HEAD = "boiler,kind,rated_mw,efficiency,fuel,amount,unit,hours,together,load_mw"
MEASURING = "o2,water_c,furnace_m3,concentration_unit,so2_mean,so2_max,nox_mean,nox_max,co_mean,co_max"
FUELS = ["wood_chips", "peat_briquettes", "mazut_4", "natural_gas", "straw", "diesel_1"]


def table(study, column):
    return study.load("boilers").pivot(index="pollutant", columns="boiler", values=column)


def cofired(*loads):
    """Chips give 0.96 x 0.7 / 0.8 = 0.84 g/s of CO for each MW, and gas 0.09 x 0.5 / 0.8 = 0.05625."""
    rows = [
        ("A", "hot_water", 1, 80, fuel, 1800, "gj", 4000, "yes", mw)
        for fuel, mw in zip(("natural_gas", "wood_chips", "peat_briquettes"), loads, strict=False)
    ]
    return computed("", boilers=csv(HEAD, rows))


@pytest.mark.parametrize(
    ("loads", "g_s", "too_much"),
    [
        (("", ""), 0.84, False),
        (("", "", ""), 0.84, False),
        ((0.4, ""), 0.4 * 0.05625 + 0.6 * 0.84, False),
        (("", 0.4), 0.6 * 0.05625 + 0.4 * 0.84, False),
        ((0.4, "", ""), 0.4 * 0.05625 + 0.6 * 0.84, False),
        ((0.3, 0.3), 0.3 * (0.05625 + 0.84), False),
        ((0.7, 0.7), 0.3 * 0.05625 + 0.7 * 0.84, True),
        ((1, ""), 0.9 * 0.05625 + 0.1 * 0.84, True),  # the chips' 1,800 GJ are 0.1 MW on average
    ],
)
def test_fuels_burnt_together_share_the_rating_in_their_worst_balance(loads, g_s, too_much):
    study = cofired(*loads)

    assert table(study, "max_g_s")["A"]["CO"] == approx(g_s)
    assert warned(study, "more than the rating") == too_much


def test_a_measured_flow_is_that_of_all_the_fuels_in_the_duct():
    head = f"{HEAD},o2,concentration_unit,co_max,velocity_m_s,duct_m2,flue_c,pressure_kpa"
    duct = (6, "mg_m3", 100, 10, 0.1, 0 + 273, 101.3)
    rows = [
        ("A", "steam", 1, 80, fuel, 900, "gj", 4000, "yes", 0.5, *duct) for fuel in ("bark", "light_chips")
    ]

    # 1 m3/s at 273 °C is 0.5 at 0 °C, of which 83 % is dry.
    assert table(computed("", boilers=csv(head, rows)), "max_g_s")["A"]["CO"] == approx(0.1 * 0.5 * 0.83)


def test_unlike_batches_of_wood_are_added_and_not_averaged():
    rows = [
        (name, "steam", 1, 80, "firewood", 100, "t", 1000, "", "", moisture, 6, "mg_m3", co)
        for moisture, co in ((10, 100), (55, 2000))
        for name in ("Both", f"Wet{moisture}")
    ]
    gross = table(
        computed("", boilers=csv(f"{HEAD},moisture,o2,concentration_unit,co_mean", rows)), "gross_t"
    )

    # Logs at 40 % of moisture and 0.6 % of ash give 4.13 m3/kg, and 96 % of them burn.
    assert gross["Both"]["CO"] == approx(96 * 4.13 * (100 * 89.4 + 2000 * 44.4) / 59.4 / 1e6)


@pytest.mark.parametrize("seed", range(8))
def test_tonnes_add_up_and_no_peak_is_above_that_of_the_worst_fuel(seed):
    rng, rows = random.Random(seed), []
    together, fuels = rng.choice(["yes", ""]), rng.sample(FUELS, rng.randint(2, 4))
    for fuel in fuels:
        gj, hours, cut = rng.uniform(100, 3000), rng.uniform(1500, 2000), rng.uniform(0.1, 0.9)
        gases = [rng.uniform(10, 2000) for _ in range(6)] if rng.random() < 0.6 else [""] * 6
        about = (rng.uniform(3, 12), 90, 4, "mg_m3", *gases)
        parts = [("All", 1, together), (fuel, 1, ""), ("Cut", cut, together), ("Cut", 1 - cut, together)]
        rows += [
            (name, "hot_water", 2, 85, fuel, gj * part, "gj", hours * part, at_once, "", *about)
            for name, part, at_once in parts
        ]
    study = computed("", boilers=csv(f"{HEAD},{MEASURING}", rows))
    gross, peak = table(study, "gross_t"), table(study, "max_g_s")

    def same(figures):
        return approx(list(figures), rel=1e-9, abs=0, nan_ok=True)

    assert gross["All"]["BaP"] > 0
    assert list(gross["All"]) == same(gross[fuels].sum(axis=1, min_count=1)) and list(gross["Cut"]) == same(
        gross["All"]
    )
    assert list(peak["All"]) == same(peak[fuels].max(axis=1)) and list(peak["Cut"]) == same(peak["All"])
