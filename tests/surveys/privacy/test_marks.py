"""Free text stays out of the default export until it is marked as not personal."""

import io
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from surveys.actions.erasing import erase_household
from surveys.actions.marking import mark_questions
from surveys.actions.questionnaires import publish_questionnaire
from surveys.exchange.collected import collected
from surveys.forms.compiling import compile_form
from surveys.forms.design.marks import read_marks
from surveys.forms.mapping import read_mapping
from surveys.forms.ready import ready_form
from surveys.forms.schema import read_schema
from surveys.privacy.withholding import judge
from tests import fieldwork
from tests.surveys.designer.forms import controls
from tests.surveys.exchange.collecting import add_case, exported, imported, interview, table
from tests.surveys.exchange.test_export import columns, tables

# The last cell of a row is why it is left out.
KINDS = """
type | name | label | calculation | personal | hearthcount | default | why
text | hh | Household | | | household.household_id
text | b2 | Who | | | | | free_text
text | brand | Brand | | no
text | remark | Remark | | | household.remark | | free_text
text | region_name | Region | | perhaps | | | marked
barcode | card | Card | | | | | free_text
hidden | given | | | | | | free_text
integer | cell_phone_expense | Spent on the phone
integer | x | Stoves
integer | primaryContactNo | Number | | | | | name
integer | a7 | Telephone | | | | | name
date | date_of_birth | When | | | | | name
integer | income | Income | | yes | | | marked
select_one unit | has_phone | Phone?
geopoint | g | Where | | | | | position
phonenumber | line | | | | | | device
calculate | greeting | | concat('Dear ', ${b2}) | | | | derived
calculate | initial | | substr(${greeting}, 5, 6) | | | | derived
integer | copy | Copy | | | | ${a7} | derived
calculate | twice | | 2 * ${x}
calculate | owner | | pulldata('people', 'owner', 'id', ${hh}) | | | | looked_up
begin repeat | member | Member | | yes
integer | age | Age | | | | | marked
text | called | Called | | | | | marked
end repeat
select_one ${called} | head | Head | | | | | derived
"""
SURVEY = """
type | name | label | hearthcount | personal
text | household_id | Household | household.household_id
text | b2_name | Name of the member
text | brand | Brand
integer | x | Stoves
image | face | Portrait | | yes
image | stove | Stove
"""
ANSWERS = {"household_id": "5", "b2_name": "Secret", "brand": "Jøtul", "x": "3", "extra": "Secret too"}


def reasons(sheets):
    verdicts = judge([(read_schema(compile_form(sheets).xml), read_mapping(sheets))], read_marks([sheets]))
    return {path.rpartition("/")[2]: each.reason for path, each in verdicts.items() if each.reason}


@pytest.fixture
def version(study):
    version = fieldwork.publish(study, fieldwork.sheets(SURVEY, ""))
    photos = {"a.jpg": b"Secret face", "b.jpg": b"stove"}
    fieldwork.submit(version, ANSWERS | {"face": "a.jpg", "stove": "b.jpg"}, files=photos)
    return version


def left_out(version):
    return [row["_left_out"] for row in tables(exported(version, "csv"))["left_out.csv"]]


def test_each_kind_of_question_is_left_out_for_its_reason():
    sheets = fieldwork.sheets(KINDS)
    assert reasons(sheets) == {row[1]: row[7] for row in sheets["survey"][1:] if len(row) == 8}


def test_a_ready_questionnaire_exports_all_that_it_maps():
    sheets = ready_form("estonian")[0]
    assert not {source.path.rpartition("/")[2] for source in read_mapping(sheets)} & reasons(sheets).keys()


def test_every_export_lists_what_it_left_out_and_holds_none_of_it(study, version, page_as):
    archive = zipfile.ZipFile(io.BytesIO(exported(version, "attachments")))
    everything = b"".join(map(archive.read, archive.namelist()))
    assert b"Secret" not in everything and any(name.endswith("/b.jpg") for name in archive.namelist())
    assert columns(tables(exported(version, "csv"))["interviews.csv"], "household_id", "x") == [("5", "3")]
    assert left_out(version) == ["b2_name", "brand", "face", "extra"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(exported(version, "xlsx")))
    first = book.get_sheet_by_name("left_out").to_python()[1]
    assert first[:3] == ["b2_name", "interviews", "Name of the member"] and "free text" in first[3]
    assert study.events.filter(action="interviews exported").first().details["left_out"] == left_out(version)
    assert "3 questions are left out" in page_as("supervisor").get("/studies/village/exchange/").text

    again = imported(version, {"all.zip": exported(version, "csv")})
    assert again.known == 1 and "made without these questions: b2_name" in again.notes[0]


def test_the_page_marks_a_published_form_without_publishing_again(version, page_as):
    page, home = page_as("supervisor"), f"/studies/village/questionnaires/{version.questionnaire_id}/"
    sent = controls(page.get(f"{home}personal/"), "harmless") | {"harmless": "brand", "personal": "x"}
    assert [page.post(f"{home}personal/", sent).status_code for _ in range(2)] == [302, 302]
    assert page.post(f"{home}personal/", sent | {"harmless": "b2_name"}).status_code == 409
    assert left_out(version) == ["b2_name", "x", "face", "extra"]
    assert tables(exported(version, "csv"))["interviews.csv"][0]["brand"] == "Jøtul"

    sent = controls(page.get(f"{home}questions/4/"), "personal")
    assert sent["personal"] == ["no"]
    page.post(f"{home}questions/4/", sent | {"personal": ""})
    assert "brand" in left_out(version)


def test_the_api_marks_a_question_that_only_an_earlier_version_asked(study, version, api_as):
    questionnaire, api = version.questionnaire, api_as("supervisor")
    questionnaire.draft = fieldwork.sheets(SURVEY.replace("text | brand | Brand\n", ""), "")
    questionnaire.save()
    address = f"/api/v1/studies/village/questionnaires/{questionnaire.pk}/personal/"

    def mark(revision, **personal):
        return api.post(address, {"revision": revision, "personal": personal}, format="json")

    listed = {each["question"]: each["reason"] for each in api.get(address).json()["questions"]}
    assert (listed["brand"], listed["x"]) == ("free_text", "")
    assert "Did you mean brand" in mark(1, brnad=False).json()["detail"]
    assert [mark(revision, brand=False).status_code for revision in (1, 1, 2)] == [200, 409, 200]
    assert study.events.get(action="questions marked").details["not_personal"] == ["brand"]
    questionnaire.refresh_from_db()
    publish_questionnaire(questionnaire=questionnaire, user=None)
    assert "brand" not in left_out(version)


def test_mapped_columns_reach_a_run_and_it_says_which_stay_out_for_their_names(study):
    more = (
        "text | a | A | | | household.wall\ninteger | b | B | | | household.cell_phone_expense\n"
        "text | c | C | | | household.phone\n"
    )
    version = fieldwork.publish(study, fieldwork.sheets(fieldwork.SURVEY + more))
    add_case(study, "5")
    interview(version, "5", {"a": "log", "b": "12", "c": "landline"})

    def household():
        return next(
            row for row in table(study, "households") if "interview" in row["hearthcount_origin"].lower()
        )

    assert [household().get(name) for name in ("wall", "cell_phone_expense", "phone")] == ["log", "12", None]
    assert any("names look personal: phone." in each for each in collected(study, study.bundle()).warnings)
    mark_questions(questionnaire=version.questionnaire, revision=1, personal={"c": False}, user=None)
    assert household()["phone"] == "landline"


def test_erasure_removes_a_number_that_is_marked_as_personal(study):
    add_case(study, "5")
    version = fieldwork.publish(study, fieldwork.sheets(SURVEY + "integer | age | Age\ninteger | n | N", ""))
    stored = fieldwork.submit(version, {"household_id": "5", "age": "71", "n": "2"})
    mark_questions(questionnaire=version.questionnaire, revision=1, personal={"age": True}, user=None)
    erase_household(study=study, household_id="5", user=None)
    stored.refresh_from_db()
    assert (stored.answers["age"], stored.answers["n"]) == ("", "2")
