import csv
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.actions.people import grant_role
from core.actions.runs import start_run
from core.models import Run
from tests import village
from tests.surveys.sampling import frames

API = "/api/v1/"


@pytest.fixture
def earlier(db):
    return village.finish(start_run(study=village.create(), user=None))


def test_a_frame_is_uploaded_drawn_and_fielded_through_the_api(study, api_as):
    api, plan = api_as("statistician"), {"frame": "r.csv", "id": "nr", "size": 5, "reserve": 0.4, "seed": 3}
    frame = SimpleUploadedFile(
        "r.csv", frames.FRAME.replace("household_id", "nr").replace("name", "who").encode()
    )
    saved = api.patch(
        f"{API}studies/test/", {"settings": json.dumps({"sampling": plan}), "frame": frame}, "multipart"
    )
    assert saved.json()["tables"]["frame"]["columns"][:2] == ["nr", "region"]
    started = api.post(f"{API}studies/test/sample/draw/")
    assert (started.status_code, started.json()["state"], started.json()["is_draw"]) == (202, "queued", True)
    run = village.finish(Run.objects.get())
    rows = list(csv.DictReader(io.StringIO(api.get(f"{API}runs/{run.pk}/files/sample.csv").content.decode())))
    assert [row["inclusion_probability"] for row in rows] == ["0.05"] * 5 + [""] * 2
    made = api.post(
        f"{API}runs/{run.pk}/sample/cases/", {"reserve": 0.5, "columns": {"name": ["who"]}}, "json"
    )
    assert made.json() == {"added": 6, "cases": 6, "reserve_left": 1, "warnings": []}
    api.post(f"{API}runs/{run.pk}/sample/cases/", {"reserve": 1}, "json")
    assert study.cases.filter(contact__name__startswith="Resident").count() == 7
    assert not any("who" in case.register for case in study.cases.all())


@pytest.mark.parametrize(
    "body",
    [{"reserve": 20}, {"reserve": "a"}, {"strata": [3]}, {"stratum": [1]}, {"columns": {"name": ["x"]}}, []],
)
def test_a_bad_release_changes_nothing(study, run, api_as, body):
    assert api_as("statistician").post(f"{API}runs/{run.pk}/sample/cases/", body, "json").status_code == 400
    study.refresh_from_db()
    assert not study.cases.exists()
    assert "design" not in study.settings


def test_variances_come_only_from_a_run_that_one_may_analyse(study, earlier, api_as):
    api, body = api_as("statistician"), {"run": earlier.pk, "variable": "pm25_kg"}
    assert api.post(f"{API}studies/test/sample/variances/", body, "json").status_code == 404
    grant_role(study=earlier.study, username="statistician", role="statistician", user=None)
    taken = api.post(f"{API}studies/test/sample/variances/", body, "json").json()
    assert taken["settings"]["sampling"]["variable"] == "pm25_kg"
    assert "only with Neyman" in taken["warnings"][0]


def test_the_pages_plan_by_an_earlier_run(study, earlier, page_as):
    page = page_as("statistician")
    grant_role(study=earlier.study, username="statistician", role="statistician", user=None)
    assert f"Village, run {earlier.pk}" in page.get("/studies/test/sample/").text
    taken = page.post(
        "/studies/test/sample/variances/", {"run": earlier.pk, "variable": "wood_gj"}, follow=True
    )
    assert f"Of wood_gj, from variances-run-{earlier.pk}.csv" in taken.text
    page.post("/studies/test/sample/draw/")
    run = village.finish(study.runs.get())
    assert "Expected precision" in page.get(run.get_absolute_url(), follow=True).text
    assert page.get(f"/runs/{earlier.pk}/sample/").status_code == 404


def test_the_sample_page_makes_cases_and_releases_one_stratum(study, run, page_as):
    page, home = page_as("statistician"), f"/runs/{run.pk}/sample/"
    assert page.get(home + "chart.svg")["Content-Type"] == "image/svg+xml"
    assert "10 are still in the reserve" in page.post(home + "cases/", follow=True).text
    assert "whole number" in page.post(home + "cases/", {"reserve": "half"}, follow=True).text
    assert "Cases added: 3." in page.post(home + "cases/", {"reserve": 50, "stratum": 1}, follow=True).text


@pytest.mark.parametrize("role", ["interviewer", "supervisor", "compiler"])
def test_other_roles_neither_see_nor_draw_a_sample(study, run, page_as, api_as, role):
    page, api = page_as(role), api_as(role)
    answers = [
        *map(
            page.get, ["/studies/test/sample/", f"/runs/{run.pk}/sample/", f"/runs/{run.pk}/sample/chart.svg"]
        ),
        api.get(f"{API}runs/{run.pk}/files/sample.csv"),
    ]
    for path in (
        "studies/test/sample/draw/",
        "studies/test/sample/variances/",
        f"runs/{run.pk}/sample/cases/",
    ):
        answers += [page.post(f"/{path}"), api.post(API + path)]
    assert {answer.status_code for answer in answers} <= {403, 404}


def test_the_list_of_draws_marks_the_one_in_the_field(study, run, page_as):
    page = page_as("statistician")
    frames.draw(study)
    assert "in the field" not in page.get("/studies/test/sample/").text

    page.post(f"/runs/{run.pk}/sample/cases/")

    (marked,) = (row for row in page.get("/studies/test/sample/").text.split("<tr>") if "in the field" in row)
    assert f"/runs/{run.pk}/sample/" in marked
