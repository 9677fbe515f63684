"""The village burns 6.5 TJ of wood in 2024. Its other waves have the same answers but for one stove."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from core.actions.runs import start_run
from tests import village


def upload(text, name="table.csv"):
    return SimpleUploadedFile(name, text.encode())


def wave(number, year, stove_gj):
    appliances = village.FILES["appliances.csv"].replace(",40,", f",{stove_gj},")
    fields = {
        "year": year,
        "households": upload(village.FILES["households.csv"]),
        "appliances": upload(appliances),
    }
    return {f"waves.{number}.{key}": value for key, value in fields.items()}


@pytest.fixture
def post(study, page_as):
    client = page_as("statistician")
    return lambda section, data: client.post(f"/studies/{study.slug}/settings/{section}/", data)


def found(study, api):
    study.refresh_from_db()
    run = village.finish(start_run(study=study, user=None))
    rows = api.get(f"/api/v1/activity/waves/?run={run.pk}&appliance=conventional_stove").json()["results"]
    return {row["year"]: row["energy_tj"] for row in rows}


def test_waves_keep_their_tables_when_another_is_removed(study, post, page_as, api_as):
    api, kept = api_as("statistician"), {"waves.1.year": 2010, "waves.2.year": 2016}
    assert post("waves", wave(1, 2010, 80)).status_code == 302
    assert post("waves", {"waves.1.year": 2010} | wave(2, 2016, 60)).status_code == 302
    assert found(study, api) == approx({2010: 7, 2016: 6, 2024: 5})
    page = page_as("statistician").get(f"/studies/{study.slug}/settings/waves/").text
    assert "/appliances_2016/" in page and "reading.households_2010.encoding" in page
    assert post("waves", kept | {"drop": "waves.1"} | wave(3, 2020, 20)).status_code == 302
    assert found(study, api) == approx({2016: 6, 2020: 4, 2024: 5})
    file = upload(village.FILES["appliances.csv"])
    assert api.put(f"/api/v1/studies/{study.slug}/tables/appliances_2016/", {"file": file}).status_code == 200
    assert found(study, api)[2016] == approx(5)


def test_a_faulty_wave_stores_nothing(study, post):
    assert "Wave 2010: The number cannot be negative" in post("waves", wave(1, 2010, -1)).text
    assert "waves.1.year" in post("waves", wave(1, "", 1)).text
    study.refresh_from_db()
    assert "waves" not in study.settings and study.tables.count() == 2


def test_the_gap_to_the_balance_is_charted(study, post, page_as, api_as):
    data = {
        "activity.energy_balance": upload("year;fuel;energy_tj\n2024;wood;5,0"),
        "activity.scale_to_balance": "wood",
    }
    assert post("activity", data).status_code == 302
    study.refresh_from_db()
    run, client = village.finish(start_run(study=study, user=None)), page_as("statistician")
    assert "+30.0\xa0%" in client.get(run.get_absolute_url(), {"tab": "energy"}).text
    assert "scaled to the balance" in client.get(f"/runs/{run.pk}/series/").text
    assert client.get(f"/runs/{run.pk}/charts/balance-wood.svg").content.startswith(b"<?xml")
    assert client.get(f"/runs/{run.pk}/charts/balance-coal.svg").status_code == 404
    (row,) = api_as("statistician").get(f"/api/v1/activity/balance/?run={run.pk}").json()["results"]
    assert (row["unscaled_tj"], row["factor"]) == approx((6.5, 5 / 6.5))


def test_a_run_without_a_balance_says_what_to_do(run, page_as):
    assert '/add/energy_balance/">Add one' in page_as("statistician").get(f"/runs/{run.pk}/series/").text


def test_a_new_wave_can_say_how_its_file_is_read(study, post, page_as):
    key = "reading.waves.1.appliances.missing"
    assert key in page_as("statistician").get(f"/studies/{study.slug}/settings/waves/").text
    assert post("waves", wave(1, 2010, -9)).status_code == 400

    assert post("waves", wave(1, 2010, -9) | {key: "-9"}).status_code == 302

    study.refresh_from_db()
    assert study.settings["reading"] == {"appliances_2010": {"missing": ["-9"]}}
