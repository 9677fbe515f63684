"""A balance with shares, and with it what every kind of table shares."""

import io
import zipfile

import pytest
from openpyxl import Workbook

import hearthcount
from core.actions.runs import start_run
from core.actions.studies import put_table, revise_study
from core.models import GuidedUpload, Upload
from core.results import results_for
from tests import village
from tests.config.guided.tables.visitor import Visitor
from tests.core.tables.test_downloads import SHAPES

pytestmark = pytest.mark.database

PLAIN = "year,fuel,energy_tj\n2020,wood,1000\n2021,wood,2000\n"
OWN = "Aasta;Kütus;Tarbimine, GWh\n2020;Puit;250,5\n2020;Elekter;90\n2021;Puit;500\n2021;Elekter;95\n"
OWN_SHARES = "Aasta;Seade;Kütus;Osakaal\n2021;Vana ahi;Halupuud;75\n2021;Pelletikatel;Pelletid;25\n"


def rows(page, table="energy_balance"):
    return page.stored(table).split()


def test_own_words_are_proposed_and_the_downloaded_study_gives_the_same_results(visit_new, tmp_path):
    page = visit_new("energy_balance").upload(OWN)
    assert [page.shown(label) for label in ("Unit", "Puit", "Elekter")] == [
        "GWh",
        "Wood of all kinds",
        "Leave it out",
    ]
    assert "proposed" in page.text and "In 2021 households used 1,800 TJ" in page.text
    assert not page.study.tables.exists()
    page.save()
    assert page.response.request["PATH_INFO"].endswith("/add/shares/")

    page = visit_new("shares").upload(OWN_SHARES).pick({"Vana ahi": "Conventional stove"}).save()
    assert "In 2021, 1,800 TJ are divided among 2 types" in page.text and "Start a run" in page.text

    run = village.finish(start_run(study=page.study, user=None))
    zipfile.ZipFile(io.BytesIO(page.client.get(f"/studies/{page.study.slug}/download/").content)).extractall(
        tmp_path
    )
    again = hearthcount.run(tmp_path / "study.toml")["emissions"]
    fine = again[again["pollutant"] == "PM2.5"].groupby("year")["emission_kg"].sum()
    # 3.6 TJ to the GWh. The Guidebook has 740 g/GJ for stoves and 60 for pellets: 570 at 75 to 25.
    assert fine.to_dict() == pytest.approx({2020: 901.8 * 570, 2021: 1800 * 570})
    stored = results_for(run, True).load("emissions")
    assert list(stored["emission_kg"]) == pytest.approx(list(again["emission_kg"]), nan_ok=True)


def test_a_file_in_our_words_is_stored_as_it_came(visit_new):
    page = visit_new("energy_balance").upload(PLAIN.replace(",", ";"), "mine.csv").save()

    assert page.stored("energy_balance") == PLAIN.replace(",", ";")
    assert page.study.settings["activity"] == {"energy_balance": "mine.csv"}
    assert page.study.settings["study"]["years"] == [2020, 2021]


def test_a_pick_that_overrules_our_own_word_is_not_lost_to_the_file_as_it_came(visit_new):
    page = visit_new("energy_balance").upload(PLAIN).pick({"Unit": "GJ", "wood": "Coal"}).save()

    assert rows(page) == ["year,fuel,energy_tj", "2020,coal,1", "2021,coal,2"]


@pytest.mark.parametrize(
    "content",
    [
        "Fuel,2020,2021\nWood,10,20\nNatural gas,1,\n",
        "Year,Wood,Natural gas,Total\n2020,10,1,11\n2021,20,,20\n",
    ],
)
def test_years_or_fuels_may_stand_across_the_top(visit_new, content):
    page = visit_new("energy_balance").upload(content)
    assert page.press("save").response.status_code == 400  # nothing says what the unit is

    page.pick({"Unit": "PJ"}).save()

    assert sorted(rows(page)[1:]) == ["2020,natural_gas,1000", "2020,wood,10000", "2021,wood,20000"]


def test_words_with_one_meaning_are_added_up_and_a_missing_part_is_a_fault(visit_new):
    content = "year,fuel,energy_tj\n2020,Birch,7\n2020,Alder,3\n2021,Birch,8\n2021,Alder,\n"
    page = visit_new("energy_balance").upload(content).pick({"Birch": "Firewood", "Alder": "Firewood"})
    assert list(page.press("check").faults) == [5]

    page.upload(content.replace("Alder,\n", "Alder,0\n"))

    assert "These are added up: birch + alder." in page.text
    assert rows(page.save())[1:] == ["2020,firewood,10", "2021,firewood,8"]


def test_rows_are_chosen_by_another_column(visit_new):
    content = "sector,year,fuel,energy_tj\nhomes,2020,wood,5\nshops,2020,wood,x\nhomes,2021,wood,6\n"
    page = visit_new("energy_balance").upload(content)
    assert list(page.faults) == [3]

    assert rows(page.pick({"sector": "homes"}).save())[1:] == ["2020,wood,5", "2021,wood,6"]


def test_a_guess_that_a_pick_leads_to_is_shown_before_it_is_saved(visit_new):
    page = visit_new("energy_balance").upload("year,fuel,name,energy_tj\n2020,coal,Logs,5\n")

    page.pick({"Fuel": "name"}).press("save")

    assert "new proposals" in page.text and not page.study.tables.exists()
    assert rows(page.save())[1:] == ["2020,firewood,5"]


def test_all_faults_are_in_their_rows_at_once_and_the_picks_outlast_the_mended_file(visit_new):
    visit_new("energy_balance").upload(PLAIN).save()
    good = [
        "2018,Ahi,firewood,0.5",
        "2018,open_fireplace,firewood,0.5",
        "2019,Ahi,firewood,1",
        "2020,Ahi,firewood,1",
        "2021,Ahi,firewood,1",
    ]
    bad = [good[0], "2018,open_fireplace,firewood,half", "2019,Ahi,firewood,0.8", good[3], good[3]]
    bad += ["2021,Ahi,coal,1", "2022,Ahi,firewood,-1"]
    head = "year,appliance,fuel,share\n"
    page = visit_new("shares").upload(head + "\n".join(bad)).pick({"Ahi": "Masonry heater"}).press("save")

    assert page.response.status_code == 400
    assert {row: cells for row, (cells, _) in page.faults.items()} == {
        3: ["half"],
        4: ["0.8"],
        6: ["1"],
        7: ["coal"],
        8: ["-1"],
    }
    assert "come to 0.8" in page.faults[4][1] and "Row 5 already" in page.faults[6][1]
    assert page.open().shown("Ahi") == "Masonry heater" and len(page.faults) == 5
    assert "2021,masonry_heater,firewood,1" in rows(page.upload(head + "\n".join(good)).save(), "shares")


def test_a_bad_cell_of_a_wide_table_and_a_ragged_row_are_marked(visit_new):
    page = visit_new("energy_balance").upload("Fuel,2020,2021\nWood,10,abc\nCoal,-1,2\n")
    assert {row: cells for row, (cells, _) in page.faults.items()} == {2: ["abc"], 3: ["-1"]}

    assert "has 4 cells" in page.upload(PLAIN + "2022,wood,1,5\n2023,wood,3\n").faults[4][1]


def test_coming_back_shows_the_file_and_the_picks_and_keeps_other_settings(visit_new):
    page = visit_new("energy_balance").upload(OWN, "bilanss.csv").pick({"Standard error, %": "7,5"}).save()
    activity = page.study.settings["activity"] | {"drift": 0.1, "balance_uncertainty": 0.2}
    revise_study(study=page.study, sections={"activity": activity}, contents={}, user=None)
    before = page.study.bundle()

    page.open()

    assert "bilanss.csv" in page.text and "proposed" not in page.text
    assert [page.shown(label) for label in ("Elekter", "Standard error, %")] == ["Leave it out", "20"]
    assert page.save().study.bundle() == before


def test_a_table_that_was_replaced_elsewhere_is_the_one_shown(visit_new):
    page = visit_new("energy_balance").upload(OWN).save()
    put_table(study=page.study, table="energy_balance", name="api.csv", content=PLAIN.encode(), user=None)

    assert "api.csv" in page.open().text and "Puit" not in page.text


def test_a_stale_page_saves_nothing_and_loses_nothing(visit_new):
    page = visit_new("energy_balance").upload(OWN).pick({"Puit": "Firewood"})
    study = page.study.settings["study"] | {"years": [2021, 2021]}
    revise_study(study=page.study, sections={"study": study}, contents={}, user=None)

    assert page.press("save").response.status_code == 409 and not page.study.tables.exists()
    assert rows(page.save())[1] == "2020,firewood,901.8"


def test_picks_are_not_applied_to_a_file_that_another_tab_uploaded(visit_new):
    first = visit_new("energy_balance").upload(PLAIN)
    visit_new("energy_balance").upload(PLAIN.replace("1000", "7"))

    assert first.press("save").response.status_code == 409 and not first.study.tables.exists()


def test_a_save_that_is_sent_twice_is_carried_out_once(visit_new):
    page = visit_new("energy_balance").upload(OWN)
    sent = page.sent("save")

    assert [page.client.post(page.path, sent).status_code for _ in range(2)] == [302, 302]
    assert page.study.events.filter(action="study changed").count() == GuidedUpload.objects.count() == 1


def test_a_draft_is_its_owners_and_leaves_no_file_when_discarded(visit, page_as, study):
    before = Upload.objects.count()
    page = visit("energy_balance").upload(OWN)

    assert "Puit" not in Visitor(page_as("admin"), study, "energy_balance").text
    assert "Puit" not in page.press("discard").text and Upload.objects.count() == before


def test_the_unit_of_one_file_is_not_carried_to_a_file_with_other_columns(visit_new):
    page = visit_new("energy_balance").upload(OWN).upload(PLAIN)

    assert page.shown("Unit") == "TJ"


def test_the_sheet_of_a_workbook_is_picked(visit_new):
    book, content = Workbook(), io.BytesIO()
    for name, energy_tj in (("Old", 1), ("New", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["year", "fuel", "energy_tj"])
        sheet.append([2020, "wood", energy_tj])
    book.save(content)
    page = visit_new("energy_balance").upload(content.getvalue(), "b.xlsx")

    assert "used 2 TJ" in page.pick({"Sheet": "New"}).press("check").text
    assert page.save().study.settings["reading"] == {"energy_balance": {"sheet": "New"}}


@pytest.mark.parametrize("shape", ["JSON-stat", "R, csv2"])
def test_a_download_from_eurostat_is_stored_as_it_came(visit_new, shape):
    page = visit_new("energy_balance").upload(SHAPES[shape])
    if page.shown("Country") == "Choose…":
        page.pick({"Country": "Estonia"}).press("check")

    assert "1,400" in page.text and page.save().stored("energy_balance") == SHAPES[shape]


@pytest.mark.parametrize(
    "content", [b"", b"\x00\x01\x02", b"PK\x03\x04junk", b"year,fuel,energy_tj\n", b"a\n1\n"]
)
def test_a_file_that_is_no_table_is_refused_in_words(visit_new, content):
    page = visit_new("energy_balance").upload(content).press("save")

    assert page.response.status_code == 400 and not page.study.tables.exists()


def test_shares_lead_to_the_balance_while_there_is_none(visit_new):
    assert "needs the energy balance first" in visit_new("shares").text


def test_codes_for_no_answer_hold_for_a_converted_file_and_blank_none_of_its_figures(visit_new):
    page = visit_new("energy_balance").upload(PLAIN).save()
    reading = {"energy_balance": {"missing": ["999"]}}
    revise_study(study=page.study, sections={"reading": reading}, contents={}, user=None)

    page.open().upload("year,fuel,GJ\n2020,wood,999000\n2021,wood,5000\n")
    assert "comes to one of the table's codes" in page.text
    page.upload("year,fuel,GJ\n2020,wood,999\n2021,wood,5000\n").save()

    assert rows(page)[1:] == ["2020,wood,", "2021,wood,5"]
    assert page.study.settings["reading"]["energy_balance"]["missing"] == ["999"]
