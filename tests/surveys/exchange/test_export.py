import csv
import io
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from surveys.actions.questionnaires import publish_questionnaire
from surveys.models import Attachment, Interview
from tests import fieldwork, village
from tests.surveys.exchange.collecting import add_case, exported, given, imported, interview

SECOND = """
type | name | label
text | household_id | Household
begin group | home | Home
decimal | area | Heated area
end group
begin repeat | stove | Stove
select_one kind | kind | Kind
image | photo | Photo
end repeat
"""
MORE = {"appliance[1]/fuel[2]/which": "coal", "appliance[2]/kind": "open_fireplace", "photo": "a.jpg"}


def tables(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {
        name: list(csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig"))))
        for name in archive.namelist()
    }


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


@pytest.fixture
def second(version):
    """The repeat is renamed, the area moves into a group and the photo into the repeat."""
    version.questionnaire.draft = fieldwork.sheets(SECOND)
    return publish_questionnaire(questionnaire=version.questionnaire, user=None)


def test_each_repeat_has_a_table_with_keys_to_its_parent_and_the_state_and_case(study, version):
    add_case(study, "5")
    fieldwork.submit(version, fieldwork.ANSWERS | MORE, instance_id="uuid:a")
    found = tables(exported(version, "csv"))
    assert columns(found["interviews.csv"], "KEY", "_household_id", "_state", "area") == [
        ("uuid:a", "5", "received", "84.5")
    ]
    assert columns(found["appliance.csv"], "KEY", "PARENT_KEY", "kind") == [
        ("uuid:a/appliance[1]", "uuid:a", "stove"),
        ("uuid:a/appliance[2]", "uuid:a", "open_fireplace"),
    ]
    assert columns(found["fuel.csv"], "PARENT_KEY", "_household_id", "_state", "which", "amount") == [
        ("uuid:a/appliance[1]", "5", "received", "firewood", "30"),
        ("uuid:a/appliance[1]", "5", "received", "coal", ""),
    ]


def test_a_renamed_repeat_a_moved_field_and_an_unknown_one_do_not_go_missing(version, second):
    fieldwork.submit(version, fieldwork.ANSWERS | MORE | {"appliance[1]/stray": "kept"})
    fieldwork.submit(second, {"home/area": "60", "stove[1]/kind": "stove", "stove[1]/photo": "b.jpg"})
    found = tables(exported(version, "csv", personal=True))
    assert columns(found["interviews.csv"], "_version", "area", "home/area", "photo") == [
        ("1", "84.5", "", "a.jpg"),
        ("2", "", "60", ""),
    ]
    assert columns(found["appliance.csv"], "kind", "stray") == [("stove", "kept"), ("open_fireplace", "")]
    assert columns(found["stove.csv"], "kind", "photo") == [("stove", "b.jpg")]
    assert len(found["fuel.csv"]) == 2


def test_a_workbook_has_numbers_as_numbers_and_text_as_text(study, version):
    add_case(study, "007")
    interview(version, "007", {"photo": "=1+1"})
    interview(version, "8", state="received")
    book = CalamineWorkbook.from_filelike(io.BytesIO(exported(version, "xlsx", "approved")))
    assert book.sheet_names == ["interviews", "appliance", "fuel"]
    header, row = book.get_sheet_by_index(0).to_python()
    cells = dict(zip(header, row, strict=True))
    assert (cells["household_id"], cells["area"], cells["photo"]) == ("007", 84.5, "=1+1")


def test_a_question_named_like_a_key_keeps_its_own_column(study):
    version = fieldwork.publish(study, fieldwork.sheets("type | name | label\ntext | KEY | Key", ""))
    fieldwork.submit(version, {"KEY": "under the mat"}, instance_id="uuid:a")
    content = exported(version, "csv", personal=True)
    assert columns(tables(content)["interviews.csv"], "KEY", "/KEY") == [("uuid:a", "under the mat")]
    assert imported(version, {"all.zip": content}).known == 1


def test_attachments_are_the_newest_revisions_and_stay_in_their_folder(version):
    fieldwork.submit(version, files={"a.jpg": b"old"}, instance_id="uuid:a")
    stored = fieldwork.submit(version, files={"a.jpg": b"new", "../../a.jpg": b"odd"}, edits="uuid:a")
    archive = zipfile.ZipFile(io.BytesIO(exported(version, "attachments")))
    names = [name for name in archive.namelist() if not name.endswith(".csv")]
    assert sorted(map(archive.read, names)) == [b"new", b"odd"]
    assert {name.rpartition("/")[0] for name in names} == {f"attachments/{stored.pk}"}


@pytest.mark.parametrize("kind", ["csv", "xlsx", "attachments"])
def test_our_export_adds_nothing_here_and_the_same_answers_elsewhere(version, second, kind):
    odd = {"household_id": "=007", "area": "1.250"}
    originals = [
        fieldwork.submit(
            version, fieldwork.ANSWERS | MORE | odd, files={"a.jpg": b"1"}, instance_id="uuid:a"
        ),
        fieldwork.submit(
            version, {"area": "-3", "photo": "a.jpg"}, files={"a.jpg": b"2"}, instance_id="uuid:a"
        ),
        fieldwork.submit(second, {"home/area": "60", "stove[1]/kind": "stove"}),
    ]
    files = {"all.xlsx" if kind == "xlsx" else "all.zip": exported(version, kind, personal=True)}
    assert (imported(version, files).known, Interview.objects.count()) == (3, 3)

    other = village.create({"study.toml": village.FILES["study.toml"].replace("Village", "Other")})
    copy = fieldwork.publish(other)
    copy.questionnaire.draft = fieldwork.sheets(SECOND)
    publish_questionnaire(questionnaire=copy.questionnaire, user=None)
    imported(copy, files)
    expected = [given(each) for each in originals]
    expected[0]["area"] = "1.25" if kind == "xlsx" else "1.250"
    assert [given(each) for each in other.interviews.all()] == expected
    photos = [each.upload.read() for each in Attachment.objects.filter(submission__study=other)]
    assert photos == ([b"1", b"2"] if kind == "attachments" else [])


def test_page_and_api_hand_it_to_a_supervisor_alone_and_record_it(study, version, page_as, api_as):
    fieldwork.submit(version)
    number = version.questionnaire.pk
    page = f"/studies/village/exchange/{number}/?kind=csv"
    api = f"/api/v1/studies/village/questionnaires/{number}/export/?kind=csv"
    for response in (page_as("supervisor").get(page), api_as("supervisor").get(api)):
        assert len(tables(response.getvalue())["interviews.csv"]) == 1
    events = study.events.filter(action="interviews exported", user__username="supervisor")
    assert [event.details["interviews"] for event in events] == [1, 1]
    for role in ("interviewer", "compiler"):
        assert (page_as(role).get(page).status_code, api_as(role).get(api).status_code) == (403, 403)
    assert "Did you mean approved" in api_as("supervisor").get(f"{api}&state=aproved").json()["detail"]


def test_only_the_files_and_the_key_of_the_revision_in_force_are_exported(study, version, person):
    study.cases.create(household_id="5")
    with_photo, user = fieldwork.ANSWERS | {"photo": "a.jpg"}, person("interviewer")
    fieldwork.submit(version, with_photo, user, {"a.jpg": b"removed"}, instance_id="uuid:a")
    stored = fieldwork.submit(
        version, user=user, files={"a.jpg": b"removed"}, instance_id="uuid:b", edits="uuid:a"
    )
    Interview.objects.update(state="approved")
    fieldwork.submit(version, with_photo | {"photo": "b.jpg"}, user, {"b.jpg": b"waits"}, edits="uuid:b")

    content = exported(version, "attachments")

    assert stored.waiting().count() == 1
    assert all(name.endswith(".csv") for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
    assert columns(tables(content)["interviews.csv"], "KEY") == [("uuid:b",)]
    assert imported(version, {"all.zip": content}).known == 1
