"""Stoves burn 1,000 TJ of firewood in 2024, at 740 kg of PM2.5 a TJ.

By 2030 one plan halves it, and another leaves a tenth.
"""

import base64
import io
import re
from functools import cache

import openpyxl
import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

import hearthcount as hc
from core.actions.runs import publish_run, start_run
from core.problems import InputError
from emissions.inventory.submission import fill
from emissions.methods.annex1_projections import Marks
from tests import once
from tests.emissions.inventory.workbooks import own_book, sheet, with_cells
from tests.studies import computed, problems

STUDY = "study.year = 2024\nemissions.draws = 100\nscenarios.last_year = 2035\n"
TABLES = {
    "activity": "year,appliance,fuel,energy_tj\n2024,conventional_stove,firewood,1000\n2024,unknown,lpg,0",
    "fuel_paths": "scenario,year,fuel,index\ngrants,2030,wood,0.5\nphase-out,2030,wood,0.1",
}
BOTH = Marks("grants", "phase-out")
WM, WAM = "with_measures", "with_additional_measures"
INVENTORY_KT, WM_KT, WAM_KT = 0.74, 0.37, 0.074


@cache
def results():
    return computed(STUDY, **TABLES)


def headed(label, **cells):
    return {"A7": "scenario:", "B7": label, **cells}


def filled(sheets, marks=BOTH, projection=None):
    filling = fill(results(), "own.xlsx", own_book({2024: {}} | sheets), None, marks, projection)
    return filling, filling.content()


def fine_kt(content, name):
    return sheet(content, name)["I41"].value


@pytest.mark.parametrize(
    ("label", "projection", "wanted_kt", "is_remarked"),
    [
        ("WEM", None, WM_KT, False),
        ("With additional measures (WaM)", None, WAM_KT, False),
        ("Phase-out", None, WAM_KT, False),
        ("BAU", None, WM_KT, True),
        (None, WAM, WAM_KT, True),
        ("WM", WAM, None, True),
        ("WaM", WM, None, True),
        ("WOM", None, None, True),
        ("baseline", WM, None, True),
    ],
)
def test_a_sheet_gets_the_scenario_that_it_names_or_says_why_not(label, projection, wanted_kt, is_remarked):
    filling, content = filled({2030: headed(label)}, projection=projection)

    assert (fine_kt(content, "2024"), fine_kt(content, "2030")) == approx((INVENTORY_KT, wanted_kt))
    assert any("sheet 2030" in warning for warning in filling.warnings()) == is_remarked
    assert sheet(content, "2030")["B7"].value == label


def test_a_sheet_of_the_inventory_never_gets_a_projection():
    filling, content = filled({2025: {"I41": 9}, 2040: headed("WM")})

    assert (fine_kt(content, "2025"), fine_kt(content, "2040"), filling.sheets) == (9, None, ["2024"])
    assert [warning.code for warning in filling.warnings()] == ["workbook_projection_not_filled"] * 2


def test_additional_measures_never_stand_in_for_a_mark_that_is_not_set():
    only_additional = Marks("", "phase-out")

    assert fine_kt(filled({2030: headed("BAU")}, only_additional)[1], "2030") is None
    with pytest.raises(InputError, match="No scenario is marked"):
        filled({2030: headed("BAU")}, only_additional, WM)


def test_a_year_may_have_a_sheet_for_each_scenario():
    book = own_book({2030: headed("WM"), 2031: headed("WaM", B6=2030), 2032: headed("WM", B6=2030)})
    book = renamed(book, {"2031": "2030 WaM", "2032": "WaM copy"})

    content = fill(results(), "own.xlsx", book, None, BOTH).content()

    assert [fine_kt(content, name) for name in ("2030", "2030 WaM", "WaM copy")] == approx(
        [WM_KT, WAM_KT, None]
    )


def renamed(content, names):
    book = openpyxl.load_workbook(io.BytesIO(content))
    for old, new in names.items():
        book[old].title = new
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_filling_again_replaces_the_scenario_in_the_figures_and_the_note():
    _, first = filled({2030: headed("BAU", D41="residentieel")})

    second = fill(results(), "own.xlsx", first, None, BOTH, WAM)

    cells = sheet(second.content(), "2030")
    assert (cells["I41"].value, cells["AI41"].value) == approx((WAM_KT, 100))
    assert (cells["AF41"].value, cells["AG41"].value) == ("NO", "NE")  # as in the inventory
    note = cells["D41"].value
    assert note.startswith(
        'residentieel Hearthcount: Projection with additional measures: the scenario "phase'
    )
    assert "grants" not in note and note.count("Fuels on a given path: firewood.") == 1
    assert set(map(tuple, second.table()[["filled_from", "scenario"]].to_numpy())) == {(WAM, "phase-out")}


def test_sums_by_the_notes_are_pointed_out():
    book = with_cells(
        own_book({2024: {"D41": "homes"}}), {2024: {"I185": '=SUMIF($D$14:$D$140,"homes",I14:I140)'}}
    )

    assert "workbook_sums_by_notes" in [each.code for each in fill(results(), "own.xlsx", book).warnings()]


def test_a_study_fills_the_flanders_workbook(reference_dir, tmp_path):
    real = reference_dir / "data" / "reporting" / "annex1_with_projections_flanders.xlsx"
    reporting = {"workbook": str(real), WM: "grants", WAM: "phase-out", "projection": WAM}
    study = {"study": {"name": "x", "year": 2022}, "scenarios": {"last_year": 2030}, "reporting": reporting}
    tables = {name: pd.read_csv(io.StringIO(text.replace("2024", "2022"))) for name, text in TABLES.items()}

    run = hc.run(study | {"emissions": {"draws": 100}}, **tables)
    run.save(tmp_path)

    content = (tmp_path / "annex1_filled.xlsx").read_bytes()
    found = [fine_kt(content, name) for name in ("2017", "2022", "2025", "2030")]
    assert found == approx([6.192960591966024, INVENTORY_KT, 0.74 * (1 - 0.9 * 3 / 8), WAM_KT])
    assert sheet(content, "2030")["AI41"].value is None
    checks = [each.text for each in run.warnings if each.code == "workbook_projection_to_check"]
    assert "2022: filled from the inventory" in checks[0] and "2025, 2030" in checks[1] and "BAU" in checks[1]


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        (f'{WM} = "grant"', WM),
        (f'{WM} = "grants"\n{WAM} = "grants"', WAM),
        (f'projection = "{WM}"', "projection"),
    ],
)
def test_a_mark_that_cannot_be_meant_is_refused(keys, key):
    assert [each.key for each in problems(f"{STUDY}[reporting]\n{keys}", **TABLES)] == [f"reporting.{key}"]


@pytest.fixture
def release(study, page_as):
    """The village's 6.5 TJ of wood, with the two plans uploaded on their page and one of them marked."""
    client, settings = page_as("statistician"), f"/studies/{study.slug}/settings/"
    paths = {"scenarios.fuel_paths": SimpleUploadedFile("paths.csv", TABLES["fuel_paths"].encode())}
    assert client.post(f"{settings}scenarios/", paths).status_code == 302
    assert client.post(f"{settings}reporting/", {f"reporting.{WM}": "baseline"}).status_code == 302
    study.refresh_from_db()
    run = once.finished(start_run(study=study, user=None))
    publish_run(run=run, user=None)
    return run


def upload(**fields):
    return {"workbook": SimpleUploadedFile("own.xlsx", own_book({2024: {}, 2030: headed("BAU")})), **fields}


def seen_on(page):
    return re.search(r'name="seen" value="(\w+)"', page)[1]


@pytest.mark.database
def test_a_compiler_marks_a_release_and_fills_a_workbook_on_the_pages(release, page_as):
    client, url, settings = page_as("compiler"), f"/runs/{release.pk}/", release.settings
    page, earlier = client.get(f"{url}scenarios/").text, seen_on(client.get(f"{url}submission/").text)
    assert "with measures is <b>baseline</b>" in page and "holds these fuels constant: Firewood" in page
    assert "CO2 from biomass" in page and "Stock at the end" not in page
    assert client.get(f"{url}charts/scenarios-co2_biomass.svg").status_code == 200

    marks = {WM: "grants", WAM: "phase-out", "seen": seen_on(page)}
    for _ in range(2):
        assert "The marks are saved" in client.post(f"{url}scenarios/marks/", marks, follow=True).text
    late = client.post(f"{url}scenarios/marks/", marks | {WM: ""}, follow=True).text
    assert "meanwhile" in late and "with measures is <b>grants</b>" in late
    release.refresh_from_db()
    assert (
        release.settings == settings and release.study.events.filter(action="scenarios marked").count() == 1
    )

    assert "marked other scenarios" in client.post(f"{url}submission/", upload(changes="", seen=earlier)).text
    page = client.post(f"{url}submission/", upload(changes="", projection=WAM, seen=seen_on(late))).text
    assert "The scenario phase-out, with additional measures" in page and "Projection, BAU" in page
    content = base64.b64decode(re.search(r'base64,([^"]+)" download="annex1_filled', page)[1])
    assert sheet(content, "2030")["AI41"].value == approx(0.65)


@pytest.mark.database
def test_a_compiler_marks_a_release_and_fills_a_workbook_by_the_api(release, api_as):
    client, url = api_as("compiler"), f"/api/v1/runs/{release.pk}/"
    before = client.get(f"{url}scenarios/marks/").json()
    assert (before[WM], before["scenarios"]) == ("baseline", ["baseline", "grants", "phase-out"])

    def put(data, sender=client):
        return sender.put(f"{url}scenarios/marks/", data, format="json").status_code

    assert (put({WM: "grant", WAM: ""}), put({WM: "grants", WAM: "grants"}), put({WM: "grants"})) == (
        400,
    ) * 3
    assert put({WM: "grants", WAM: None}, api_as("supervisor")) == 403
    assert put({WM: "grants", WAM: None, "seen": before["seen"]}) == 200
    assert put({WM: "phase-out", WAM: None, "seen": before["seen"]}) == 409

    response = client.post(f"{url}annex1/", upload(), format="multipart")
    assert response["Hearthcount-Years-With-Measures"] == "2030"
    assert sheet(response.getvalue(), "2030")["AI41"].value == approx(3.25)
    sources = client.post(f"{url}annex1/changes/", upload(), format="multipart").json()["sources"]
    assert [(each["filled_from"], each["scenario"]) for each in sources] == [
        ("inventory", ""),
        (WM, "grants"),
    ]
    assert client.post(f"{url}annex1/", upload(projection=WAM), format="multipart").status_code == 400
    fuels = client.get("/api/v1/scenarios/fuels/?scenario=grants&fuel=firewood").json()["results"]
    assert [row["course"] for row in fuels] == ["path"]
