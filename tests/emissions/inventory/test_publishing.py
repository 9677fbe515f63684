import re

import pytest
from pytest import approx

from core.actions.runs import start_run
from core.actions.studies import revise_study
from core.problems import InputError
from core.results import _remembered, open_result, result_files
from emissions.methods import factors
from tests import once
from tests.emissions.inventory import towns

pytestmark = pytest.mark.database

FLAGGED = "fuel,pollutant,value,unit,lower,upper,source\nwood,CO,4000,g/GJ,10,20,Stove tests\n"


def rerun(study, **sections):
    revise_study(study=study, sections=sections, contents={}, user=None)
    return once.finished(start_run(study=study, user=None))


def test_a_run_with_a_flagged_factor_is_published_only_once_someone_accepts_it(api_as, page_as, person):
    run = towns.published('emissions.overlay = "overlay.csv"', name="Flagged", overlay=FLAGGED)
    run.study.memberships.create(user=person("statistician"), role="statistician")
    api, url = api_as("statistician"), f"/api/v1/runs/{run.pk}/"

    assert "outside its own bounds" in api.post(f"{url}publish/").json()["detail"]
    assert "cannot be published until" in page_as("statistician").get(f"/runs/{run.pk}/").text
    assert "outside its own bounds" in page_as("statistician").get("/studies/flagged/factors/").text
    assert api.post(f"{url}accept/", {"reason": " "}).status_code == 400

    api.post(f"{url}accept/", {"reason": "The bounds are misprinted."})

    assert api.post(f"{url}publish/").json()["published_at"]
    assert "The bounds are misprinted." in api.get(f"{url}files/report.html").text
    assert run.study.events.get(action="factors accepted").user.username == "statistician"


def test_a_published_run_stays_as_it_is_whatever_happens_to_its_study_and_the_built_in_factors(
    run, monkeypatch
):
    def files():
        _remembered.cache_clear()
        return {name: open_result(run, name).read() for name in result_files(run, True) if "xlsx" not in name}

    before = files()
    rerun(run.study, emissions={"tier": 1})
    monkeypatch.setitem(factors.KG_PER_TJ, "g/GJ", 2.0)

    assert files() == before
    for change in (run.save, run.delete):
        with pytest.raises(InputError, match="frozen"):
            change()


def test_a_recalculation_splits_the_difference_and_lists_what_changed(run, api_as, page_as):
    later = rerun(run.study, emissions={"overlay": "sweden-smed"})
    url = f"/api/v1/runs/{later.pk}/recalculation/{run.pk}/"

    found = api_as("statistician").get(url).json()
    (fine,) = (row for row in found["results"] if (row["year"], row["pollutant"]) == (2024, "PM2.5"))

    assert fine["factors"] == fine["difference"] == approx(1.7 * (100 - 740) + 1.07 * (150 - 470))
    assert {row["key"] for row in found["inputs"]} == {"emissions.overlay", "factor set.overlay"}
    assert "sweden-smed table 6" in page_as("statistician").get(f"/runs/{later.pk}/recalculation/").text
    assert api_as("compiler").get(url).status_code == 404


@pytest.mark.parametrize(
    "page",
    [
        "",
        "explore/",
        "trace/",
        "uncertainty/",
        "submission/",
        "recalculation/",
        "purposes/",
        "series/",
        "quality/",
        "factors/factors/",
    ],
)
def test_a_compilers_pages_and_their_charts_open_and_keep_the_lone_household_back(run, page_as, page):
    client = page_as("compiler")
    response = client.get(f"/runs/{run.pk}/{page}")

    assert response.status_code == 200
    assert not re.search(r">(0\.7700|770|361\.9|nan)<", response.text)
    for url in re.findall(r'class="chart" src="(/[^"]+)', response.text):
        assert b"<svg" in client.get(url).content


def test_the_report_needs_no_other_file(run):
    text = open_result(run, "report.html", households=False).read().decode()

    assert not re.search(r'(src|href)="(?!data:)', text)
    assert text.count("data:image/svg+xml") == 3
    for words in (
        "21 interviews",
        "emep-2023 table 3-40",
        "Implied factors",
        "Condensables",
        "Fuels from the survey: firewood",
    ):
        assert words in text


def test_the_settings_page_takes_a_built_in_set_or_a_file(study, page_as):
    from django.core.files.uploadedfile import SimpleUploadedFile

    client, url = page_as("statistician"), f"/studies/{study.slug}/settings/emissions/"
    given = {
        "emissions.factors.chosen": "emep-2013",
        "emissions.overlay": SimpleUploadedFile("own.csv", FLAGGED.encode()),
    }

    assert "outside its own bounds" in client.post(url, given, follow=True).text
    study.refresh_from_db()
    assert study.settings["emissions"] == {"factors": "emep-2013", "overlay": "own.csv"}
    assert "<option selected>own.csv</option>" in client.get(url).text

    client.post(url, {"emissions.overlay.chosen": "uk", "emissions.factors.chosen": ""})
    assert not study.tables.filter(table="overlay").exists()


def test_the_sets_can_be_browsed_and_downloaded(api_as, page_as):
    api, client = api_as("compiler"), page_as("compiler")
    entries = api.get("/api/v1/factors/ipcc-2006/").json()["entries"]

    assert all(each["condensables"] and each["version"] for each in api.get("/api/v1/factors/").json())
    assert [row["value"] for row in entries if row["fuel"] == "wood"] == [112_000, 300, 4]
    assert "370 to 1480" in client.get("/factors/emep-2023/?pollutant=PM2.5").text
    assert client.get("/factors/uk/?format=csv").text.startswith("nfr,fuel,appliance")
    assert client.get("/studies/towns/factors/").status_code == 403


def test_a_filter_edited_in_the_address_is_explained(run, page_as):
    response = page_as("compiler").get(f"/runs/{run.pk}/trace/?region=Nort")

    assert (response.status_code, "Did you mean North?" in response.text) == (400, True)
