from math import isnan, sqrt

import pandas as pd
import pytest
from pytest import approx

from core.catalogues import APPLIANCES, FUELS, POLLUTANTS
from emissions.methods.inventory import Inventory
from tests.studies import computed, warned

HEADER = "year,region,appliance,fuel,energy_tj,se\n"
STOVES = "2020,,conventional_stove,firewood,1000,0"
GAS = "2020,,gas_boiler,natural_gas,3000,0"
FIGURES = ["value", "sampling_se", "lower", "upper"]


def run(*rows, toml=""):
    return computed(toml, activity=HEADER + "\n".join(rows))


def summary(study):
    return study.load("summary").set_index("quantity")


def surveyed(*amounts):
    """One household of weight 1,000 for each amount in GJ, each with a conventional stove."""
    return computed(
        '[study]\nyear = 2020\n[design]\nweight = "w"\nreplicates.method = "jackknife"',
        households="household_id,w,region\n" + "\n".join(f"{n},1000,r{n % 2}" for n in range(len(amounts))),
        appliances="household_id,appliance,fuel,amount,unit\n"
        + "\n".join(f"{n},conventional_stove,firewood,{gj},gj" for n, gj in enumerate(amounts)),
    )


def test_each_unit_of_the_guidebook_becomes_kilograms():
    # Table 3-17 times 1,000,000 GJ.
    totals = summary(run(STOVES, toml='emissions.factors = "emep-2013"'))["value"]
    assert totals["CO"] == approx(4000 * 1e6 / 1e3)  # g/GJ
    assert totals["Pb"] == approx(27 * 1e6 / 1e6)  # mg/GJ
    assert totals["HCB"] == approx(5 * 1e6 / 1e9)  # ug/GJ
    assert totals["PCDD/F"] == approx(800 * 1e6 / 1e12)  # ng I-TEQ/GJ
    assert totals["NH3"] == approx(70_000)


def test_the_2023_factors_are_the_default():
    assert summary(run(STOVES))["value"]["NH3"] == approx(8000)


@pytest.mark.parametrize(
    "rows",
    [
        [STOVES],
        [f"2020,r{n},conventional_stove,firewood,50,0" for n in range(20)],
        [
            f"2020,,{name},firewood,250,0"
            for name in ("conventional_stove", "closed_fireplace", "cooking_range", "sauna_stove")
        ],
        ["2020,,conventional_stove,firewood,500,0", "2020,,conventional_stove,wood_briquettes,500,0"],
    ],
)
def test_1000_tj_in_conventional_stoves_give_740_t_of_fine_particles_however_split(rows):
    fine = summary(run(*rows)).loc["PM2.5"]
    assert fine.value == approx(740_000)
    assert (fine.lower, fine.upper) == approx((370_000, 1_480_000), rel=0.005)


def test_black_carbon_is_a_share_of_its_own_classes_fine_particles():
    study = run(STOVES, "2020,,open_fireplace,firewood,100,0")
    assert summary(study)["value"]["BC"] == approx(0.10 * 740_000 + 0.07 * 82_000)


def test_an_unknown_appliance_takes_tier_1_and_its_share_is_reported():
    study = run("2020,,unknown,firewood,100,0", "2020,,pellet_stove,wood_pellets,300,0")
    fine = study.load("emissions").query("pollutant == 'PM2.5'").set_index("appliance")
    assert fine["emission_kg"].to_dict() == approx({"unknown": 74_000, "pellet_stove": 18_000})
    assert fine["factor_source"]["unknown"] == "emep-2023 table 3-6 (Tier 1)"
    assert warned(study, "25.0% of the energy", "unknown with firewood")


def test_tier_1_ignores_the_appliance():
    study = run("2020,,pellet_stove,wood_pellets,100,0", toml="emissions.tier = 1")
    assert summary(study)["value"]["PM2.5"] == approx(74_000)
    assert study.warnings == []


def test_logs_in_a_pellet_appliance_are_questioned():
    assert warned(
        run("2020,,pellet_boiler,firewood,1,0"), "factors for pellets", "pellet_boiler with firewood"
    )


def test_a_missing_factor_is_ne_and_never_zero():
    study = run(GAS)
    row, total = study.load("emissions").query("pollutant == 'NH3'").iloc[0], summary(study).loc["NH3"]
    assert isnan(row.emission_kg)
    assert row.notation == total.notation == "NE"
    assert total[FIGURES].isna().all()
    assert warned(study, "no factor for NH3")


def test_a_partly_estimated_total_gives_the_share_of_energy_that_it_leaves_out():
    total = summary(run(STOVES, GAS)).loc["NH3"]
    assert (total.value, total.not_estimated_share, total.notation) == (approx(8000), approx(0.75), "")


def test_no_energy_emits_nothing():
    assert list(summary(run("2020,,conventional_stove,firewood,0,0")).loc["PM2.5", FIGURES]) == [0, 0, 0, 0]


@pytest.mark.parametrize("factors", ["emep-2013", "emep-2023"])
def test_every_appliance_and_fuel_gives_25_figures_or_ne_that_sum_to_the_summary(factors):
    study = run(
        *(f"2020,,{a},{f},1,0.1" for a in APPLIANCES for f in FUELS), toml=f'emissions.factors = "{factors}"'
    )
    rows, totals = study.load("emissions"), summary(study).drop("energy")
    assert len(rows) == len(APPLIANCES) * len(FUELS) * 25
    assert ((rows["emission_kg"] > 0) != (rows["notation"] == "NE")).all()
    assert list(totals.index) == list(POLLUTANTS)
    assert list(rows.groupby("pollutant")["emission_kg"].sum()) == approx(list(totals["value"]))
    assert ((totals["lower"] < totals["value"]) & (totals["value"] < totals["upper"])).all()


def test_a_factor_without_bounds_says_what_range_it_is_given():
    study = run(
        "2020,,unknown,natural_gas,1000,0", toml='[emissions]\nfactors = "emep-2013"\nassumed_range = 5'
    )
    zinc = summary(study).loc["Zn"]
    assert (zinc.lower, zinc.upper) == approx((zinc.value / 5, zinc.value * 5), rel=0.005)
    assert warned(study, "Zn", "assumed to lie within 5 times")


def test_one_factor_has_one_draw_for_all_years():
    fine = summary(run(STOVES, "2021,,conventional_stove,firewood,500,0")).loc["PM2.5"]
    assert list(fine.iloc[0][FIGURES]) == approx(list(2 * fine.iloc[1][FIGURES]))


def test_the_error_of_ready_made_activity_reaches_the_totals():
    totals = summary(run("2020,,conventional_stove,firewood,1000,300"))
    assert list(totals.loc["energy", FIGURES]) == approx([1000, 300, 1000 - 588, 1000 + 588], abs=0.1)
    assert totals["sampling_se"]["PM2.5"] == approx(300 * 740)
    assert totals["lower"]["PM2.5"] < 300_000


def test_the_sampling_error_reaches_the_totals():
    # 40 households with 0 or 20 GJ: 400 TJ, with a variance of 40/39 x 40 x 100.
    totals, se = summary(surveyed(*[0, 0, 20, 20] * 10)), sqrt(40 / 39 * 4000)
    assert list(totals.loc["energy", FIGURES]) == approx(
        [400, se, 400 - 2.0227 * se, 400 + 2.0227 * se], rel=1e-4
    )
    assert totals["sampling_se"]["PM2.5"] == approx(740 * se)
    # On a log scale the two errors add in squares: sqrt(0.693^2 + 0.324^2) = 0.765.
    assert totals["upper"]["PM2.5"] / (400 * 740) == approx(2.15, rel=0.07)


def test_the_parts_of_a_breakdown_sum_to_the_total_but_their_errors_do_not():
    study = surveyed(*[10] * 20)
    regions = study.once(Inventory).query({}, ["region"], ["PM2.5"])
    assert list(regions["emission_kg"]) == approx([74_000, 74_000])
    assert (regions["sampling_se"] > 10_000).all()
    assert summary(study)["sampling_se"]["PM2.5"] == approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_particle_sizes_keep_their_order_when_activity_is_very_uncertain(seed):
    rows = ["2020,,efficient_stove,firewood,10,30", "2020,,conventional_boiler,coal,50,1"]
    totals = summary(run(*rows, toml=f"study.seed = {seed}"))
    for bound in ("lower", "upper"):
        assert totals[bound]["TSP"] >= totals[bound]["PM10"] >= totals[bound]["PM2.5"] > 0


def test_the_seed_moves_only_the_intervals_and_the_order_of_rows_moves_nothing():
    rows = [STOVES, GAS, "2020,,conventional_boiler,coal,500,50"]
    one, other = summary(run(*rows)), summary(run(*rows, toml="study.seed = 2"))
    pd.testing.assert_frame_equal(one, summary(run(*reversed(rows))))
    assert one["value"].equals(other["value"])
    assert not one["upper"].equals(other["upper"])


def test_the_warning_of_a_missing_factor_has_the_pollutants_own_share_and_the_fuel():
    study = run("2020,,conventional_stove,firewood,79,0", "2020,,conventional_stove,coal,21,0")
    assert warned(study, "21.0% of the energy has no factor for NH3 (from coal).")
