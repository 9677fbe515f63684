"""What a person should do next in a study. The apps above add their steps through the settings."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.conf import settings
from django.urls import reverse
from django.utils.module_loading import import_string

from core.access import Access
from core.checklists import RUNS_SEARCHED, checklist, first_open
from core.models import Run, State

# What changes the input of the next run.
CHANGES = (
    "study changed",
    "interview approved",
    "interview corrected",
    "interview reopened",
    "interview rejected",
)


@dataclass(frozen=True)
class Step:
    action: str
    why: str
    url: str
    words: str = ""  # an interviewer's step has a key in fixtures/tablet, for the other languages
    count: int = 0


def next_steps(access: Access) -> list[Step]:
    sources = [*map(import_string, settings.HEARTHCOUNT_STEPS), _of_runs]
    # Fieldwork and the checklist may name the same step.
    steps = list({step.action: step for source in sources for step in source(access)}.values())
    if "manage" in access.rights and not access.study.memberships.exclude(user=access.user).exists():
        why = "Interviewers, supervisors, statisticians and compilers each see their own part."
        steps.append(Step("Add people", why, reverse("people", args=[access.study.slug])))
    return steps


def latest_published(access: Access) -> Run | None:
    return access.study.runs.releases().first()


def _of_runs(access: Access) -> Iterator[Step]:
    if "analyse" in access.rights:
        yield from _of_statistician(access)
    if "read" in access.rights:
        yield from _of_reader(access)


def _of_reader(access: Access) -> Iterator[Step]:
    published = latest_published(access)
    withdrawn = access.study.runs.filter(withdrawn_at__isnull=False)
    if published:  # a withdrawal is news until the next release
        withdrawn = withdrawn.filter(withdrawn_at__gt=published.published_at)
    for run in withdrawn:
        yield Step(f"Stop using run {run.pk}", run.withdrawal, run.get_absolute_url())
    if published:
        why = "Figures, intervals, charts and files."
        yield Step("Read the published results", why, published.get_absolute_url())


def _of_statistician(access: Access) -> Iterator[Step]:
    study = access.study
    newest = study.runs.filter(export_of=None).prefetch_related("jobs")[:RUNS_SEARCHED]
    run = next((each for each in newest if not each.is_draw), None)
    start = f"{study.get_absolute_url()}#runs"
    if run and not run.finished:
        yield Step(f"Follow run {run.pk}", "It is being computed.", run.get_absolute_url())
    elif run and study.events.filter(action__in=CHANGES, at__gt=run.created_at).exists():
        yield Step("Start a new run", f"Settings or interviews have changed since run {run.pk}.", start)
    elif run and run.state == State.FAILED:
        yield Step(f"Mend what stopped run {run.pk}", "Its page says what is wrong.", run.get_absolute_url())
    elif run and run.state == State.DONE:
        if run.withdrawn_at:
            yield Step("Start a new run", f"Mend first what run {run.pk} was withdrawn for.", start)
        elif not run.published_at and not run.exports.releases().exists():
            why = "Read its warnings first. Compilers see only what is published."
            yield Step(f"Check and publish run {run.pk}", why, run.get_absolute_url())
    elif item := first_open(checklist(access)):
        yield Step(item.action, item.why, item.url)
