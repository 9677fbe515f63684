"""Sales, totals, degree days and factors, added to the village's survey."""

import csv
import io

import pytest

from config.guided.tables.kinds import KINDS
from config.pipeline import compute
from core.actions.studies import revise_study
from core.workspace import Workspace
from hearthcount.checks import check
from surveys.methods.weighting import calibrated

SALES = "Type,2022,2023,2024\nKaminad,10,,50\nHeat pumps,5,6,7\n"
PXWEB = (
    "county,tenure,2023,2024\nPõhja,owned,1,100\nPõhja,rented,1,20\nLõuna,owned,1,200\nLõuna,rented,1,80\n"
    "not known,owned,1,30\nnot known,rented,1,10\n"
)


def revise(study, contents=None, **sections):
    contents = {name: text.encode() for name, text in (contents or {}).items()}
    revise_study(study=study, sections=sections, contents=contents, user=None)


def weights(study):
    return list(calibrated(Workspace(study.bundle())).weight)


@pytest.mark.parametrize("table", [name for name in KINDS if name != "shares"])
def test_a_template_uploads_again_once_filled(visit, table):
    page = visit(table)
    filled = io.StringIO(page.client.get(page.path + "template/").text, newline="")
    filled.seek(0, io.SEEK_END)
    csv.writer(filled).writerows(KINDS[table].example)

    page.upload(filled.getvalue())
    page.pick(
        {"sales": {"Pellet stove: mean life, years": "15"}, "totals": {"South": "South, coast"}}.get(
            table, {}
        )
    )

    assert page.save().study.tables.get(table=table).rows == len(KINDS[table].example)


@pytest.mark.parametrize("line", ["wood", "firewood"])
def test_the_template_of_shares_uploads_again_once_filled(visit_new, line):
    visit_new("energy_balance").upload(f"year,fuel,energy_tj\n2023,{line},100\n").save()
    page = visit_new("shares")
    filled = page.client.get(page.path + "template/").text + "\n".join(map(",".join, KINDS["shares"].example))

    assert "Conventional boiler Firewood 30 30.0" in page.upload(filled).save().text


def test_sales_stay_as_they_came_with_their_names_and_lifetimes_as_keys(visit, study):
    page = visit("sales").upload(SALES).pick({"Kaminad": "Open fireplace", "Heat pumps": "Leave it out"})
    assert page.press("save").response.status_code == 400

    page.pick({"Open fireplace: mean life, years": "30", "First year to report": "2022"}).save()

    assert page.stored("sales") == SALES and "60 appliances were sold in 2022" in page.text
    assert study.settings["study"]["years"] == [2022, 2024]
    assert study.settings["stock"] == {
        "sales": "given.csv",
        "names": {"Kaminad": "open_fireplace"},
        "leave_out": ["Heat pumps"],
        "lifetimes": {"open_fireplace": {"distribution": "weibull", "shape": 2.5, "mean": 30}},
    }
    check(Workspace(study.bundle()))


def test_stored_sales_keep_what_the_page_does_not_show(visit, study):
    stock = {
        "sales": "s.csv",
        "names": {"Kaminad": "open_fireplace", "Ahjud": "masonry_heater"},
        "leave_out": ["heat pumps"],
        "missing_sales": "zero",
        "lifetimes": {
            "open_fireplace": {"distribution": "weibull", "shape": 2, "scale": 30, "fit": True},
            "sauna_stove": {"distribution": "fixed", "mean": 9},
        },
    }
    revise(study, {"sales": SALES}, stock=stock, reading={"sales": {"missing": ["-9"]}})
    before = study.bundle()

    page = visit("sales")

    assert page.shown("Open fireplace: mean life, years") == "26.59"  # 30 x gamma(1.5)
    assert page.save().study.bundle() == before


def test_sales_in_thousands_are_multiplied_out_and_rival_figures_lead_to_the_sales_page(visit):
    content = "Aasta,Seade,Müük (tuhat)\n2023,Pellet stove,1.5\n2024,Pellet stove,2\n2024,Pellet stove,3\n"
    page = visit("sales").upload(content).pick({"Pellet stove: mean life, years": "15"}).save()

    assert page.stored("sales").split("\r\n")[1] == "2023,Pellet stove,1500"
    assert "Conflicting figures" in page.text


def test_totals_are_matched_to_the_households_columns_and_values(visit, study):
    page = visit("totals").upload("tunnus,tase,kokku\nmaakond,Põhja,120\nmaakond,Lõuna,280\n")
    assert page.shown("maakond") == "region"

    page.pick({"Põhja": "North", "Lõuna": "South, coast"}).save()

    assert weights(study) == pytest.approx([60, 60, 140, 140]) and "they come to 400" in page.text


def test_a_pxweb_table_stays_as_it_came(visit, study):
    page = visit("totals").upload(PXWEB)
    page.pick({"Põhja": "North", "Lõuna": "South, coast", "not known": "Share it out"}).tick("owned").save()

    # The owned homes of 2024: 100 and 200, and 30 more in the same proportion.
    assert page.stored("totals") == PXWEB and weights(study) == pytest.approx([55, 55, 110, 110])
    before = study.bundle()
    assert page.open().shown("not known").startswith("Share it out") and page.save().study.bundle() == before


def test_a_crossing_is_picked_kept_and_taken_back(visit, study):
    homes = (
        "household_id,region,size,tenure\n007,N,100,owned\n7,N,100,rented\nNA,S,300,owned\n4,S,300,rented\n"
    )
    revise(study, {"households": homes})
    download = "region,tenure,2024\nN,owned,100\nN,rented,20\nS,owned,120\nS,rented,160\n"

    page = visit("totals").upload(download).tick("region by tenure").save()

    assert weights(study) == pytest.approx([100, 20, 120, 160])
    assert study.settings["calibration"]["pxweb"] == {"variables": {"region|tenure": "region|tenure"}}
    before = study.bundle()
    assert page.open().save().study.bundle() == before
    assert "tenure is in a crossing, but has no" in page.open().pick({"tenure": "None"}).press("check").text
    page.pick({"tenure": "tenure"}).tick("region by tenure", on=False).save()
    # Raked from equal shares, each region has the country's 55 % of owners.
    assert weights(study) == pytest.approx([66, 54, 154, 126], rel=1e-4)


def test_a_proposal_that_was_turned_down_stays_down(visit):
    page = visit("totals").upload(PXWEB).pick({"county": "None"}).press("check")

    assert page.shown("county") == "None"


def test_totals_are_read_before_there_are_households(visit_new):
    page = visit_new("totals").upload("variable,level,total\nregion,North,5\n")

    assert "they come to 5" in page.text


def test_degree_days_by_region_across_the_top(visit):
    page = visit("degree_days").upload("Aasta;North;Lõuna\n2023;4100;3900,5\n2024;4000;3800\n")

    page.pick({"Lõuna": "South, coast"}).save()

    assert '2023,3900.5,"South, coast"' in page.stored("degree_days")


def test_factors_in_own_words_change_the_emissions(visit, study):
    content = "Seade;Saasteaine;Eriheide\nAhi;PM2,5;500\nAhi;Tahm;NE\n"
    page = visit("overlay").upload(content).pick({"Fuel": "Firewood", "Unit": "g/GJ"}).press("check")

    page.pick({"Ahi": "Conventional stove", "Tahm": "BC"}).save()

    emissions = compute(Workspace(study.bundle())).load("emissions")
    # 5 TJ in stoves at 500 g/GJ, and the fireplace's 1,230 kg as before.
    assert emissions[emissions["pollutant"] == "PM2.5"]["emission_kg"].sum() == pytest.approx(3730)


@pytest.mark.parametrize(
    ("section", "table"),
    [("activity", "shares"), ("stock", "sales"), ("calibration", "totals"), ("emissions", "overlay")],
)
def test_a_sections_page_links_here_in_place_of_its_upload_field(page_as, section, table):
    page = page_as("statistician").get(f"/studies/village/settings/{section}/").text

    assert f"/add/{table}/" in page and f'type="file" id="{section}.{table}"' not in page


def test_a_technology_in_our_words_is_proposed_as_the_appliance_and_a_key_needs_no_unit(visit):
    content = (
        "technology,fuel,pollutant,value,unit\nopen_fireplace,wood,CO,9,g/GJ\nopen_fireplace,wood,Hg,NE,\n"
    )

    page = visit("overlay").upload(content).save()

    assert page.stored("overlay").split() == content.replace("technology", "appliance").split()


def test_a_template_with_no_figure_is_not_saved(visit):
    page = visit("degree_days").upload("year,degree_days\n2024,\n").press("save")

    assert page.response.status_code == 400 and "There is no figure." in page.text
