"""The village's 200 stoves burn 5 of its 6.5 TJ of wood."""

from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from core.actions.runs import publish_run, start_run
from tests import once

SALES = "year,appliance,units\n" + "".join(f"{year},conventional_stove,20\n" for year in range(2010, 2025))
LIFE = "stock.lifetimes.conventional_stove"


def test_a_ban_is_set_up_on_its_page_and_read_by_a_compiler(study, page_as, api_as):
    client, settings = page_as("statistician"), f"/studies/{study.slug}/settings/"
    ban = {
        "scenario": "no stoves",
        "appliances": "conventional_stove",
        "year": "2030",
        "replaced_by": "other_heating = 1",
    }
    ban = {f"scenarios.bans.1.{key}": value for key, value in ban.items()}
    assert "Scenarios need a stock" in client.post(f"{settings}scenarios/", ban).text
    stock = {"stock.sales": SimpleUploadedFile("sales.csv", SALES.encode())}
    stock |= {f"{LIFE}.distribution": "fixed", f"{LIFE}.mean": "10"}
    assert client.post(f"{settings}stock/", stock).status_code == 302
    assert client.post(f"{settings}scenarios/", ban).status_code == 302
    study.refresh_from_db()
    run = once.finished(start_run(study=study, user=None))

    compiler, url = page_as("compiler"), f"/runs/{run.pk}/scenarios/"
    assert compiler.get(url).status_code == 404
    publish_run(run=run, user=None)
    assert url in compiler.get(run.get_absolute_url(), {"tab": "scenarios"}).text
    page = compiler.get(url).text
    assert "-76.9\xa0%" in page and "a ban of use from 2030" in page and "Change the measures" not in page
    assert "-76.9\xa0%" not in compiler.get(f"{url}?year=2029&pollutant=BC").text
    for chart in ("scenarios-pm25", "scenarios-wood", "scenario-stock-1"):
        assert compiler.get(f"/runs/{run.pk}/charts/{chart}.svg").content.startswith(b"<?xml")
    assert compiler.get(f"/runs/{run.pk}/charts/scenario-stock-2.svg").status_code == 404

    def rows(path):
        return (
            api_as("compiler").get(f"/api/v1/scenarios/{path}&scenario=no stoves&year=2050").json()["results"]
        )

    assert [row["value"] for row in rows("?quantity=PM2.5")] == approx([1230])
    assert [row["stock"] for row in rows("stock/?appliance=other_heating")] == approx([200])
    assert [row["energy_tj"] for row in rows("activity/?fuel=firewood")] == approx([1.5])


def test_a_run_without_scenarios_says_what_to_do(run, page_as):
    client = page_as("statistician")
    assert "Add measures under" in client.get(f"/runs/{run.pk}/scenarios/").text
    assert client.get(f"/runs/{run.pk}/charts/scenarios-wood.svg").status_code == 404
