"""Two tablets, two phones and a supervisor act in any order, over HTTP. A request may come late, or twice.

The devices do what the scripts in surveys/static/surveys/tablet do. The model is what each person was told.
"""

import itertools
import re
import sys
from dataclasses import dataclass, field
from functools import partial

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client, TestCase
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from core.actions.people import grant_role
from surveys.models import Interview, Submission, UnfinishedResponse
from tests import fieldwork

pytestmark = pytest.mark.usefixtures("engine")

SURVEY = """
type | name | label | hearthcount
text | household_id | Household | household.household_id
text | said | What was said
"""
COLLECT, QUEUE = "/api/v1/studies/village/collect/", "/studies/village/interviews/"
VISITED, INVITED = "5", "7"
DECIDED = {"approve": "approved", "set-aside": "rejected", "return": "returned", "reopen": "received"}
ACTS = st.sampled_from(
    ["set-aside", "approve", "correct", "return", "reopen", "take-revision", "keep-answers"]
)
EITHER, ANY = st.integers(0, 1), st.integers(0, 11)
LATE = st.sampled_from([False, False, True])


@dataclass
class Phone:
    """One opening of the page. Each answer is a new word, added to `said`."""

    writer: str
    year: int  # of its clock
    seen: str = ""
    count: int = 0
    said: list[str] = field(default_factory=list)
    is_open: bool = True


def words(text):
    return set(re.findall(r"\bword\d+", text))


def interviews():
    """By id, each one's state, what it says, and its household."""
    rows = Interview.objects.values_list("pk", "state", "answers", "case__household_id")
    return {pk: (state, answers["said"], household) for pk, state, answers, household in rows}


class Fieldwork(RuleBasedStateMachine):
    def __init__(self, version, code, tablets, supervisor, opening):
        super().__init__()
        self.opening = opening
        self.version, self.code, self.tablets, self.supervisor = version, code, tablets, supervisor
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.numbers, self.requests, self.delayed = itertools.count(), [], []
        self.returned = [[], []]  # on each tablet
        self.phones = [Phone("first", 2031), Phone("second", 2020)]
        # The model.
        self.received = set()  # the XML of each interview that got a receipt
        self.kept = set()  # each word that a phone was told is saved
        self.decisions = {}  # by interview, the state and the answer, if approved or set aside
        self.corrections = {}  # by interview, the supervisor's answer

    def teardown(self):
        """Whatever is still on its way arrives in the end."""
        try:
            if sys.exception() is None:
                self.all_delayed_requests_arrive(newest_first=False)
        finally:
            transaction.set_rollback(True)
            self.transaction.__exit__(None, None, None)

    def word(self):
        return f"word{next(self.numbers)}"

    def xml(self, household, said, edits=None):
        answers = {"household_id": household, "said": said}
        return fieldwork.xml(self.version, answers, f"uuid:{next(self.numbers)}", edits)

    def send(self, request, late):
        """Every request stays in the network, from where it may arrive at any later time."""
        self.requests.append(request)
        if late:
            self.delayed.append(request)
        else:
            self.arrive(request)

    def arrive(self, request):
        with TestCase.captureOnCommitCallbacks(execute=True):  # the check, which follows the commit
            request()

    @initialize()
    def a_correction_and_an_older_copy_are_on_their_way(self):
        """Chance alone seldom gets this far."""
        self.tablet_interviews(0, VISITED, late=False)
        self.supervisor_acts(0, "return", by_page=False, late=False)
        for tablet in (0, 1):
            self.tablet_updates(tablet)
        self.tablet_corrects(0, late=True)
        for act in self.opening:
            self.supervisor_acts(0, act, by_page=True, late=False)
        self.phone_saves(0, taps_back=False, late=False)
        self.phone_reloads(1)
        self.phone_saves(1, taps_back=False, late=False)
        self.phone_saves(0, taps_back=True, late=True)

    @precondition(lambda self: self.delayed)
    @rule(newest_first=st.booleans())
    def all_delayed_requests_arrive(self, newest_first):
        while self.delayed:
            self.arrive(self.delayed.pop(-1 if newest_first else 0))
            self.no_acknowledged_answer_is_lost_and_none_is_stored_twice()
            self.no_decision_is_undone_and_no_household_counts_twice()

    @precondition(lambda self: self.requests)
    @rule(back=ANY)
    def a_request_arrives_late_or_again(self, back):
        self.arrive(self.requests[-1 - back % len(self.requests)])

    # Tablets

    @rule(tablet=EITHER)
    def tablet_updates(self, tablet):
        self.returned[tablet] = self.tablets[tablet].get(f"{COLLECT}assignments/").json()["returned"]

    @rule(tablet=EITHER, household=st.sampled_from([VISITED, INVITED]), late=LATE)
    def tablet_interviews(self, tablet, household, late):
        xml = self.xml(household, self.word())
        self.send(partial(self.deliver, tablet, xml, {"household_id": household}, set()), late)

    @rule(tablet=EITHER, late=LATE)
    def tablet_corrects(self, tablet, late):
        for returned in filter(lambda each: each["editable"], self.returned[tablet][:1]):
            xml = self.xml(returned["household_id"], self.word(), returned["instance_id"])
            fields = {name: returned[name] for name in ("household_id", "seen") if name in returned}
            self.send(partial(self.deliver, tablet, xml, fields, words(returned["xml"])), late)

    def deliver(self, tablet, xml, fields, shown):
        file = {"xml_submission_file": SimpleUploadedFile("a.xml", xml)}
        reply = self.tablets[tablet].post(f"{COLLECT}interviews/", file | fields)
        assert "received" in reply.json()
        self.received.add(xml)
        # An interviewer who was shown a correction may change that answer again.
        now = interviews()
        for pk, corrected in list(self.corrections.items()):
            if corrected in shown and now[pk][1] in words(xml.decode()):
                del self.corrections[pk]

    # Phones

    @rule(which=EITHER)
    def phone_reloads(self, which):
        before = self.phones[which]
        before.is_open = False
        held = Client().get(f"/s/{self.code}/").context["setup"]["unfinished"] or {"xml": ""}
        phone = self.phones[which] = Phone(
            before.writer, before.year, before.seen, before.count + 1, before.said
        )
        is_own = held.get("writer") == phone.writer or held.get("seen") == phone.seen
        if held["xml"] and not is_own:  # the household goes on with the other phone's answers
            phone.seen, phone.said = held.get("seen", ""), sorted(words(held["xml"]))

    @rule(which=EITHER, taps_back=st.booleans(), late=LATE)
    def phone_saves(self, which, taps_back, late):
        if not self.phones[which].is_open:
            self.phone_reloads(which)
        phone = self.phones[which]
        phone.count += 1
        phone.said = phone.said if taps_back else [*phone.said, self.word()]
        body = {"writer": phone.writer, "seen": phone.seen, "count": phone.count, "version": self.version.pk}
        body["xml"] = f"<data>{' '.join(phone.said)}</data>"
        body["changed_at"] = f"{phone.year}-01-01T10:00:00.{phone.count:03}Z"
        self.send(partial(self.save, phone, body), late)

    def save(self, phone, body):
        reply = Client().put(f"/api/v1/respond/{self.code}/unfinished/", body, "application/json")
        assert reply.status_code in (204, 409)
        if reply.status_code == 409:
            phone.is_open = False
        elif phone.is_open:
            self.kept |= words(body["xml"])

    @rule(which=EITHER, late=LATE)
    def phone_sends(self, which, late):
        phone = self.phones[which]
        if phone.is_open:
            phone.is_open = False
            xml = self.xml(INVITED, " ".join([*phone.said, self.word()]))
            fields = {"writer": phone.writer, "seen": phone.seen, "count": phone.count}
            self.send(partial(self.respond, xml, fields), late)

    def respond(self, xml, fields):
        counting = Interview.objects.filter(case__household_id=INVITED).exclude(state="rejected")
        before = list(counting.values_list("pk", "flags"))
        file = {"xml_submission_file": SimpleUploadedFile("a.xml", xml)}
        with TestCase.captureOnCommitCallbacks(execute=True):
            reply = Client().post(f"/api/v1/respond/{self.code}/", file | fields)
        assert reply.status_code in (201, 409, 429)
        if "received" in reply.json():
            self.received.add(xml)
        if before:
            assert list(counting.values_list("pk", "flags")) == before, "A household counts twice."

    # The supervisor

    @rule(place=st.sampled_from([0, 0, 1, -1]), act=ACTS, by_page=st.booleans(), late=LATE)
    def supervisor_acts(self, place, act, by_page, late):
        """A late request is also a page that was left open."""
        shown = interviews()
        pk = sorted(shown)[place % len(shown)]
        seen = self.supervisor.get(f"/api/v1{QUEUE}{pk}/").json()["seen"]
        fields = {"seen": seen, "comment": f"Comment {next(self.numbers)}"}
        if act == "correct":
            fields = {"seen": seen, "path": "said", "value": self.word(), "reason": "By phone"}
        self.send(partial(self.decide, pk, act, by_page, fields, shown[pk]), late)

    def decide(self, pk, act, by_page, fields, shown):
        before = interviews()[pk]
        if not by_page:
            self.supervisor.post(f"/api/v1{QUEUE}{pk}/{act}/", fields)
        elif act == "correct":
            self.supervisor.post(f"{QUEUE}{pk}/", fields)
        else:
            self.supervisor.post(f"{QUEUE}{pk}/decide/", fields | {"action": act})
        after = interviews()[pk]
        if after == before:
            return
        assert before == shown, "A decision was undone from a page that did not show it."
        self.decisions.pop(pk, None)
        if act == "correct":
            self.corrections[pk] = fields["value"]
        elif act == "take-revision":
            self.corrections.pop(pk, None)
            assert after[0] == "received"
        else:
            assert after[:2] == (DECIDED[act], shown[1])
            if act in ("approve", "set-aside"):
                self.decisions[pk] = (DECIDED[act], shown[1])

    @rule(late=LATE)
    def supervisor_approves_all_without_flags(self, late):
        seen = self.supervisor.get(QUEUE).context.get("seen", "")
        self.send(partial(self.approve_all, seen, interviews()), late)

    def approve_all(self, seen, shown):
        before = interviews()
        self.supervisor.post(f"{QUEUE}approve-unflagged/", {"seen": seen})
        for pk, after in interviews().items():
            if after != before[pk]:
                assert shown.get(pk) == ("received", *after[1:]), "What was not in the queue was approved."
                self.decisions[pk] = ("approved", after[1])

    # What always holds

    @invariant()
    def no_acknowledged_answer_is_lost_and_none_is_stored_twice(self):
        stored = [bytes(xml) for xml in Submission.objects.values_list("xml", flat=True)]
        assert sorted(stored) == sorted(self.received)
        unfinished = UnfinishedResponse.objects.values_list("xml", flat=True)
        held = words(" ".join([*unfinished, *(xml.decode() for xml in stored)]))
        assert self.kept <= held, "An acknowledged answer is lost."

    @invariant()
    def no_decision_is_undone_and_no_household_counts_twice(self):
        now = interviews()
        assert {pk: now[pk][:2] for pk in self.decisions} == self.decisions, "A decision was undone."
        assert {pk: now[pk][1] for pk in self.corrections} == self.corrections, "A correction was undone."
        approved = {pk: household for pk, (state, _, household) in now.items() if state == "approved"}
        assert approved.keys() <= self.decisions.keys()
        assert len(set(approved.values())) == len(approved), "A household counts twice."


@pytest.mark.database
@pytest.mark.system
@pytest.mark.parametrize(("number", "opening"), list(enumerate(["", "set-aside", "correct", "approve"])))
def test_nothing_is_lost_counted_twice_or_undone_in_any_order(
    study, page_as, django_user_model, number, opening
):
    study.settings["collection"] = {"self_response": True}
    study.save()
    version, tablets = fieldwork.publish(study, fieldwork.sheets(SURVEY, "")), [Client(), Client()]
    grant_role(study=study, username="interviewer", role="interviewer", user=None)
    interviewer = django_user_model.objects.get(username="interviewer")
    for tablet in tablets:
        tablet.force_login(interviewer)
    study.cases.create(household_id=VISITED, interviewer=interviewer)
    code = study.cases.create(household_id=INVITED, interviewer=interviewer).code
    supervisor = page_as("supervisor")

    @seed(number)
    def machine():
        return Fieldwork(version, code, tablets, supervisor, opening.split())

    effort = settings(max_examples=6, stateful_step_count=30, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(machine, settings=effort)
