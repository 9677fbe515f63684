"""Invented downloads of balances and degree days. The survey has 30 TJ of wood in each of 2000-2002."""

import json

import pytest
from pytest import approx

from core.problems import InputError
from core.workspace import Workspace
from stock.methods.balance_table import names_mass_or_volume, read_balance
from stock.methods.degree_days import read_degree_days
from tests.stock.methods.test_series import SETTINGS, SURVEY, series
from tests.studies import bundle, computed, warned

WOOD, COAL, PEAT, GAS = "R5110-5150_W6000RI", "C0000X0350-0370", "P1000", "G3000"


def download(products, unit="TJ"):
    """As Python's eurostat package gives it, from the year 2000 on."""
    years = range(2000, 2000 + len(next(iter(products.values())).split(",")))
    rows = [f"{n},A,FC_OTH_HH_E,{name},{unit},SE,{own}" for n, (name, own) in enumerate(products.items())]
    return "\n".join([",freq,nrg_bal,siec,unit,geo\\TIME_PERIOD," + ",".join(map(str, years)), *rows])


def line(text, fuel):
    workspace = Workspace(bundle("", energy_balance=text))
    rows = read_balance(workspace).query("fuel == @fuel")
    return dict(zip(rows["year"] - 2000, rows["energy_tj"], strict=True)), workspace


def codes(workspace):
    return {warning.code for warning in workspace.warnings}


@pytest.mark.parametrize(
    ("products", "fuel", "expected"),
    [
        ({WOOD: "0,90,0,20,0", GAS: "1,1,1,1,1"}, "wood", {1: 90, 3: 20}),
        ({WOOD: "0 n,90,0"}, "wood", {0: 0, 1: 90}),
        ({COAL: "90,20,0"}, "solid", {0: 90, 1: 20, 2: 0}),
        ({COAL: "90,80,0"}, "solid", {0: 90, 1: 80}),
        ({COAL: "90,80,0", WOOD: "5,5,5"}, "solid", {0: 90, 1: 80, 2: 0}),
        ({COAL: "90,20,0", "TOTAL": "99,99,0"}, "solid", {0: 90, 1: 20}),
        ({COAL: "90,0,80", PEAT: "1,1,1"}, "solid", {0: 91, 2: 81}),
        ({COAL: "0,0,0", WOOD: "0,5,5"}, "solid", {1: 0, 2: 0}),
        ({GAS: "0,10,90", WOOD: "5,5,5"}, "natural_gas", {0: 0, 1: 10, 2: 90}),
        ({GAS: "0,80,90", WOOD: "5,5,5"}, "natural_gas", {1: 80, 2: 90}),
    ],
)
def test_a_zero_is_real_only_where_a_fuel_can_have_ended_or_not_begun(products, fuel, expected):
    found, workspace = line(download(products), fuel)
    assert found == expected
    assert ("zero_not_reported" in codes(workspace)) == (
        len(found) < products[next(iter(products))].count(",") + 1
    )
    assert ("zero_taken_as_real" in codes(workspace)) == (0 in found.values() and any(found.values()))


@pytest.mark.parametrize("key", ["scale_to_balance", "follow_balance"])
def test_a_survey_is_carried_over_years_that_were_not_reported(key):
    toml = SETTINGS + f'[activity]\n{key} = ["wood"]'
    study = computed(toml, energy_balance=download({WOOD: "0,30,45"}), **SURVEY)
    assert series(study) == approx([30, 30, 45]) and warned(study, "prints 0 for wood in 2000")
    assert study.load("energy_balance")["basis"][0] == "carried"


def test_a_fuel_that_only_the_balance_has_is_carried_too():
    toml = SETTINGS + '[activity]\nscale_to_balance = ["solid"]'
    study = computed(toml, energy_balance=download({COAL: "8,0,4"}), **SURVEY)
    assert series(study, "fuel == 'coal'") == approx([8, 6, 4]) and warned(study, "no solid in 2001")


def test_shares_divide_a_carried_figure_in_years_that_were_not_reported():
    study = computed(
        "[study]\nyears = [1999, 2003]",
        energy_balance=download({WOOD: "0,100,0,300", GAS: "0,5,5,5"}),
        shares="year,appliance,fuel,share\n2001,conventional_stove,firewood,1",
    )
    assert series(study, "fuel == 'firewood'") == approx([100, 100, 100, 200, 300])
    assert series(study, "fuel == 'natural_gas'") == approx([5] * 5)
    basis = study.load("energy_balance").query("fuel == 'wood'")["basis"]
    assert list(basis) == ["carried", "carried", "divided", "carried", "divided"]
    assert warned(study, "no wood in 1999-2000, 2002, which take")


@pytest.mark.parametrize(
    ("products", "fuel", "expected", "words"),
    [
        ({COAL: "150,140"}, "solid", {0: 150, 1: 140}, "made of solid fossil fuels"),
        ({COAL: "150,140", PEAT: ","}, "solid", {0: 150, 1: 140}, "made of solid fossil fuels"),
        ({COAL: "150,140", PEAT: "1,"}, "solid", {0: 151, 1: 140}, "in 2001, where solid is without them"),
        ({COAL: "150,140", PEAT: "90,"}, "solid", {0: 240}, "in 2001, where solid is missing"),
        ({"C0110": "1,2", "P1200": "4,8", "S2000": "16,32"}, "solid", {0: 21, 1: 42}, "anthracite"),
        ({"O4630": "1,2", "O4671XR5220B": "4,8"}, "liquid", {0: 5, 1: 10}, "may lack other fuels"),
        ({"O4000": "9,9", "O4630": "1,2", "R5160": "1,1"}, "liquid", {0: 9, 1: 9}, "out: charcoal (R5160)."),
    ],
)
def test_no_fuel_is_dropped_without_a_word_or_counted_twice(products, fuel, expected, words):
    found, workspace = line(download(products), fuel)
    assert found == expected and warned(workspace, words)


def test_a_fuel_that_is_not_in_net_energy_is_named():
    text = download({WOOD: "1,2", "E7000": "1,2", GAS: "3,4"}).replace("G3000,TJ", "G3000,TJ_GCV")
    found, workspace = line(text, "natural_gas")
    assert not found and warned(workspace, "not given as net energy", "out: natural gas (G3000).")


def test_a_national_table_is_read_in_the_unit_that_it_states():
    px = 'UNITS="GWh";STUB="Fuel";HEADING="Time";VALUES("Fuel")="Wood";VALUES("Time")="2000";DATA=10;'
    assert line(px, "wood")[0] == {0: 36}
    with pytest.raises(InputError, match=r"1000 m3.*net calorific value"):
        line(px.replace("GWh", "1000 m3"), "wood")


def test_a_mass_or_a_volume_is_told_from_energy_by_its_words():
    amounts = [
        "t",
        "Coal (kt)",
        "1000t",
        "Mt",
        "Tonnes",
        "THS_T",
        "tuh m³",
        "Gas, mcm",
        "cubic metres",
        "тыс. т",
    ]
    others = ["TJ", "ktoe", "1000 tonnes of oil equivalent", "TJ, from m3", "Peat", "Total", "MT", "Wood"]

    assert list(filter(names_mass_or_volume, amounts + others)) == amounts


DAYS = [600, 500, 400, 300, 100, 0, 0, 0, 100, 300, 400, 500]  # 3,200 in all
MONTHS = [(year, month, days) for year in (2000, 2001) for month, days in enumerate(DAYS, 1)][:-1]


def rows(head, form):
    return "\n".join([head, *(form.format(y=y, m=m, d=d, n=y + (m - 1) / 12) for y, m, d in MONTHS)])


def across(form):
    head = "\t".join(form.format(y, m) for y, m, _ in MONTHS)
    return f"unit,indic_nrg,geo\\time\t{head}\nNR,HDD,SE\t" + "\t".join(f"{d}.00 e" for *_, d in MONTHS)


def degree_days(text):
    workspace = Workspace(bundle("", degree_days=text))
    found = read_degree_days(workspace)
    return dict(zip(found["year"], found["degree_days"], strict=True)), workspace


SDMX = rows("freq,indic_nrg,geo,TIME_PERIOD,OBS_VALUE", "M,HDD,SE,{y}-{m:02},{d}")
OWN = rows("year,month,degree_days", "{y},{m},{d}")
PERIODS = [f"{y}M{m:02}" for y, m, _ in MONTHS]
MONTHLY = {
    "TSV": across("{}-{:02}"),
    "old TSV": across("{}M{:02}"),
    "SDMX-CSV": SDMX,
    "R, dates": rows("indic_nrg,geo,time,values", "Heating degree days,Sweden,{y}-{m:02}-01,{d}"),
    "R, numbers": rows("indic_nrg,geo,time,values", "HDD,SE,{n:.15g},{d}"),
    "own": OWN,
    "own, no year": rows("month,degree_days", "{y}-{m:02},{d}"),
    "PxWeb": json.dumps(
        {
            "id": ["Tid"],
            "size": [23],
            "dimension": {"Tid": {"category": {"index": PERIODS}}},
            "value": [days for *_, days in MONTHS],
        }
    ),
}


@pytest.mark.parametrize("text", MONTHLY.values(), ids=MONTHLY)
def test_months_are_summed_and_a_year_that_lacks_one_is_missing(text):
    found, workspace = degree_days(text)
    assert found == {2000: 3200} and codes(workspace) == {"months_missing"} and warned(workspace, "2001")


@pytest.mark.parametrize(
    "text", [SDMX + "\nM,HDD,SE,2001-12,0", "indic_nrg,geo,time,values\nHDD,SE,2000,3200\nHDD,SE,2001,0"]
)
def test_no_degree_days_in_a_year_or_in_december_were_not_reported(text):
    found, workspace = degree_days(text)
    assert found == {2000: 3200} and codes(workspace) == {"zero_not_reported"}


@pytest.mark.parametrize(
    ("row", "words"),
    [("2001,11,5", "already has this month"), ("2001,13,5", "no month"), ("2000,,3200", "by month")],
)
def test_months_that_could_give_a_wrong_sum_are_refused(row, words):
    with pytest.raises(InputError, match=words):
        degree_days(f"{OWN}\n{row}")
