import pytest
from pytest import approx

from core.actions.releases import withdraw_release
from core.actions.runs import publish_run, start_run
from core.actions.studies import create_study
from core.studyfile.bundle import from_files
from tests import once
from tests.emissions.hours import country
from tests.emissions.hours.reading import opened


@pytest.fixture
def release(db, person):
    files = {name: text.encode() for name, text in country.files().items()}
    study = create_study(bundle=from_files(files), user=None)
    run = once.finished(start_run(study=study, user=None))
    publish_run(run=run, user=None)
    for role in ("compiler", "statistician"):
        study.memberships.create(user=person(role), role=role)
    return run


def test_a_compiler_reads_the_hours_and_takes_each_file(release, page_as):
    client, url = page_as("compiler"), f"/runs/{release.pk}/hours/"
    assert url in client.get(release.get_absolute_url()).text
    page = client.get(url).text
    assert "The highest hour is on Saturday" in page and page.count(">assumed<") == 5
    for chart in ("pm25-by-day", "pm25-by-hour"):
        assert client.get(f"/runs/{release.pk}/charts/{chart}.svg").content.startswith(b"<?xml")
    assert client.get(f"/runs/{release.pk}/charts/pm25-by-day.svg?year=2023").status_code == 404

    names = {
        "file=grid.nc&year=2023&pollutant=BC": "grid-2023.nc",
        "file=hours.nc&start=2024-01-08&hours=2&scenario=&weather_year=": "hours-2024-0108T00-2h.nc",
        "file=ceip.txt&country=EE&pollutant=": "ceip-EE-2024.txt",
        "file=hours.csv&year=2023&weather_year=2024": "hours-2023.csv",
    }
    for query, name in names.items():
        response = client.get(f"{url}?{query}")
        assert name in response["Content-Disposition"] and response.getvalue()

    refused = client.get(f"{url}?file=hours.nc&start=2023-02-01&hours=77")
    assert refused.status_code == 400
    assert "and not of 2023" in refused.text and 'value="77"' in refused.text


def test_every_reader_gets_the_same_protected_file_from_the_api(release, api_as, tmp_path):
    for role in ("compiler", "statistician"):
        url = f"/api/v1/runs/{release.pk}/grid.nc?layout=cells&pollutant=PM2.5"
        response = api_as(role).get(url, headers={"Accept": "application/x-netcdf"})
        (tmp_path / "a.nc").write_bytes(response.getvalue())
        assert opened(tmp_path / "a.nc")["PM2_5"].values[0] == approx([3000, 1800, *[200 / 3] * 3])


def test_the_api_gives_hours_as_rows_and_explains_a_refusal(release, api_as):
    client = api_as("compiler")
    assert sum(row["emission_kg"] for row in client.get("/api/v1/hours/").json()["results"]) == approx(5000)
    assert client.get("/api/v1/hours/profiles/?purpose=sauna").json()["count"] == 168
    assert client.get("/api/v1/hours/days/?date=2024-01-20").json()["results"][0]["degree_days"] == 24
    for query, words in {
        "grid.nc?start=2024-01-01": "no such parameter",
        "grid.nc?grid=1km": "Use study or emep",
        "hours.nc?hours=many": "whole number",
        "hours.nc?year=2023&year=2024": "This takes one year",
        "ceip.txt?country=E;": "two capital letters",
    }.items():
        response = client.get(f"/api/v1/runs/{release.pk}/{query}")
        assert response.status_code == 400 and words in response.text, query


def test_a_withdrawn_releases_file_says_so(release, api_as):
    withdraw_release(run=release, reason="Wrong\nfactor", user=None)
    response = api_as("statistician").get(f"/api/v1/runs/{release.pk}/ceip.txt?country=EE")

    assert b"# THIS RELEASE IS WITHDRAWN: Wrong factor\n" in response.getvalue()
    assert "Hearthcount-Withdrawn" in response


def test_a_run_without_temperatures_or_a_grid_says_what_to_add(run, page_as, api_as):
    page = page_as("statistician").get(f"/runs/{run.pk}/hours/").text
    assert "Hours need daily temperatures" in page and "need a national grid" in page
    assert "no national grid" in api_as("statistician").get(f"/api/v1/runs/{run.pk}/grid.nc").text
