"""Plant marked texts everywhere, erase, and search all that is stored or can be downloaded."""

import pandas as pd
import pytest

from core.actions.runs import start_draw, start_run
from core.actions.studies import put_table
from core.results import StoredWorkspace, result_files
from surveys.actions.erasing import erase_household, erase_study
from surveys.actions.exporting import export_interviews
from surveys.forms.compiling import compile_form
from surveys.forms.schema import read_schema
from surveys.models import FormVersion
from surveys.tablet.packages import published_package
from tests import village
from tests.surveys.privacy import planted

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.system]
COORDINATES = "The register of chimneys keeps its coordinates, which the maps are made from."


def downloads(study, client):
    found = {f"package {each.pk}": str(published_package(each)) for each in FormVersion.objects.all()}
    home = study.get_absolute_url()
    paths = [home + rest for rest in ("", "download/", "cases/", "audit/", "erasure/ledger/")]
    paths += [f"{home}tables/{entry.table}/" for entry in study.tables.all()]
    paths += [f"{home}interviews/{each.pk}/" for each in study.interviews.all()]
    for run in study.runs.all():
        paths += [f"/runs/{run.pk}/inputs/", *(f"/runs/{run.pk}/files/{n}" for n in result_files(run, True))]
    for form in study.questionnaires.filter(form_id="stoves"):
        _, file = export_interviews(
            questionnaire=form, kind="attachments", state="", user=None, personal=True
        )
        with file:
            found[f"export {form.pk}"] = planted.unpacked(file.read())
    for path in paths:
        response = client.get(path)
        assert response.status_code == 200, path
        found[path] = planted.unpacked(response.getvalue())
    return found


@pytest.mark.database
def test_nothing_planted_is_left_of_one_household_and_then_of_any(admin_client):
    study = planted.create()
    client, (published, draw) = admin_client, study.runs.all()
    estimates = StoredWorkspace(published).load("estimates")
    client.get(f"/runs/{draw.pk}/files/sample.csv")  # so that the server has the run in its memory
    neighbours = planted.all_marked(planted.stored(), "Qzxsix")
    places = "Cell Wave Frame Swept Choice Sheet Listed Note Slip Remark Stray Photo Why Comment Arrival"
    assert {f"Qzxsix{place}" for place in places.split()} <= neighbours
    with published.files.get(name="export.csv").file.open() as file:
        exported = file.read().decode()
    assert "Qzx" not in exported and "wood_gj" in exported

    assert erase_household(study=study, household_id="5", user=None).left == [COORDINATES]

    redrawn = StoredWorkspace(village.finish(start_draw(study=study, user=None))).load("sample")
    assert dict(zip(redrawn["household_id"], redrawn["v3"], strict=True)) == {
        "1": "One",
        "2": "Two",
        "5": "",
        "6": "QzxsixFrame",
    }
    assert planted.marked(planted.stored() | downloads(study, client), "Qzxfive") == {}
    rows = {place: text for place, text in planted.stored().items() if "sqlite" not in place}
    assert {f"Qzxsix{place}" for place in places.split()} <= planted.all_marked(rows, "Qzxsix")
    for version in FormVersion.objects.filter(questionnaire__form_id="stoves"):
        compiled = read_schema(compile_form(version.sheets).xml)
        assert version.schema.questions == compiled.questions
        assert version.schema.questions["floors"].choices == {
            "5": {"": "Five floors"},
            "6": {"": "Six floors"},
        }

    frame = planted.files()["frame.csv"]
    warnings = put_table(study=study, table="frame", name="frame.csv", content=frame, user=None)
    assert "was stored without their personal data" in warnings[-1]
    assert planted.marked(planted.stored(), "Qzxfive") == {}

    assert erase_study(study=study, user=None).left == [COORDINATES]

    again = village.finish(start_run(study=study, user=None))
    pd.testing.assert_frame_equal(StoredWorkspace(again).load("estimates"), estimates)
    redrawn = StoredWorkspace(village.finish(start_draw(study=study, user=None))).load("sample")
    assert (len(redrawn), set(redrawn["v3"])) == (4, {""})
    # Three letters alone would now and then be found in a random key.
    assert planted.marked(planted.stored(), "(?:Qzxfive|Qzxsix)") == {}
