"""A page answers before any table is read. A run keeps its defaults and its warnings' codes."""

import importlib
import tomllib
from collections import Counter

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.urls import reverse

from core import workspace
from core.actions.runs import start_run
from core.actions.studies import revise_study
from core.jobs import execution, states
from core.models import Run
from core.problems import InputError
from core.results import record_of, results_for
from core.studyfile.sections import Activity
from core.studyfile.validation import parse
from tests import once, village, whole_study

migration = importlib.import_module("core.migrations.0005_defaults_in_runs")
later_migration = importlib.import_module("core.migrations.0006_method_of_earlier_runs")
keys_migration = importlib.import_module("core.migrations.0011_later_keys_in_runs")
survey_migration = importlib.import_module("core.migrations.0013_survey_keys_in_runs")
grid_migration = importlib.import_module("core.migrations.0020_grid_and_privacy_keys_in_runs")
# No one section is at fault, so it can be stored. Only calibrating shows that the bounds cannot be kept.
UNREACHABLE = {"calibration": {"totals": "totals.csv", "method": "logit", "bounds": [0.9, 1.1]}}
TOTALS = b'variable,level,total\nregion,North,500\nregion,"South, coast",300\n'


@pytest.fixture
def reads(monkeypatch):
    times, read_table = Counter(), workspace.read_table

    def counted(file, *rest):
        times[file.table] += 1
        return read_table(file, *rest)

    monkeypatch.setattr(workspace, "read_table", counted)
    return times


def test_the_page_reads_no_table_and_the_worker_reads_each_once(study, page_as, reads):
    page_as("statistician").post(reverse("start", args=[study.slug]))
    run = Run.objects.get()

    assert reads == {} and run.jobs.first().title == "Checking the input"
    assert village.finish(run).state == "done"
    assert reads == {"households": 1, "appliances": 1}
    assert results_for(run, True).load("activity")["energy_tj"].sum() == pytest.approx(village.ENERGY_TJ)


def test_bad_input_fails_a_pages_run_in_the_words_with_which_the_api_refuses_it(study, page_as, api_as):
    revise_study(study=study, sections=UNREACHABLE, contents={"totals": TOTALS}, user=None)
    refused, page = (
        api_as("statistician").post(f"/api/v1/studies/{study.slug}/runs/"),
        page_as("statistician"),
    )
    assert refused.status_code == 400 and not Run.objects.exists()

    address = page.post(reverse("start", args=[study.slug])).url
    with pytest.raises(InputError):
        village.finish(Run.objects.get())

    assert Run.objects.get().state == "failed" and Run.objects.get().error == refused.json()["detail"]
    assert "bounds" in page.get(address).text


def test_a_run_keeps_the_tables_that_the_study_had_when_it_was_started(study):
    run = start_run(study=study, user=None, check_later=True)
    halved = village.FILES["appliances.csv"].replace(",40,", ",20,").encode()
    revise_study(study=study, sections={}, contents={"appliances": halved}, user=None)

    energy_tj = results_for(village.finish(run), True).load("activity")["energy_tj"].sum()

    assert energy_tj == pytest.approx(village.ENERGY_TJ)


def test_interviews_are_gathered_once_however_often_the_job_arrives(db):
    world = whole_study.create()
    at_once = start_run(study=world.study, user=None)
    later = start_run(study=world.study, user=None, check_later=True)
    first = later.jobs.first()

    for _ in range(2):
        execution.execute(first.pk)
    later.refresh_from_db()

    assert first.stage == "collect" and later.bundle() == at_once.bundle()
    assert [job.stage for job in later.jobs.all()] == [
        "collect",
        "check",
        *(j.stage for j in at_once.jobs.all()),
    ]
    assert later.coded_warnings[0].code == "fieldwork_left_out"


def test_a_run_has_its_defaults_written_and_its_study_has_not(run):
    assert run.settings["emissions"]["factors"] == "emep-2023" and run.settings["study"]["seed"] == 1
    assert run.settings["activity"]["calorific_uncertainty"]["wood"] == 0.06
    assert "emissions" not in run.study.settings


def test_written_defaults_ask_for_nothing_that_the_study_did_not(db):
    no_year = village.create({"study.toml": village.FILES["study.toml"].replace("year = 2024", "")})

    run = village.finish(start_run(study=no_year, user=None, check_later=True))

    assert run.state == "done" and "no_survey_year" in [each.code for each in run.coded_warnings]


def test_the_migration_writes_the_first_releases_defaults_into_a_published_run(run):
    given = tomllib.loads(village.FILES["study.toml"])
    given["waves"] = [{"year": 2020, "households": "old.csv", "design": {"replicates": {"count": 50}}}]
    Run.objects.update(settings=given, published_at=run.finished_at, warnings=["Old."], warning_details=[])

    migration.write_defaults(apps, connection.schema_editor())
    later_migration.write_method(apps, connection.schema_editor())
    keys_migration.write_keys(apps, connection.schema_editor())
    survey_migration.write_keys(apps, connection.schema_editor())
    run.refresh_from_db()

    assert run.settings["emissions"]["nearest_fuel"] is False
    assert (run.settings["imputation"]["method"], run.settings["waves"][0]["panel"]) == ("mean", False)
    assert (run.settings["activity"]["series"], run.settings["activity"]["drift"]) == ("per_type", 0)
    assert run.settings["emissions"]["draws"] == 1000 and run.settings["reporting"]["min_households"] == 1
    assert run.settings["waves"][0]["design"]["strata"] == ["region"]
    assert run.settings["waves"][0]["design"]["replicates"] == {
        "count": 50,
        "method": "bootstrap",
        "scales": [],
    }
    assert [(each.code, each.text) for each in record_of(run).warnings] == [("other", "Old.")]


def test_the_migration_leaves_out_no_default():
    for given in (once.demo().bundle.data, tomllib.loads(whole_study.FILES["study.toml"])):
        migrated = survey_migration.with_keys(keys_migration.with_keys(migration.with_defaults(given)))
        migrated = grid_migration.with_keys(migrated)
        if "method" not in given.get("imputation", {}):
            migrated["imputation"] |= {"method": "like_households", "least_donors": 5}
        migrated["emissions"]["nearest_fuel"] = True
        migrated["activity"] |= {key: getattr(Activity(), key) for key in later_migration.METHOD}
        migrated["stock"].setdefault("scrappage", [])

        assert migrated == parse(given).with_defaults()


@pytest.mark.parametrize("failing", ["complete", "claim"])
def test_the_command_says_why_the_database_failed(db, tmp_path, monkeypatch, failing):
    def fail(*_):
        raise OperationalError("disk I/O error\nDETAIL: a row")

    monkeypatch.setattr(states, failing, fail)

    with pytest.raises(CommandError, match=r"Weights could not use the database: disk I/O error\. Check"):
        call_command("run", village.write(tmp_path / "study"), "--out", tmp_path / "out", "--no-report")

    assert Run.objects.get().state == "failed" and "a row" not in Run.objects.get().error
