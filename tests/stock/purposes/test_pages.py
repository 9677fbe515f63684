"""The village burns 6.5 TJ of wood, and says that 3 TJ of it are for cosiness."""

from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from core.actions.runs import publish_run, start_run
from core.workspace import Workspace
from tests import village

WITH_AREAS = "household_id,region,size,heated_area_m2\n007,N,100,60\n7,N,100,60\nNA,S,300,20\n4,S,300,8\n"


def test_the_page_gives_each_method_its_share_or_what_it_lacks(run, page_as):
    client = page_as("statistician")
    assert f"/runs/{run.pk}/purposes/" in client.get(run.get_absolute_url(), {"tab": "energy"}).text
    page = client.get(f"/runs/{run.pk}/purposes/").text
    assert "46\xa0%</strong> cosiness" in page and "54\xa0%</strong> heating" in page
    assert page.count("Assumes that") == 3 and page.count("Not available") == 2
    assert "Cannot tell" in page and "Whether the owners are right" in page
    assert "Add the column degree_days" in page and "South, coast" in page
    for by in ("appliance", "region"):
        assert client.get(f"/runs/{run.pk}/charts/purposes-by-{by}.svg").content.startswith(b"<?xml")
    assert b"Assumes that" in b"".join(client.get(f"/runs/{run.pk}/files/purpose_methods.csv"))


def test_a_compiler_reads_it_once_it_is_published(run, page_as, api_as):
    client, api = page_as("compiler"), api_as("compiler")
    assert client.get(f"/runs/{run.pk}/purposes/").status_code == 404
    publish_run(run=run, user=None)
    assert "choose the split" not in client.get(f"/runs/{run.pk}/purposes/").text
    (whole,) = api.get("/api/v1/purposes/totals/?by=all&purpose=cosiness").json()["results"]
    assert (whole["method"], whole["energy_tj"], whole["share"]) == ("stated", approx(3), approx(3 / 6.5))
    assert sum(row["energy_tj"] for row in api.get("/api/v1/purposes/").json()["results"]) == approx(6.5)
    methods = api.get("/api/v1/purposes/methods/").json()["results"]
    assert [(row["available"], row["chosen"]) for row in methods] == [(True, True), *[(False, False)] * 2]
    assert api.get("/api/v1/purposes/?method=wether").status_code == 400


def test_the_heat_balance_is_set_up_on_its_page(study, page_as, api_as):
    client, settings = page_as("statistician"), f"/studies/{study.slug}/settings/"
    api = api_as("statistician")
    file = SimpleUploadedFile("households.csv", WITH_AREAS.encode())
    assert api.put(f"/api/v1/studies/{study.slug}/tables/households/", {"file": file}).status_code == 200
    assert "EE\xa0694" in client.get(f"{settings}purposes/").text
    posted = {"purposes.demand_mj_m2": "500", "purposes.wood_shares.same": "1"}
    assert client.post(f"{settings}purposes/", posted).status_code == 302
    assert client.post(f"{settings}activity/", {"activity.split": "heat_balance"}).status_code == 302
    study.refresh_from_db()
    run = village.finish(start_run(study=study, user=None))

    # The stoves' homes need 50 x 30 + 150 x 10 of their 5,000 GJ, and the fireplace's 4 of its 10.
    classes = api.get(f"/api/v1/purposes/classes/?run={run.pk}").json()["results"]
    assert [row["share"] for row in classes] == approx([0.4, 0.6]) and classes[0]["constant_gj"] is None
    assert "45\xa0%</strong> cosiness" in client.get(f"/runs/{run.pk}/purposes/").text


def test_a_run_without_a_split_says_what_to_do(study, page_as):
    client = page_as("statistician")
    client.post(f"/studies/{study.slug}/settings/activity/", {"activity.split": "none"})
    study.refresh_from_db()
    run = village.finish(start_run(study=study, user=None))
    assert "Choose one under" in client.get(f"/runs/{run.pk}/purposes/").text
    assert client.get(f"/runs/{run.pk}/charts/purposes-by-region.svg").status_code == 404


def test_a_run_stored_without_the_newer_columns_still_opens(study, page_as, api_as, monkeypatch):
    newer = ["above_need_tj", "above_need_se", "can_tell", "cannot_tell", "cosiness_asked_of"]
    save = Workspace.save

    def save_as_before(workspace, name, frame):
        save(workspace, name, frame.drop(columns=newer, errors="ignore"))

    monkeypatch.setattr(Workspace, "save", save_as_before)
    run = village.finish(start_run(study=study, user=None))

    page = page_as("statistician").get(f"/runs/{run.pk}/purposes/").text
    assert page.count("Assumes that") == 3 and "Cannot tell" not in page and "above the need" not in page
    api = api_as("statistician")
    for table in ("", "totals/", "methods/"):
        rows = api.get(f"/api/v1/purposes/{table}?run={run.pk}").json()["results"]
        assert rows and not set(newer) & set(rows[0])
