import pytest

from config.demo.fieldwork import start_fieldwork
from config.demo.people import demo_logins
from config.demo.setup import load_demo
from core.actions.runs import start_run
from core.models import AuditEvent
from surveys.actions.reviewing import approve
from surveys.checks.flags import CONDUCT_KINDS
from surveys.models import Visit
from tests.surveys.exchange.collecting import table


@pytest.fixture
def demo(db, settings, tmp_path, django_capture_on_commit_callbacks):
    settings.HOME = tmp_path
    study, demo = load_demo()
    demo_logins(study)
    with django_capture_on_commit_callbacks(execute=True):
        start_fieldwork(study, demo)
    return study, demo


def test_there_is_work_for_interviewer_and_supervisor_and_the_figures_stand(demo):
    study, demo = demo
    assert study.questionnaires.get().latest()
    assert study.settings["collection"]["self_response"]
    untouched = study.cases.filter(interviewer__username="interviewer", interviews=None, outcome="")
    assert (study.cases.count(), untouched.count(), Visit.objects.count()) == (36, 14, 7)
    assert not study.cases.exclude(contact__name="").exists()
    assert set(study.interviews.values_list("state", flat=True)) == {"received"}
    flags = [each.flags for each in study.interviews.all()]
    assert (flags[:7], [bool(each) for each in flags[7:]]) == ([[]] * 7, [True] * 4)
    assert not {flag["kind"] for each in flags for flag in each} & CONDUCT_KINDS.keys()
    assert study.interviews.filter(measures__seconds__range=(120, 1200)).count() == 8  # all but those by web

    events = AuditEvent.objects.count()
    start_fieldwork(study, demo)
    assert AuditEvent.objects.count() == events
    assert start_run(study=study, user=None).bundle().contents == demo.bundle.contents


def test_the_clean_interviews_can_be_approved_and_run_with_no_recoding(demo):
    study, _ = demo
    for interview in study.interviews.filter(flag_count=0):
        approve(interview=interview, user=None)
    assert start_run(study=study, user=None).state == "queued"
    first = study.interviews.first().case.household_id
    names = ("appliance", "fuel", "amount", "unit", "species", "other_share")
    rows = [
        [row[name] for name in names] for row in table(study, "appliances") if row["household_id"] == first
    ]
    assert rows == [
        ["masonry_heater", "firewood", "9", "stacked_m3", "birch", "0"],
        ["sauna_stove", "firewood", "2", "stacked_m3", "mixed", "1"],
    ]
