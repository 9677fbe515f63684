"""A compiler tries factors on the village's release: 5 TJ in stoves and 1.5 TJ in a fireplace."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from core.actions.releases import publish_run, withdraw_release
from core.actions.runs import start_run
from core.actions.studies import revise_study
from core.models import FactorTrial
from core.results import StoredWorkspace
from emissions.factors.trials import rows_of, try_factors
from tests import once, village

pytestmark = pytest.mark.database

OWN = "appliance,fuel,pollutant,value,unit\nconventional_stove,wood,NOx,10,g/GJ\n"
NOX_KG, TRIED_KG = 6.5 * 50, 5 * 10 + 1.5 * 50


@pytest.fixture
def release(run):
    publish_run(run=run, user=None)
    run.refresh_from_db()
    return run


def upload(text=OWN, **more):
    return {"file": SimpleUploadedFile("own.csv", text.encode()), **more}


def nox(rows):
    return next(row for row in rows if row["pollutant"] == "NOx")


def test_a_compiler_tries_a_file_and_a_statistician_publishes_it(release, page_as):
    compiler, statistician = page_as("compiler"), page_as("statistician")

    shown = compiler.post(f"/runs/{release.pk}/trials/", upload(), follow=True)
    url = FactorTrial.objects.get().get_absolute_url()
    refused = compiler.post(f"{url}adopt/")
    offered = statistician.get(release.study.get_absolute_url())
    seen = statistician.get(url).context["seen"]
    for _ in range(2):
        statistician.post(f"{url}adopt/", {"for_study": "on", "seen": seen})
    adopted = village.finish(release.study.runs.exclude(pk=release.pk).get())

    assert [(row["release_kg"], row["trial_kg"]) for row in shown.context["changed"]] == [
        (approx(NOX_KG), approx(TRIED_KG))
    ]
    assert (refused.status_code, url in offered.text) == (403, True)
    assert StoredWorkspace(adopted).load("summary").set_index("quantity")["value"]["NOx"] == approx(TRIED_KG)
    assert compiler.get(adopted.get_absolute_url()).status_code == 404
    assert adopted.study.bundle().contents["overlay"] == OWN.encode()
    assert "2024,NOx,325" in compiler.get(f"{url}?format=csv").text


def test_by_api_the_same_file_is_one_trial_and_the_study_stays(release, api_as):
    url, compiler = f"/api/v1/runs/{release.pk}/trials/", api_as("compiler")

    first, second = (compiler.post(url, upload(part="factors")).json() for _ in range(2))
    adopted = api_as("statistician").post(f"{url}{first['id']}/adopt/").json()

    assert first["id"] == second["id"] and len(compiler.get(url).json()) == 1
    assert nox(first["rows"])["trial_kg"] == approx(5 * 10)  # the fireplace has no factor in this set
    assert release.study.runs.get(pk=adopted["run"]).settings["emissions"]["factors"] == "own.csv"
    assert "emissions" not in type(release.study).objects.get().settings


def test_a_stale_page_does_not_replace_the_studys_factors(release, page_as):
    client = page_as("statistician")
    url = client.post(f"/runs/{release.pk}/trials/", upload())["Location"]
    seen = client.get(url).context["seen"]
    revise_study(study=release.study, sections={"emissions": {"overlay": "uk"}}, contents={}, user=None)

    page = client.post(f"{url}adopt/", {"for_study": "on", "seen": seen}, follow=True)

    assert any("“uk”" in str(message) for message in page.context["messages"])
    assert release.study.runs.count() == 1


def test_a_bad_file_is_named_with_its_row_and_nothing_is_kept(release, page_as):
    page = page_as("compiler").post(f"/runs/{release.pk}/trials/", upload(OWN.replace("NOx", "NOxx")))

    assert page.status_code == 400 and "own.csv, row 2, column pollutant" in page.text
    assert not FactorTrial.objects.exists()


def test_a_withdrawn_release_takes_no_trial(release, api_as):
    withdraw_release(run=release, reason="Wrong weights", user=None)

    assert (
        "Wrong weights"
        in api_as("compiler").post(f"/api/v1/runs/{release.pk}/trials/", upload()).json()["detail"]
    )


def tried(changes, factors):
    run = once.finished(start_run(study=village.create(changes), user=None))
    publish_run(run=run, user=None)
    run.refresh_from_db()
    trial = try_factors(release=run, part="factors", name="own", content=factors.encode(), user=None)
    return nox(rows_of(trial).to_dict("records"))["trial_kg"], trial.warnings


def test_a_factor_for_one_type_does_not_give_away_its_thin_cell(db):
    """Stoves and ranges share their factors, so the one range is pooled, and gets a fourth of the 8 TJ."""
    changes = {
        "study.toml": village.FILES["study.toml"].replace("min_households = 1", "min_households = 3"),
        "households.csv": "household_id,region,size\n" + "".join(f"{n},North,400\n" for n in range(4)),
        "appliances.csv": "household_id,appliance,fuel,amount,unit\n0,cooking_range,firewood,50,gj\n"
        + "".join(f"{n},conventional_stove,firewood,10,gj\n" for n in (1, 2, 3)),
    }

    probed_tj, _ = tried(changes, "appliance,fuel,pollutant,value,unit\ncooking_range,wood,NOx,1,g/GJ\n")

    assert probed_tj == approx(2)


def test_a_trial_does_not_read_the_surveys_years_of_installation(db):
    dated = village.FILES["appliances.csv"].replace("cosiness_share", "installed_year")
    changes = {
        "appliances.csv": dated.replace(",0\n", ",1980\n").replace(",0.5\n", ",2010\n").replace(",1\n", ",\n")
    }
    factors = "appliance,fuel,pollutant,value,unit,installed_to\nconventional_stove,wood,NOx,1,g/GJ,1990\n"

    probed_tj, warnings = tried(changes, factors)

    assert probed_tj != approx(2)
    assert any("cannot use the survey's years" in text for text in warnings)
