"""Personal columns are declared at upload, with guesses ticked."""

import re

import pandas as pd
import pyreadstat
import pytest

from config.guided.survey.picking import named_after
from config.pipeline import compute
from core.actions.studies import create_study, put_table
from core.problems import InputError
from core.studyfile.bundle import from_files
from core.tables.personal import guess
from core.workspace import Workspace
from surveys.actions.erasing import erase_household, erase_study
from tests import village
from tests.config.guided.survey.visitor import Visitor
from tests.forms import filled, upload
from tests.surveys.cases.lists import load
from tests.surveys.privacy.test_columns import households

pytestmark = pytest.mark.django_db
PAGE = "/studies/village/settings/households/?more"
TABLE = households("v17,v18,name", "Secret{n},a{n}@example.org,Stove model {n}")
DECLARED = village.FILES["study.toml"] + '[reading.households]\npersonal = ["V17"]\nnot_personal = ["name"]\n'


def ticked(response):
    return re.findall(r'type="checkbox" name="[^"]*-personal" value="([^"]*)"[^>]* checked', response.text)


def kept(study):
    study.refresh_from_db()
    return study.bundle().contents["households"].decode()


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["", "ask mari@example.org"], "e-mail"),
        (["+372 5550 1234", "555 0101", "(020) 7946 0000", "?"], "phone"),
        (["37605030299", "131052-308T", "811218-9876", "161175-19997"], "national"),
        (["1 234 567", "12 345 678"], ""),
        (["2024-01-05", "05-01-2024"], ""),
        (["1946-1960", "1000-1999"], ""),
        (["6594375", "59.43701", "12345678901"], ""),
    ],
)
def test_a_guess_looks_at_the_values(cells, kind):
    reason = guess("v1", cells)

    assert kind in reason and bool(reason) == bool(kind)


def test_erasure_follows_the_declaration_and_guesses_at_the_rest():
    study = village.create({"study.toml": DECLARED, "households.csv": TABLE})

    assert erase_study(study=study, user=None).left == []

    assert ("Secret" in kept(study), "@" in kept(study), "Stove model 1" in kept(study)) == (
        False,
        False,
        True,
    )
    assert study.settings["reading"]["households"]["personal"] == ["V17"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('personal = ["v71"]', "no such column"),
        ('personal = ["v17"]\nnot_personal = ["v17"]', "also listed as personal"),
    ],
)
def test_a_faulty_declaration_is_refused(keys, said):
    toml = f"{village.FILES['study.toml']}[reading.households]\n{keys}\n"

    with pytest.raises(InputError, match=said):
        village.create({"study.toml": toml, "households.csv": TABLE})


def test_a_misspelt_column_to_erase_is_refused_and_nothing_is_erased(study, page_as, api_as):
    load(study)
    asked = {"confirm": "Village", "household_id": "5", "also": "region, adress"}

    page = page_as("admin").post("/studies/village/erasure/", asked)
    api = api_as("admin").post("/api/v1/studies/village/erasure/", asked)

    assert (page.status_code, api.status_code) == (400, 400)
    assert "no such column" in page.text and 'value="region, adress"' in page.text
    assert not study.cases.exclude(erased_at=None).exists()
    assert not study.events.filter(action="household erased").exists()


def test_the_page_ticks_its_guesses_and_stores_what_was_ticked(study, page_as):
    client, field = page_as("statistician"), "households.file"
    chosen = {"file": upload("h.csv", TABLE), "table": "households", "field": field}
    assert ticked(client.post("/studies/village/personal-columns/", chosen)) == ["v18", "name"]

    visitor = Visitor(client, "village").upload({"households.csv": TABLE})
    visitor.send(**{f"ticks-{named_after('households.csv')}-personal": ["v17", "v18"]})
    client.post(PAGE, filled(client.get(PAGE)))  # a page without the list changes nothing

    assert ticked(client.get("/studies/village/survey/")) == ["v17", "v18"]
    study.refresh_from_db()
    assert study.settings["reading"] == {"households": {"personal": ["v17", "v18"], "not_personal": ["name"]}}


def test_the_api_guesses_and_takes_a_declaration(study, api_as):
    api, home = api_as("statistician"), "/api/v1/studies/village/"

    guessed = api.post(f"{home}personal-columns/", {"file": upload("h.csv", TABLE)}).json()["guesses"]
    sent = {"file": upload("h.csv", TABLE), "personal": "v17", "not_personal": "name"}
    stored = api.put(f"{home}tables/households/", sent).json()

    assert list(guessed) == ["v18", "name"]
    assert stored["tables"]["households"]["personal"] == ["v17", "v18"]


def test_a_table_of_version_0_1_falls_back_to_guesses(page_as, study):
    files = {"study.toml": village.FILES["study.toml"].replace("Village", "Old"), "households.csv": TABLE}
    old = village.create(files)
    old.tables.update(guesses=None)
    client = page_as("admin")
    old.memberships.create(user=study.memberships.get().user, role="admin")

    assert ticked(client.get("/studies/old/survey/")) == ["v18", "name"]


def test_guesses_that_are_lacking_are_stored_by_a_save_and_not_by_a_look(api_as, study):
    put_table(study=study, table="households", name="h.csv", content=TABLE.encode(), user=None)
    api, home = api_as("statistician"), "/api/v1/studies/village/"

    assert api.get(home).json()["tables"]["households"]["personal"] == ["v18", "name"]
    assert study.tables.get(table="households").guesses is None

    api.patch(home, {"settings": {"emissions": {"draws": 100}}}, format="json")
    assert set(study.tables.get(table="households").guesses) == {"v18", "name"}


def test_a_sample_list_keeps_ticked_columns_out_of_the_register_and_remembers(study, page_as):
    text = "household_id,name,v17,v18,gps_zone\n5,Resident,Secret,a@example.org,B\n"
    ticks = {"file-shown": "True", "file-guessed": ["name", "gps_zone"], "file-personal": ["name", "v17"]}

    page_as("admin").post("/studies/village/cases/load/", ticks | {"file": upload("list.csv", text)})
    load(study, text.replace("5,", "7,"))

    assert [(case.register, case.contact.name) for case in study.cases.all()] == [
        ({"gps_zone": "B"}, "Resident")
    ] * 2


def test_a_household_erased_before_it_had_a_case_gets_no_contact(study):
    erase_household(study=study, household_id="5", user=None)

    load(study)

    assert [case.household_id for case in study.cases.filter(contact=None)] == ["5"]


def test_a_declared_column_that_calibrates_stays():
    toml = DECLARED + '[calibration]\ntotals = "totals.csv"\n'
    table = households("v17,name", "Zone,")
    study = village.create(
        {"study.toml": toml, "households.csv": table, "totals.csv": "variable,level,total\nv17,Zone,400\n"}
    )

    assert erase_study(study=study, user=None).left == [
        "households.csv keeps v17, which the study's settings name."
    ]


def test_the_export_follows_the_declaration_and_says_where_it_cannot():
    toml = DECLARED.replace('["V17"]', '["V17", "region", "v71"]') + '[export]\nformats = ["csv"]\n'

    results = compute(Workspace(from_files(village.files({"study.toml": toml, "households.csv": TABLE}))))

    assert [text for text in results.warnings if "personal" in text] == [
        "The export leaves out these columns as personal data: v17, v18.",
        "These are declared personal, but are no columns of the table: v71.",
        "The export has these personal columns, since the settings name them: region.",
    ]


def test_an_spss_file_whose_codes_are_needed_stays_one(tmp_path):
    frame = pd.DataFrame({"household_id": ["a", "b"], "kind": [1.0, 2.0], "name": ["SecretA", "SecretB"]})
    pyreadstat.write_sav(frame, tmp_path / "f.sav", variable_value_labels={"kind": {1: "House", 2: "Shed"}})
    toml = b'[study]\nname = "Drawn"\n[sampling]\nframe = "f.sav"\nsize = 1\neligible = { kind = [1] }\n'
    files = {"study.toml": toml, "f.sav": (tmp_path / "f.sav").read_bytes()}
    study = create_study(bundle=from_files(files), user=None)

    assert erase_household(study=study, household_id="a", user=None).left == []

    table = Workspace(study.bundle()).table("frame")
    assert (list(table.text("name")), list(table.text("kind"))) == (["", "SecretB"], ["House", "Shed"])
