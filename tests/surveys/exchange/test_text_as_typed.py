"""Awkward text goes from the frame to cases, interviews, a run and its files, and comes back the same."""

import io
import re
import zipfile
from random import Random
from types import SimpleNamespace

import pandas as pd
import pytest
from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client

import hearthcount as hc
from core.actions.runs import start_draw, start_run
from core.actions.studies import create_study, replace_study, revise_study
from core.results import StoredWorkspace, open_result, result_files
from core.sheets import safe_xlsx
from core.studyfile.bundle import Bundle, from_files
from core.workspace import Workspace
from surveys.actions.cases import cases_from_households
from surveys.actions.erasing import erase_household
from surveys.actions.marking import mark_questions
from surveys.models import Interview
from surveys.sampling.actions import make_cases, take_variances
from tests import awkward, fieldwork, once
from tests.config.access.test_routes import routes
from tests.studies import bundle, computed
from tests.surveys.cases.lists import load
from tests.surveys.exchange.collecting import exported, finished, given, imported, interview

QUESTIONS = """text | remark | Remark | | | household.remark
text | period | Period | | | household.period"""
HEADER = ["household_id", "period", "=note", "name", "phone"]
pytestmark = pytest.mark.django_db


def survey(seed):
    """A census of two dwellings in each of 16 periods. Each burns 30 GJ."""
    random = Random(seed)
    periods, remarks = (awkward.texts(random, word) * 2 for word in ("1945 a", "remark"))
    ids, notes, names, phones = (
        awkward.texts(random, f"{word} a") + awkward.texts(random, f"{word} b")
        for word in ("id", "note", "Resident", "372 5134")
    )
    frame = list(zip(ids, periods, notes, names, phones, strict=True))
    sampling = {"frame": "frame.xlsx", "strata": ["period"], "size": len(frame), "seed": seed}
    data = {"study": {"name": "Awkward", "year": 2024}, "sampling": sampling, "emissions": {"draws": 100}}
    study = create_study(bundle=Bundle(data, {"frame": safe_xlsx({"frame": (HEADER, frame)})}), user=None)
    draw = once.finished(start_draw(study=study, user=None))
    make_cases(run=draw, user=None)
    study.refresh_from_db()
    version = fieldwork.publish(study, fieldwork.sheets(fieldwork.SURVEY + QUESTIONS))
    harmless = {"remark": False, "period": False}
    mark_questions(questionnaire=version.questionnaire, revision=1, personal=harmless, user=None)
    for household_id, period, remark in zip(ids, periods, remarks, strict=True):
        interview(version, household_id, {"remark": remark, "period": period})
    sections = {
        "estimates": [
            {"statistic": "total", "variable": "wood_gj", "by": [by]} for by in ("period", "remark")
        ],
        "export": {"formats": ["csv", "parquet"], "replicates": False},
    }
    revise_study(study=study, sections=sections, contents={}, user=None)
    run = once.finished(start_run(study=study, user=None))
    client = Client()
    client.force_login(User.objects.create_superuser("admin"))
    answers = dict(zip(ids, remarks, strict=True))
    return SimpleNamespace(
        study=study, draw=draw, run=run, version=version, frame=frame, remarks=answers, client=client
    )


def empty_study(name):
    return create_study(bundle=Bundle({"study": {"name": name}}, {}), user=None)


def cases_of(study):
    return {
        (
            case.household_id,
            case.register["period"],
            case.register["=note"],
            case.contact.name,
            case.contact.phone,
        )
        for case in study.cases.select_related("contact")
    }


def totals(estimates, by):
    rows = estimates[estimates["by"] == by]
    return sorted(zip(rows["level"], rows["estimate"].round(6), strict=True))


@pytest.mark.parametrize("seed", [1, 2])
def test_from_the_frame_to_the_export(seed):
    world = survey(seed)
    periods, remarks = {row[1] for row in world.frame}, set(world.remarks.values())
    expected = {(id_, period, note, world.remarks[id_], period) for id_, period, note, *_ in world.frame}

    assert cases_of(world.study) == set(world.frame)
    estimates = StoredWorkspace(world.run).load("estimates")
    assert len(periods) == len(remarks) == 16
    assert totals(estimates, "period") == [(period, 60) for period in sorted(periods)]
    assert totals(estimates, "remark") == [(remark, 60) for remark in sorted(remarks)]
    columns = ["household_id", "period", "note", "remark", "period_answered"]
    with open_result(world.run, "export.parquet") as file:
        assert set(pd.read_parquet(file)[columns].itertuples(index=False, name=None)) == expected

    for kind, name in (("csv", "export.zip"), ("xlsx", "export.xlsx")):
        content, sent = exported(world.version, kind), list(Interview.objects.all())
        assert imported(world.version, {name: content}).known == 32
        with transaction.atomic():
            Interview.objects.all().delete()
            imported(world.version, {name: content})
            back = {each.case.household_id: given(each) for each in Interview.objects.all()}
            transaction.set_rollback(True)
        assert back == {each.case.household_id: given(each) for each in sent}


def test_a_downloaded_study_gives_the_same_result(tmp_path):
    world = survey(1)
    stored = world.run.bundle()

    for path in (f"/runs/{world.run.pk}/inputs/", "/studies/awkward/download/"):
        back = from_files({"study.zip": world.client.get(path).getvalue()})
        assert [back.contents[table] for table in stored.contents] == list(stored.contents.values())
    replace_study(study=world.study, bundle=back, user=None)
    assert "households" not in world.study.settings

    # Edited, the table is no longer known by its hash, and is read through its guard.
    archive = zipfile.ZipFile(io.BytesIO(world.client.get(f"/runs/{world.run.pk}/inputs/").getvalue()))
    archive.extractall(tmp_path)
    edited = tmp_path / stored.settings.files["households"]
    edited.write_bytes(edited.read_bytes().replace(b"84.5", b"85"))
    results = hc.run(tmp_path / "study.toml")
    for by in ("period", "remark"):
        assert totals(results["estimates"], by) == totals(StoredWorkspace(world.run).load("estimates"), by)
    assert (
        dict(zip(results["export"]["household_id"], results["export"]["remark"], strict=True))
        == world.remarks
    )


def test_a_downloaded_sample_comes_back_as_it_was_drawn():
    world = survey(1)
    sample = world.client.get(f"/runs/{world.draw.pk}/files/sample.csv").getvalue().decode()

    listed = empty_study("From the sample")
    load(listed, sample)
    assert cases_of(listed) == set(world.frame)

    toml = 'design = { strata = ["period"], population = "stratum_size" }\n'
    toml += 'estimates = [{ statistic = "total", variable = "stratum_size", by = ["period"] }]'
    estimates = computed(toml, households=sample).load("estimates")
    assert totals(estimates, "period") == [(period, 4) for period in sorted({row[1] for row in world.frame})]

    load(world.study, world.client.get("/studies/awkward/cases/?format=csv").getvalue().decode())
    assert cases_of(world.study) == set(world.frame)


def test_erasure_leaves_an_uploaded_sample_readable_and_guarded():
    world = survey(1)
    sample = world.client.get(f"/runs/{world.draw.pk}/files/sample.csv").getvalue()
    data = {"study": {"name": "Elsewhere"}, "households": {"file": "sample.csv"}}
    study = create_study(bundle=Bundle(data, {"households": sample}), user=None)

    erase_household(study=study, household_id=world.frame[0][0], user=None)

    before = awkward.rows_of(sample)
    after = awkward.rows_of(world.client.get("/studies/elsewhere/tables/households/").getvalue())
    changed = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
    assert [old | {"name": "", "phone": ""} for old, _ in changed] == [new for _, new in changed]
    assert len(changed) == 1


def test_variances_are_stored_as_typed_and_match_their_strata():
    world = survey(1)
    take_variances(study=world.study, run=world.run, variable="wood_gj", user=None)

    stored = awkward.rows_of(world.study.bundle().contents["variances"])
    assert {row["period"] for row in stored} == {row[1] for row in world.frame}
    for content in (
        world.study.bundle().contents["variances"],
        world.client.get("/studies/awkward/tables/variances/").getvalue(),
    ):
        workspace = Workspace(Bundle(world.study.settings, {"variances": content}))
        assert set(workspace.table("variances").text("period")) == {row[1] for row in world.frame}


def test_no_download_holds_a_formula(engine):
    """The routes are walked, so a new download is tried without being named here."""
    world = survey(1)
    take_variances(study=world.study, run=world.run, variable="wood_gj", user=None)
    parts = {
        "slug": world.study.slug,
        **dict.fromkeys(("run_id", "other_id", "earlier_id"), world.run.pk),
        "questionnaire_id": world.version.questionnaire_id,
        "version_id": world.version.pk,
        **dict.fromkeys(("name", "table"), "variances"),
        "extension": "zip",
    }
    world.study.cases.update(invited_at=world.run.finished_at)
    Interview.objects.update(state="rejected")  # so that there is somebody to remind
    paths = []
    for route in routes():
        if set(re.findall("<(.+?)>", route)) <= parts.keys() and not route.endswith(".svg"):
            path = re.sub("<(.+?)>", lambda part: str(parts[part[1]]), route)
            key = "kind" if route.endswith(("/export/", "/exchange/<questionnaire_id>/")) else "format"
            run = f"run={world.run.pk}&" if route.startswith("api/") and "<" not in route else ""
            kinds = ("csv", "xlsx") if route.startswith("api/") else ("csv",)
            paths += [f"/{path}?{run}{key}={kind}" for kind in kinds]
    paths += [
        f"/runs/{run.pk}/files/{name}"
        for run in (world.run, world.draw)
        for name in result_files(run, True)
        if not name.endswith(".html")
    ]

    guarded = set()
    for path in paths:
        response = world.client.get(path)
        name = response.get("Content-Disposition", "").rstrip('"').rpartition('"')[2]
        for inner, cell in awkward.cells(name, response.getvalue()):
            assert not awkward.is_live(cell), (path, inner, cell)
            if cell.startswith(("'=", "x=")):
                guarded.add(re.sub(r"-(awkward|run)-.*", "", inner))

    assert guarded >= {
        *("sample.csv", "allocation.csv", "cases.csv", "reminders.csv", "interviews.csv", "stoves.xlsx"),
        *("estimates.csv", "estimates.xlsx", "export.csv", "export_columns.csv", "weights.csv"),
        *("collected-households", "collected-appliances", "variances.csv", "variances"),
    }


def test_an_answer_and_the_file_s_own_value_are_one_level():
    households = "household_id,weight,period,responded\n1,10,- 1945,yes\n2,10,1946 -,yes\n5,10,,no"
    appliances = "household_id,appliance,fuel,amount,unit\n1,unknown,firewood,5,gj"
    toml = 'design.weight = "weight"\n'
    toml += 'estimates = [{ statistic = "total", variable = "wood_gj", by = ["period"] }]'
    study = create_study(bundle=bundle(toml, households=households, appliances=appliances), user=None)
    cases_from_households(study=study, user=None, unanswered_only=False)
    interview(
        fieldwork.publish(study, fieldwork.sheets(fieldwork.SURVEY + QUESTIONS)), "5", {"period": "- 1945"}
    )

    estimates = StoredWorkspace(finished(study)).load("estimates")

    assert totals(estimates, "period") == [("- 1945", 10 * 5 + 10 * 30), ("1946 -", 0)]
