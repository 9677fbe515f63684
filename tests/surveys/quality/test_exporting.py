import io
from importlib import import_module

import pandas as pd
import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection
from pytest import approx

from core.actions.runs import publish_run, repeat_run, start_run
from core.actions.studies import revise_study
from core.models import Run
from surveys.quality.actions import start_export
from tests import once, village
from tests.surveys.quality import towns


def test_a_finished_run_is_exported_by_a_new_run_of_its_own_input(study, page_as):
    run, client = towns.run(study, towns.CALIBRATED), page_as("statistician")

    answer = client.post(f"/runs/{run.pk}/export/", {"formats": ["csv", "stata"], "replicates": "on"})

    again = village.finish(Run.objects.first())
    assert answer.url == again.get_absolute_url() != run.get_absolute_url()
    assert list(again.jobs.values_list("stage", flat=True)) == ["check", "weights", "estimates", "export"]
    assert "export.dta" in client.get(answer.url).text
    data = pd.read_stata(io.BytesIO(client.get(f"{answer.url}files/export.dta").getvalue()))
    assert list(data["weight"]) == approx(towns.FINAL)
    assert data["replicate_500"].sum() == approx(120)
    study.refresh_from_db()
    assert "export" not in study.settings
    assert study.events.filter(details__file="export.dta").exists()


def test_the_export_of_an_old_run_belongs_to_it_and_is_not_the_newest_run(study, run, page_as, api_as):
    client, newer = page_as("statistician"), once.finished(start_run(study=study, user=None))
    publish_run(run=newer, user=None)

    url = client.post(f"/runs/{run.pk}/export/", {"formats": ["csv"]}).url
    assert f"Export of run {run.pk}" in client.get(url).text
    export = village.finish(run.exports.get())

    overview = client.get("/studies/village/")
    assert [step.action for step in overview.context["steps"]] == ["Read the published results"]
    assert list(overview.context["runs"]) == [newer, run, export]
    listed = api_as("statistician").get("/api/v1/studies/village/runs/").json()
    assert [(each["id"], each["export_of"]) for each in listed] == [
        (newer.pk, None),
        (run.pk, None),
        (export.pk, run.pk),
    ]
    assert "Publish" not in client.get(url).text
    assert (
        url in client.get(f"/runs/{run.pk}/?tab=downloads").text
        and url in client.get(f"/runs/{run.pk}/quality/").text
    )
    assert client.get(f"/runs/{newer.pk}/quality/").context["others"] == [run]
    assert client.get(f"/runs/{newer.pk}/recalculation/").context["others"] == [run]
    assert start_export(run=export, formats=["spss"], replicates=False, user=None).export_of == run


def test_a_program_may_still_publish_an_export_which_is_as_old_as_its_run(study, run, api_as):
    publish_run(run=once.finished(start_run(study=study, user=None)), user=None)
    export = village.finish(start_export(run=run, formats=["csv"], replicates=False, user=None))

    answer = api_as("statistician").post(f"/api/v1/runs/{export.pk}/publish/").json()

    assert answer["current_release"] == export.pk and "newer run" in answer["notice"]


def test_exports_that_were_stored_as_runs_are_told_from_runs_of_a_study_that_exports(study, run):
    def stored(started):
        Run.objects.filter(pk=started.pk).update(state="done")
        return started.pk

    def revise(**sections):
        revise_study(study=study, sections=sections, contents={}, user=None)

    csv, spss = ({"export": {"formats": [name]}} for name in ("csv", "spss"))
    revise(emissions={"tier": 1})
    second = stored(start_run(study=study, user=None))
    copies = [stored(repeat_run(run=run, sections=csv, user=None)) for _ in range(2)]
    revise(**csv)
    exporting = stored(start_run(study=study, user=None))
    again = stored(start_run(study=study, user=None))
    other_format = stored(repeat_run(run=Run.objects.get(pk=again), sections=spss, user=None))
    revise(export=None)

    import_module("core.migrations.0008_runs_of_stored_exports").find_exports(
        apps, connection.schema_editor()
    )

    assert dict(Run.objects.values_list("pk", "export_of")) == {
        **dict.fromkeys([run.pk, second, exporting, again]),
        **dict.fromkeys(copies, run.pk),
        other_format: again,
    }


def test_the_api_exports_without_replicates_if_asked(run, api_as):
    api, asked = api_as("statistician"), {"formats": ["parquet"], "replicates": False}

    answer = api.post(f"/api/v1/runs/{run.pk}/export/", asked, format="json")

    assert answer.status_code == 202
    again = village.finish(Run.objects.get(pk=answer.json()["id"]))
    data = pd.read_parquet(io.BytesIO(api.get(f"/api/v1/runs/{again.pk}/files/export.parquet").getvalue()))
    assert data["weight"] @ data["wood_gj"] == approx(1000 * village.ENERGY_TJ)
    assert "replicate_1" not in data


@pytest.mark.parametrize(
    "asked", [{}, {"formats": []}, {"formats": ["sas"]}, {"formats": ["csv"], "rep": 1}, [1]]
)
def test_a_bad_request_starts_no_run(run, api_as, asked):
    answer = api_as("statistician").post(f"/api/v1/runs/{run.pk}/export/", asked, format="json")
    assert (answer.status_code, Run.objects.count()) == (400, 1)
    assert answer.json()["problems"][0]["key"].startswith("export")


def test_the_page_says_so_if_no_format_is_ticked(run, page_as):
    page = page_as("statistician").post(f"/runs/{run.pk}/export/", follow=True)
    assert "Tick at least one" in page.text and Run.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_the_command_writes_the_export_but_never_over_an_input(tmp_path):
    toml = towns.TREATED.replace("totals.csv", "calibration_totals.csv")
    study = village.write(tmp_path / "study", towns.files(toml) | {"calibration_totals.csv": towns.TOTALS})

    call_command("run", study, "--out", tmp_path / "out")
    with pytest.raises(CommandError, match=r"overwrite the study's own calibration_totals\.csv"):
        call_command("run", study, "--out", study.parent)

    assert list(pd.read_csv(tmp_path / "out" / "export.csv")["gappy_imputed"]) == [1, 0, 0, 0]
    assert (study.parent / "calibration_totals.csv").read_text() == towns.TOTALS


def test_treatment_and_export_can_be_set_on_the_pages(study, page_as):
    client = page_as("statistician")
    for section, fields in {
        "imputation": {"imputation.method": "mean", "imputation.classes": "region"},
        "winsorising": {"winsorising.1.variable": "wood_gj", "winsorising.1.limit": "30"},
        "export": {"export.formats": "spss, csv"},
    }.items():
        assert client.post(f"/studies/village/settings/{section}/", fields).status_code == 302
    client.post("/studies/village/start/")

    run = village.finish(Run.objects.get())

    data = pd.read_csv(io.BytesIO(client.get(f"/runs/{run.pk}/files/export.csv").getvalue()))
    assert list(data["wood_gj"]) == [30, 0, 20, 10]
    assert run.settings["imputation"]["classes"] == ["region"]
