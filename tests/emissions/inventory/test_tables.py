"""The greenhouse gas table and the tables of the methods chapter. Factors are those of IPCC table 2.5."""

import io

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from core.actions.releases import make_current, publish_run
from core.catalogues import CATALOGUE, FUELS, SUBSTANCES
from core.results import open_result
from emissions.inventory import methods_tables
from emissions.methods.crt import class_of, crt_table
from emissions.methods.yearly_fuel import factors_by_year
from tests.emissions.inventory import towns
from tests.emissions.inventory.test_years import again, table
from tests.stored_frames import as_of_first_version
from tests.studies import computed

ACTIVITY = """year,appliance,fuel,energy_tj
    2020,conventional_stove,firewood,1000
    2020,unknown,lpg,100
    2020,oil_boiler,fuel_oil,300
    2020,unknown,sod_peat,50
    2020,unknown,turf,150
    2020,gas_boiler,natural_gas,0
    2021,conventional_stove,firewood,500"""
OWN = 'catalogue.fuels.turf = { label = "Turf", like = "peat_briquettes" }\nemissions.draws = 100\n'
FIGURES = ["consumption_tj", "co2_t_per_tj", "ch4_kg_per_tj", "n2o_kg_per_tj", "co2_kt", "ch4_kt", "n2o_kt"]


@pytest.fixture(scope="module")
def results():
    rule = "emissions.abatement = [{ share = 1, efficiency = { Pb = 0.5 }, first_year = 2021 }]"
    return computed(OWN + rule, activity=ACTIVITY)


def test_each_class_has_its_consumption_implied_factors_and_kilotonnes(results):
    rows = crt_table(results).set_index(["year", "fuel_class"]).loc[2020]

    assert list(rows.index) == ["liquid", "solid", "gaseous", "other_fossil", "peat", "biomass", "total"]
    assert list(rows.loc["liquid", FIGURES]) == approx([400, 71.35, 8.75, 0.475, 28.54, 0.0035, 0.00019])
    assert list(rows.loc["peat", FIGURES]) == approx([200, 106, 300, 1.4, 21.2, 0.06, 0.00028])
    assert list(rows.loc["biomass", FIGURES]) == approx([1000, 112, 300, 4, 112, 0.3, 0.004])
    assert list(rows.loc["total", FIGURES]) == approx([1600, 82.9, 227.1875, 2.79375, 49.74, 0.3635, 0.00447])
    assert (
        list(rows["consumption_notation"]) == list(rows["ch4_notation"]) == ["", "NE", "NO", "NE", "", "", ""]
    )
    assert rows["note"]["peat"] == "Turf is classed like Peat briquettes."


def test_wood_alone_leaves_the_total_without_a_figure_for_co2(results):
    total = crt_table(results).iloc[-1]

    assert (total["year"], total["co2_notation"], total["ch4_kt"]) == (2021, "NE", approx(0.15))


def test_every_built_in_fuel_has_the_class_of_its_annex_column_but_peat():
    classes = {fuel: class_of(fuel, CATALOGUE) for fuel in FUELS}

    assert {fuel: name for fuel, name in classes.items() if name != FUELS[fuel].annex1} == {
        "peat_briquettes": "peat",
        "sod_peat": "peat",
    }


def test_a_balance_that_does_not_tell_coal_from_peat_says_so():
    found = computed(
        'reporting.notation = { other = "NO" }\nemissions.draws = 100',
        energy_balance="year,fuel,energy_tj\n2020,wood,10\n2020,solid,20\n2020,liquid,0",
        shares="year,appliance,fuel,share\n2020,conventional_stove,firewood,1",
    )
    rows = crt_table(found).set_index("fuel_class")

    assert list(rows["consumption_notation"]) == ["NO", "", "NE", "NO", "IE", "", ""]
    assert "does not tell coal from peat" in rows["note"]["solid"]


def test_the_factors_cover_every_year_and_substance_and_give_the_totals(results):
    rows = factors_by_year(results).merge(results.load("activity"), on=["year", "appliance", "fuel"])
    kg = (rows["kg_per_tj"] * rows["energy_tj"]).groupby([rows["pollutant"], rows["year"]]).sum()
    summary = results.load("summary").query("quantity != 'energy'").dropna(subset="value")

    assert len(rows) == 6 * len(SUBSTANCES)
    assert [kg[key] for key in zip(summary["quantity"], summary["year"], strict=True)] == approx(
        list(summary["value"])
    )


def test_years_with_the_same_factors_share_a_row(results):
    main, metals, *_ = methods_tables.factor_families(results)

    def of_firewood(family):
        (group,) = (each for each in family["groups"] if "firewood" in each["fuels"])
        return [(years, line.cells[0]) for years, line in group["lines"]]

    assert of_firewood(main) == [("2020-2021", "50")]
    assert of_firewood(metals) == [("2020", "27"), ("2021", "13.5")]


def test_a_compiler_gets_the_same_greenhouse_table_and_pooled_fuel(db, api_as, page_as, person):
    # One sauna stove has the factors of the conventional stoves, and is pooled with them.
    run = towns.published(homes=[*towns.HOMES[:9], ("North", "sauna_stove", 33)], name="Sauna")
    run.study.memberships.create(user=person("compiler"), role="compiler")
    compiler, root = api_as("compiler"), f"/runs/{run.pk}/"

    whole = pd.read_csv(open_result(run, "crt_1a4bi.csv"))
    pd.testing.assert_frame_equal(pd.read_csv(open_result(run, "crt_1a4bi.csv", households=False)), whole)
    assert list(table(compiler, f"summary/crt/?run={run.pk}&fuel_class=total")["consumption_tj"]) == approx(
        [1.23] * 2
    )
    assert "memo item" in page_as("compiler").get(f"{root}greenhouse/").text

    own = pd.read_csv(open_result(run, "fuel_by_appliance.csv")).query("appliance == 'sauna_stove'")
    shown = table(compiler, f"summary/fuel/?run={run.pk}&appliance=sauna_stove")
    assert list(own["energy_tj"]) == approx([0.33, 0.33]) and set(shown["quality"]) == {"pooled"}
    assert list(shown["energy_tj"]) != approx([0.33, 0.33], abs=0.01)
    for path in ("methods/", "files/report.html"):
        text = page_as("compiler").get(root + path).getvalue().decode()
        assert "0.3300" not in text and "Heavy metals" in text and "Sauna stove" in text


def test_the_factors_download_with_a_column_for_each_year(run, api_as):
    client, path = api_as("compiler"), "/api/v1/summary/factors/?layout=wide&pollutant=PM2.5,CO2"
    answer = client.get(f"{path}&appliance=conventional_stove&format=xlsx")

    assert "factors_by_year.xlsx" in answer["Content-Disposition"]
    assert list(openpyxl.load_workbook(io.BytesIO(answer.getvalue())).active.values) == [
        ("appliance", "fuel", "pollutant", "unit", "2023", "2024"),
        ("conventional_stove", "firewood", "PM2.5", "g/GJ", 740, 740),
        ("conventional_stove", "firewood", "CO2", "kg/TJ", "NA", "NA"),
    ]
    assert client.get(f"{path}&format=csv").getvalue().decode().splitlines()[-1].endswith("kg/TJ,NA,NA")
    assert client.get(f"{path}&fuel=coal&format=csv").status_code == 200
    assert client.get(path).status_code == 400


def test_a_run_of_the_first_version_has_the_tables_too(run, page_as):
    old = as_of_first_version(again(run))

    for page in ("greenhouse/", "methods/", "files/crt_1a4bi.csv", "files/factors_by_year.csv"):
        assert page_as("statistician").get(f"/runs/{old.pk}/{page}").status_code == 200


def test_a_recalculation_starts_from_the_release_before_whatever_its_number(run, page_as):
    def start(of):
        return page_as("statistician").get(f"/runs/{of.pk}/recalculation/").context["other"]

    older, newer, draft = again(run), again(run), again(run)
    publish_run(run=newer, user=None)
    publish_run(run=older, user=None)
    assert [start(each) for each in (run, newer, older, draft)] == [None, run, newer, older]

    make_current(run=run, user=None)
    assert [start(each) for each in (run, newer, older, draft)] == [older, run, newer, run]
