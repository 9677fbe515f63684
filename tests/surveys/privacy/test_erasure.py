"""Every personal value here begins with Secret, or has the digits 59.43701."""

import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection

from core.actions.runs import publish_run, start_draw, start_run
from core.actions.studies import create_study, replace_study
from core.problems import InputError
from core.results import StoredWorkspace
from core.studyfile.bundle import from_files, to_zip
from surveys.actions import reviewing
from surveys.actions.casework import record_outcome
from surveys.actions.correcting import correct
from surveys.actions.erasing import erase_household, erase_study
from surveys.actions.exporting import export_interviews
from surveys.actions.receiving import receive_submission
from surveys.models import Channel, UnfinishedResponse
from tests import fieldwork, village
from tests.surveys.cases.lists import load
from tests.surveys.exchange.collecting import energy_tj, finished, imported

pytestmark = pytest.mark.django_db(transaction=True)
# Appliances are asked for only after a remark, so checking an erased interview anew would drop them.
SURVEY = """
type | name | label | relevant | hearthcount
text | household_id | Household | | household.household_id
text | remark | Remark
text | owner_name | Owner
geopoint | place | Place
integer | call_back | Number to call
integer | rooms | Rooms
integer | floors | Floors
image | photo | Photo
begin repeat | appliance | Appliance | ${remark} != ''
select_one kind | kind | Kind | | appliance.appliance
select_one fuel | which | Fuel | | appliance.fuel
decimal | amount | Amount | | appliance.amount
select_one unit | unit | Unit | | appliance.unit
end repeat
"""
HOUSEHOLDS = """household_id;region;size;responded;address;x;area
007;North;100;yes;SecretRoad007;659437;84,125
7;North;100;yes;SecretRoad7;659437;70,5
NA;South, coast;300;yes;SecretRoadNA;659437;
4;South, coast;300;yes;SecretRoad4;659437;-9
5;South, coast;300;no;SecretRoad5;659437;60
6;South, coast;300;no;SecretRoad6;659437;60
"""
SETTINGS = """[[estimates]]
statistic = "mean"
variable = "area"
[reading.households]
missing = [-9]
[sampling]
frame = "frame.csv"
size = 4
"""
FRAME = "household_id,name\n" + "".join(f"{n},SecretListed{n}\n" for n in range(4, 8))
# The South now has 4 respondents for 300. They burn 20, 10, 30 and 30 GJ, and the North 50 x 40 GJ.
ENERGY_TJ = (75 * 90 + 2000) / 1000


def answers(household):
    stove = {"kind": "stove", "which": "firewood", "amount": "3", "unit": "gj"}
    return {f"appliance[1]/{name}": value for name, value in stove.items()} | {
        "household_id": household,
        "remark": f"SecretRemark{household}",
        "owner_name": f"SecretOwner{household}",
        "place": f"59.43701{household} 24.7 0 5",
        "call_back": f"555010{household}",
        "rooms": "4",
        "floors": f"SecretWords{household}",
        "photo": "home.jpg",
        "stray": f"SecretStray{household}",
    }


@pytest.fixture
def surveyed(study):
    toml = village.FILES["study.toml"] + SETTINGS
    files = village.files({"study.toml": toml, "households.csv": HOUSEHOLDS, "frame.csv": FRAME})
    replace_study(study=study, bundle=from_files(files), user=None)
    village.finish(start_draw(study=study, user=None))
    load(study, "household_id,name,y\n5,SecretName5,6594375\n6,SecretName6,6594376\n")
    version = fieldwork.publish(study, fieldwork.sheets(SURVEY))
    for case in study.cases.all():
        mark = case.household_id
        record_outcome(case=case, outcome="not_home", note=f"SecretNote{mark}", user=None)
        UnfinishedResponse.objects.create(
            case=case, version=version, xml=f"SecretDraft{mark}", changed_at=study.created_at
        )
        interview = fieldwork.submit(
            version, answers(mark), files={"home.jpg": f"SecretPhoto{mark}".encode()}
        )
        for path, value in (("appliance[1]/amount", "30"), ("remark", f"SecretMended{mark}")):
            correct(interview=interview, path=path, value=value, reason=f"SecretReason{mark}", user=None)
        reviewing.approve(interview=interview, comment=f"SecretComment{mark}", user=None)
    publish_run(run=finished(study), user=None)
    return study


def everything(settings):
    """All rows and all stored files, as text."""
    rows = [list(model.objects.values()) for model in apps.get_models()]
    texts = [
        json.dumps(rows, default=lambda value: str(bytes(value) if isinstance(value, memoryview) else value))
    ]
    for path in filter(Path.is_file, settings.MEDIA_ROOT.rglob("*")):
        is_frame = path.suffix == ".parquet"
        texts.append(pd.read_parquet(path).to_csv() if is_frame else path.read_text(errors="replace"))
    return "\n".join(texts)


def estimates(run):
    return StoredWorkspace(run).load("estimates")


def test_erasing_a_study_leaves_no_trace_and_the_same_estimates(surveyed, settings):
    published = surveyed.runs.first()
    assert all(mark in everything(settings) for mark in ("SecretPhoto5", "SecretListed4", "SecretMended6"))

    erased = erase_study(study=surveyed, user=None)

    assert (erased.cases, erased.interviews, erased.files, erased.left) == (2, 2, 2, [])
    assert not [
        mark
        for mark in ("Secret", "59.43701", "555010", "659437,", "6594375")
        if mark in everything(settings)
    ]
    if connection.vendor == "sqlite":
        stored = Path(connection.settings_dict["NAME"])
        assert not any(b"Secret" in path.read_bytes() for path in stored.parent.glob(f"{stored.name}*"))
    reviewing.recheck(interviews=surveyed.interviews.all())
    again = finished(surveyed)
    assert energy_tj(again) == energy_tj(published) == pytest.approx(ENERGY_TJ)
    pd.testing.assert_frame_equal(estimates(again), estimates(published))
    published.refresh_from_db()
    as_it_was = from_files({"input.zip": to_zip(published.bundle())})
    repeated = village.finish(start_run(study=surveyed, bundle=as_it_was, user=None))
    pd.testing.assert_frame_equal(estimates(repeated), estimates(published))


def test_erasing_a_household_spares_its_neighbour(surveyed, settings, page_as):
    code = surveyed.cases.get(household_id="5").code

    erased = erase_household(study=surveyed, household_id="5", user=None)

    stored = everything(settings)
    for kind in (
        "Name",
        "Road",
        "Note",
        "Draft",
        "Photo",
        "Remark",
        "Owner",
        "Stray",
        "Mended",
        "Reason",
        "Comment",
    ):
        assert f"Secret{kind}5" not in stored and f"Secret{kind}6" in stored
    assert code not in stored
    assert erased.left == [] and "SecretListed5" not in stored
    assert set(StoredWorkspace(surveyed.runs.last()).load("sample")["name"]) == {
        "",
        *(f"SecretListed{n}" for n in (4, 6, 7)),
    }
    interview = surveyed.interviews.get(case__household_id="5")
    assert (interview.answers["rooms"], interview.answers["appliance[1]/amount"]) == ("4", "30")
    assert "was erased on" in page_as("supervisor").get(f"/studies/village/interviews/{interview.pk}/").text
    assert energy_tj(finished(surveyed)) == pytest.approx(ENERGY_TJ)
    with pytest.raises(InputError, match="erased"):
        correct(interview=interview, path="rooms", value="5", reason="Why", user=None)


def test_neither_a_resend_nor_the_sample_list_brings_it_back(surveyed, settings):
    sent = bytes(surveyed.submissions.get(interview__case__household_id="5").xml)
    erase_household(study=surveyed, household_id="5", user=None)

    studies, photo = type(surveyed).objects.all(), {"home.jpg": b"SecretPhoto5"}
    receipt = receive_submission(xml=sent, files=photo, studies=studies, user=None, channel=Channel.TABLET)
    load(surveyed, "household_id,name,y\n5,SecretName5,6594375\n")

    assert (receipt.status, receipt.new, surveyed.interviews.count()) == (201, False, 2)
    assert not [mark for mark in ("SecretPhoto5", "SecretName5", "6594375") if mark in everything(settings)]


def test_an_export_is_known_again_without_its_personal_answers_and_after_erasure(surveyed, settings):
    form, exports = surveyed.questionnaires.get(), []
    for personal in (False, True):
        with export_interviews(
            questionnaire=form, kind="attachments", state="", user=None, personal=personal
        )[1] as file:
            exports.append({"export.zip": file.read()})

    assert imported(form.latest(), exports[0], leave_out=True).known == 2
    erase_study(study=surveyed, user=None)
    assert imported(form.latest(), exports[1], leave_out=True).known == 2

    assert "Secret" not in everything(settings)


def test_an_interview_that_comes_afterwards_is_kept_and_flagged(surveyed):
    erase_household(study=surveyed, household_id="5", user=None)

    late = fieldwork.submit(surveyed.questionnaires.get().latest(), answers("5"))

    assert any("Erase it again" in flag["message"] for flag in late.flags)
    assert erase_household(study=surveyed, household_id="5", user=None).interviews == 1


def test_a_column_that_the_analysis_names_stays_and_is_reported():
    toml = village.FILES["study.toml"] + '[[estimates]]\nstatistic = "mean"\nvariable = "x"\n'
    study = village.create({"study.toml": toml, "households.csv": HOUSEHOLDS})

    assert erase_study(study=study, user=None).left == [
        "households.csv keeps x, which the study's settings name."
    ]
    assert b"Secret" not in study.bundle().contents["households"]


def test_an_spss_file_keeps_its_labels_and_decimals(tmp_path):
    homes = {"household_id": ["007", "7", "NA", "4"], "region": [1, 1, 2, 2], "size": [100, 100, 300, 300]}
    frame = pd.DataFrame(homes | {"phone": "Secret", "area": [84.125, 70.125, 60.125, 50.125]})
    pyreadstat.write_sav(
        frame, tmp_path / "h.sav", variable_value_labels={"region": {1: "North", 2: "South"}}
    )
    toml = (
        village.FILES["study.toml"]
        + '[[estimates]]\nstatistic = "mean"\nvariable = "area"\nby = ["region"]\n'
    )
    files = village.files({"study.toml": toml}) | {"households.csv": (tmp_path / "h.sav").read_bytes()}
    study = create_study(bundle=from_files(files), user=None)

    assert erase_study(study=study, user=None).left == []

    assert b"Secret" not in study.bundle().contents["households"]
    means = estimates(finished(study)).query("variable == 'area'").set_index("level")["estimate"]
    assert means.to_dict() == pytest.approx({"North": 77.125, "South": 55.125})


def test_the_page_the_api_and_the_command_erase_only_what_is_plainly_asked(surveyed, page_as, api_as, capsys):
    page, api, path = page_as("admin"), api_as("admin"), "/studies/village/erasure/"

    assert page.post(path, {"household_id": "5", "confirm": "Vilage"}).status_code == 400
    assert page.post(path, {"household_id": " ", "confirm": "Village"}).status_code == 400
    assert api.post(f"/api/v1{path}", {"confirm": "Village", "household_id": "05"}).status_code == 400
    assert not surveyed.cases.exclude(erased_at=None).exists()

    assert "1 case, 1 interview" in page.post(path, {"household_id": "5", "confirm": "Village"}).text
    assert api.post(f"/api/v1{path}", {"confirm": "Village", "household_id": "6"}).json()["files"] == 1
    call_command("erase", "Village", "--whole-study")

    assert capsys.readouterr().out == "Erased. Cases: 2. Interviews: 0. Files: 0.\n"
    trail = api.get("/api/v1/studies/village/audit/?action=household erased").json()["results"]
    assert [(event["person"], event["details"]["household_id"]) for event in trail] == [
        ("admin", "6"),
        ("admin", "5"),
    ]
    assert "Study erased" in page.get("/studies/village/audit/").text


def test_it_waits_for_a_run_that_is_under_way(surveyed):
    start_run(study=surveyed, user=None)

    with pytest.raises(InputError, match="Let it finish"):
        erase_study(study=surveyed, user=None)


@pytest.mark.parametrize("personal", [False, True])
def test_an_export_of_interviews_has_names_and_positions_only_when_asked(surveyed, personal):
    form = surveyed.questionnaires.get()

    _, file = export_interviews(questionnaire=form, kind="csv", state="", user=None, personal=personal)

    with file, zipfile.ZipFile(io.BytesIO(file.read())) as archive:
        text = archive.read("interviews.csv").decode()
    assert ("SecretOwner5" in text, "59.43701" in text, "rooms" in text) == (personal, personal, True)
    assert surveyed.events.get(action="interviews exported").details["personal"] == personal


def test_the_export_for_analysis_leaves_out_addresses_and_coordinates(settings):
    toml = village.FILES["study.toml"] + '[export]\nformats = ["csv"]\n'

    run = finished(village.create({"study.toml": toml, "households.csv": HOUSEHOLDS}))

    with run.files.get(name="export.csv").file.open() as file:
        columns = set(pd.read_csv(file))
    assert "area" in columns and not {"address", "x"} & columns
    assert "The export leaves out these columns as personal data: address, x." in run.warnings
