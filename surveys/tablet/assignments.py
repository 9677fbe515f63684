"""What one interviewer takes into the field: forms, addresses, and interviews that came back."""

from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from lxml import etree

from core.access import Access
from core.models import Study
from surveys.actions.backchecks import given_to
from surveys.actions.revising import returned_stamp
from surveys.actions.visits import office_stamp
from surveys.forms.answers import to_tree
from surveys.models import BackCheck, Case, FormVersion, Interview, Purpose, ReviewState, Standing
from surveys.tablet.notices import erasure_stamp, receipt_for
from surveys.tablet.packages import form_key


def open_versions(study: Study) -> QuerySet[FormVersion]:
    """The newest version of each open questionnaire that takes interviews."""
    forms = study.questionnaires.filter(is_open=True).exclude(purpose=Purpose.BACK_CHECK)
    newest = forms.annotate(newest=Max("versions")).values("newest")
    versions = FormVersion.objects.filter(pk__in=newest).select_related("questionnaire")
    return versions.order_by("questionnaire")


def assignments(access: Access) -> dict[str, Any]:
    returned = access.study.interviews.filter(
        Q(interviewer=access.user) | Q(case__interviewer=access.user), state=ReviewState.RETURNED
    )
    returned = returned.exclude(submissions__standing=Standing.WAITING)  # it is the supervisor's turn
    returned = returned.filter(erased_at=None).select_related("case", "version__questionnaire")
    return {
        "user": access.user.username,
        "receipt": receipt_for(access),
        "erasures": erasure_stamp(access.study),
        "forms": [_form(version) for version in open_versions(access.study)],
        "cases": described(access.study.cases.filter(interviewer=access.user, erased_at=None)),
        "back_checks": _back_checks(access),
        "returned": [_returned(each) for each in returned.prefetch_related("events", "submissions")],
    }


def described(cases: QuerySet[Case]) -> list[dict[str, Any]]:
    standing = Interview.objects.filter(case=OuterRef("pk")).exclude(state=ReviewState.REJECTED)
    cases = cases.select_related("contact").prefetch_related("visits")
    return [_case(case, case.answered) for case in cases.annotate(answered=Exists(standing))]


def _contact(case: Case) -> dict[str, Any]:
    contact = getattr(case, "contact", None)
    return {
        "household_id": case.household_id,
        **{name: getattr(contact, name, "") for name in ("name", "address", "phone")},
        **{name: getattr(contact, name, None) for name in ("latitude", "longitude")},
    }


def _case(case: Case, answered: bool) -> dict[str, Any]:
    return {
        **_contact(case),
        "answered": answered,
        "outcome": case.outcome,
        "appointment_at": case.appointment_at,
        "visits": list(case.visits.all()),
        "seen": office_stamp(case),
    }


def _back_checks(access: Access) -> list[dict[str, Any]]:
    """Nothing of the interview goes along: neither its answers nor who made it."""
    given = list(given_to(access.study, access.user))
    questionnaires = {each.questionnaire for each in given}
    forms = {each.pk: _form(version) for each in questionnaires if (version := each.latest())}
    return [
        {**_contact(each.case), **_progress(each), "form": forms[each.questionnaire_id]}
        for each in given
        if each.case
    ]


def _progress(back_check: BackCheck) -> dict[str, Any]:
    latest = {"outcome": back_check.outcome, "appointment_at": back_check.appointment_at}
    visit = {**latest, "client_id": back_check.attempt_id, "at": back_check.attempt_at}
    visits = [{**visit, "note": back_check.note, "overruled": False}] if back_check.outcome else []
    return {**latest, "answered": back_check.is_answered, "visits": visits, "seen": ""}


def _form(version: FormVersion) -> dict[str, Any]:
    form = version.questionnaire
    return {"id": version.pk, "key": form_key(version), "form_id": form.form_id, "title": form.title}


def _returned(interview: Interview) -> dict[str, Any]:
    """With the supervisor's corrections in it, since a new revision starts without any."""
    newest = [each for each in interview.submissions.all() if each.is_applied][-1]
    comments = [event.comment for event in interview.events.all() if event.action == ReviewState.RETURNED]
    answers = {path: text for path, text in interview.answers.items() if path != "meta/deprecatedID"}
    return {
        "household_id": interview.case.household_id if interview.case else "",
        "comment": comments[-1] if comments else "",
        "instance_id": newest.instance_id,
        "editable": not newest.conflict,  # else its id names another interview, which an edit would replace
        "seen": returned_stamp(interview),
        "form": _form(interview.version),
        "xml": etree.tostring(to_tree(answers, interview.version.schema), encoding="unicode"),
    }
