"""What fieldwork asks of a person next."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import Count, Q
from django.template.defaultfilters import pluralize
from django.urls import reverse

from core.access import Access
from core.checklists import has_input
from core.next_steps import Step
from surveys.actions.backchecks import given_to
from surveys.actions.cases import collectors
from surveys.cases.status import ANSWERED
from surveys.designer.misread import questionnaires_to_mend
from surveys.models import FormVersion, Outcome, ReviewState, Standing


def steps(access: Access) -> Iterator[Step]:
    if "collect" in access.rights:
        yield from _of_interviewer(access)
    if "fieldwork" not in access.rights:
        return
    study = access.study
    has_cases, has_form = (
        study.cases.exists(),
        FormVersion.objects.filter(questionnaire__study=study).exists(),
    )
    if (has_input(study) or not study.shows_fieldwork) and not (has_cases or study.questionnaires.exists()):
        return  # its answers, if any, were collected elsewhere

    def at(page: str, query: str = "") -> str:
        return reverse(page, args=[study.slug]) + query

    for questionnaire in questionnaires_to_mend(study):
        why = "Rows that were hidden in its workbook were stored with the word hidden in their last cell."
        page = reverse("design-check", args=[study.slug, questionnaire.pk])
        yield Step(f"Mend the questionnaire {questionnaire.title}", why, page)
    if not has_form:
        yield Step(
            "Publish a questionnaire", "Start from a ready one, or upload an XLSForm.", at("questionnaires")
        )
    if not has_cases:
        if "analyse" in access.rights:
            yield Step("Draw a sample", "If you have a register of dwellings to draw from.", at("sampling"))
        yield Step(
            "Load a sample list", "Each household on it becomes a case to interview.", at("load-cases")
        )
    if not (has_form and has_cases):
        return
    states = Counter(dict(study.interviews.order_by().values_list("state").annotate(Count("pk"))))
    if "review" in access.rights:
        if waiting := states[ReviewState.RECEIVED]:
            yield Step(
                f"Review {_count(waiting, 'interview')}", "Only approved ones are weighted.", at("interviews")
            )
        if late := study.submissions.filter(standing=Standing.WAITING).count():
            why = "They came after a decision, and are not used until you choose."
            yield Step(
                f"Look at {_count(late, 'late revision')}", why, at("interviews", "?state=all&flags=revision")
            )
        untouched = study.cases.filter(interviewer=None, invited_at=None, outcome="", interviews=None)
        if unassigned := untouched.count():
            why = "Give them to interviewers, or print letters for them to answer by themselves."
            if not collectors(study).filter(memberships__role="interviewer").exists():
                why += " The study has no interviewer yet: its admin adds them under People."
            yield Step(f"Assign {_count(unassigned, 'case')}", why, at("cases", "?interviewer=(nobody)"))
    yield Step("Follow the fieldwork", "Response rates by stratum and by interviewer.", at("dashboard"))


def _of_interviewer(access: Access) -> Iterator[Step]:
    study, user, page = access.study, access.user, reverse("collect", args=[access.study.slug])
    own = Q(interviewer=user) | Q(interviewer=None, case__interviewer=user)
    sent_back = study.interviews.filter(own, state=ReviewState.RETURNED)
    if returned := sent_back.exclude(submissions__standing=Standing.WAITING).count():
        yield Step(
            f"Mend {_count(returned, 'returned interview')}",
            "The supervisor's comment is with each.",
            page,
            "step_mend",
            returned,
        )
    if checks := sum(each.state == "waiting" for each in given_to(study, user)):
        yield Step(
            f"Make {_count(checks, 'back-check')}",
            "A few questions, asked again.",
            page,
            "step_check",
            checks,
        )
    cases = study.cases.filter(interviewer=user).exclude(outcome__in=[Outcome.REFUSED, Outcome.INELIGIBLE])
    if waiting := cases.exclude(interviews__state__in=ANSWERED).count():
        why = "Open the page once while online. From then on it works without a network."
        yield Step(f"Interview {_count(waiting, 'household')}", why, page, "step_interview", waiting)
    elif not (returned or checks) and "fieldwork" not in access.rights:
        yield Step(
            "Open the tablet page",
            "No household is waiting for you. Your supervisor assigns them.",
            page,
            "step_open",
        )


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{pluralize(number)}"
