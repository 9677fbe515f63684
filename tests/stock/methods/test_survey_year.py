from math import sqrt

import numpy as np
import pytest
from pytest import approx

from stock.methods.activity import Activity
from tests.studies import computed, problems, warned

# Weights in thousands turn GJ into TJ.
HOUSEHOLDS = "household_id,w,region\n1,1000,north\n2,1000,north\n3,2000,south\n4,1000,south"
HEADER = "household_id,appliance,fuel,unit,role,amount,cosiness_share,other_share\n"
SETTINGS = '[study]\nyear = 2024\n[design]\nweight = "w"\n[design.replicates]\nmethod = "jackknife"\n'
CLASS_MEANS = '[imputation]\nmethod = "mean"\nleast_donors = 1\n'


def stoves(*rows):
    """Each row is household, role, amount, cosiness_share, other_share."""
    return HEADER + "\n".join(row.replace(",", ",conventional_stove,firewood,gj,", 1) for row in rows)


def run(appliances, more=""):
    return computed(SETTINGS + more, households=HOUSEHOLDS, appliances=appliances)


def energy(study, by):
    return study.load("activity").groupby(by)["energy_tj"].sum().to_dict()


def national(study):
    return Activity.load(study).total(["year"]).iloc[0]


def test_activity_is_the_weighted_energy_and_a_respondent_without_appliances_burns_nothing():
    study = run(stoves("1,,10,,", "2,,20,,", "3,,15,,"))
    assert energy(study, "region") == approx({"north": 30, "south": 30})
    # The weighted values are 10, 20, 30 and 0.
    assert national(study).se == approx(sqrt(4 / 3 * 500))
    assert list(study.load("activity")["se"]) == approx([sqrt(4 / 3 * 275), sqrt(4 / 3 * 675)])


def test_a_study_without_regions_reads_all():
    study = computed(SETTINGS, households="household_id,w\n1,1000\n2,1000", appliances=stoves("1,,10,,"))
    assert energy(study, "region") == {"all": 10}


def test_a_respondent_without_a_region_is_refused():
    (problem,) = problems(
        SETTINGS, households=HOUSEHOLDS.replace("2000,south", "2000,"), appliances=stoves("1,,1,,")
    )
    assert (problem.row, problem.column) == (4, "region")


def test_an_empty_amount_takes_the_weighted_mean_of_its_role_and_is_reported():
    study = run(stoves("1,main,10,,", "3,main,40,,", "2,secondary,5,,", "4,main,,,"), CLASS_MEANS)
    assert national(study).energy_tj == approx(10 + 80 + 5 + 90 / 3)
    assert warned(study, "1 empty amounts", "24.0% of the energy")


def test_without_a_donor_of_its_role_an_amount_comes_from_the_appliance_and_fuel():
    assert national(
        run(stoves("1,main,10,,", "2,main,0,,", "4,secondary,,,"), CLASS_MEANS)
    ).energy_tj == approx(15)


def test_each_replicate_imputes_anew():
    # The total is 10 + 20 + 15. Without households 1 to 4 in turn it is 4/3 of 40, 20, 45 and 30.
    study = run(stoves("1,,10,,", "2,,20,,", "4,,,,"), CLASS_MEANS)
    squares = sum((4 / 3 * rest - 45) ** 2 for rest in (40, 20, 45, 30))
    assert national(study).se == approx(sqrt(3 / 4 * squares))


def test_a_replicate_without_donors_keeps_the_full_samples_mean():
    squares = sum((4 / 3 * rest - 20) ** 2 for rest in (10, 10, 20, 20))
    assert national(run(stoves("1,,10,,", "2,,,,"))).se == approx(sqrt(3 / 4 * squares))


def test_an_empty_amount_without_any_donor_is_refused():
    appliances = stoves("1,,10,,") + "\n2,conventional_stove,coal,t,,,,"
    (problem,) = problems(SETTINGS, households=HOUSEHOLDS, appliances=appliances)
    assert (problem.file, problem.row, problem.column) == ("appliances.csv", 3, "amount")


def test_stated_shares_split_each_appliance_and_heating_is_the_rest():
    study = run(stoves("1,,10,0.5,0.1", "3,,20,25%,0"))
    assert energy(study, "purpose") == approx({"cosiness": 5 + 10, "other": 1, "heating": 4 + 30})


def test_missing_shares_come_from_similar_appliances_by_their_energy():
    # The donors burn 10 and 40 TJ, of which 10 are for cosiness.
    study = run(stoves("1,,10,1,0", "3,,20,0,0", "4,,50,,"))
    assert energy(study, "purpose") == approx({"cosiness": 10 + 0.2 * 50, "heating": 80})
    assert warned(study, "50.0% of the energy", "similar households")


def test_a_borrowed_share_gives_way_to_a_stated_one():
    study = run(stoves("1,,10,0,0.9", "2,,10,0.7,"))
    assert energy(study, "purpose") == approx({"cosiness": 7, "other": 9 + 3, "heating": 1})


def test_a_share_that_nobody_gave_is_zero_with_a_warning():
    study = run(stoves("1,,10,,0.2"))
    assert energy(study, "purpose") == approx({"other": 2, "heating": 8})
    assert warned(study, "cosiness_share for conventional_stove", "taken as 0")


def test_an_appliance_type_without_any_share_stays_unsplit():
    study = run(stoves("1,,10,1,0") + "\n2,gas_boiler,natural_gas,gj,,30,,")
    assert energy(study, "purpose") == approx({"cosiness": 10, "unsplit": 30})
    assert warned(study, "gas_boiler", "75.0% of the energy is unsplit")


def test_auto_says_why_nothing_is_split_and_stated_refuses():
    assert warned(run(stoves("1,,10,,")), "not split by purpose")
    toml = SETTINGS + '[activity]\nsplit = "stated"'
    (problem,) = problems(toml, households=HOUSEHOLDS, appliances=stoves("1,,10,,"))
    assert problem.key == "activity.split"


@pytest.mark.parametrize("linear", [False, True])
def test_the_purposes_sum_to_the_whole_in_every_replicate(linear):
    random = np.random.default_rng(3)
    rows = [
        f"{n},{random.choice(['main', 'secondary'])},{random.choice(['', '0', '7', '30'])},"
        f"{random.choice(['', '0', '0.6'])},{random.choice(['', '0.4'])}"
        for n in range(30)
    ]
    tables = {"households": "household_id,w,x\n" + "\n".join(f"{n},1000,{n - 15}" for n in range(30))}
    toml = '[study]\nyear = 2024\n[design]\nweight = "w"\n'
    if linear:  # far enough to make weights negative
        toml, tables["totals"] = (
            toml + '[calibration]\nmethod = "linear"\n',
            "variable,level,total\nx,,300000",
        )
    studies = [
        computed(f'{toml}[activity]\nsplit = "{split}"', appliances=stoves(*rows), **tables)
        for split in ("stated", "none")
    ]
    split, whole = map(Activity.load, studies)
    assert list(whole.cells["purpose"]) == ["unsplit"]
    assert split.cells["energy_tj"].sum() == approx(whole.cells["energy_tj"].item())
    assert split.deviations.values.sum(axis=0) == approx(whole.deviations.values[0], abs=1e-6)
