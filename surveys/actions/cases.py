"""Make cases from a sample list, and give them to interviewers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet

from core.access import RIGHTS, Access
from core.actions import audit
from core.models import Study
from core.problems import InputError, Problem, listing
from core.stale import StaleWrite
from core.studyfile.validation import parse
from core.tables.names import code
from core.tables.reader import read_table
from core.tables.source import TableFile
from core.workspace import Workspace
from surveys.actions.reviewing import recheck
from surveys.actions.storing_cases import store
from surveys.exchange.sample_list import SampleList, design_columns, read_sample_list, remembered
from surveys.forms.mapping import claimed_household
from surveys.methods.personal import PARTS, Columns
from surveys.methods.sample import household_table, outcomes
from surveys.models import Case, FormVersion, Interview, ReviewState
from surveys.privacy.declarations import LOADED as LOADED
from surveys.privacy.declarations import declared_for_cases
from surveys.privacy.declarations import stated_columns as stated_columns

IDS_PER_QUERY = 900  # the oldest SQLite that Django supports takes 999 values


@dataclass(frozen=True)
class Loaded:
    added: int
    updated: int
    linked: int  # interviews that had been waiting for their case
    columns: dict[str, list[str]]  # the headers taken for the id and the contact
    register: list[str]
    warnings: list[str]


def collectors(study: Study) -> QuerySet[User]:
    """Those who can be given cases."""
    members = study.memberships.filter(role__in=RIGHTS["collect"]).values("user")
    return User.objects.filter(pk__in=members, is_active=True).order_by("username")


def load_cases(*, study: Study, file: TableFile, user: User | None, columns: Columns | None = None) -> Loaded:
    """Add the list's households, and update those that are there. No case is dropped and no code changes.

    `columns` gives the headers of the parts that the file names in its own way. They are remembered, so
    that a personal column cannot slip into the register at a later load.
    """
    settings, earlier = parse(study.settings), stated_columns(study)
    stated = {part: list(names) for part, names in (columns or {}).items() if names}
    named = [name for names in (*earlier.values(), *stated.values()) for name in names]
    table = read_table(file, [*PARTS, *named, *design_columns(settings)])
    in_force = remembered(table, earlier, stated)
    may_assign = user is None or "review" in Access.of(user, study).rights
    people = dict(collectors(study).values_list("username", "pk"))
    sample = read_sample_list(table, settings, in_force, list(people) if may_assign else None)
    if sample.parts["interviewer"] and not may_assign:
        sample.warnings.append(
            "The interviewer column was passed over: a supervisor or an admin assigns cases."
        )
    memory = {part: names for part, names in earlier.items() if not all(map(table.has, names))}
    memory = {part: [*dict.fromkeys([*memory.get(part, []), *in_force.get(part, [])])] for part in PARTS}
    return _load(study, sample, people, user, file=file.name, columns=memory)


def cases_from_households(*, study: Study, user: User | None, unanswered_only: bool) -> Loaded:
    """Cases from the household table: all of it, or the rows whose `responded` is no or unknown."""
    workspace = Workspace(study.bundle())
    table, _ = household_table(workspace)
    wanted = np.isin(outcomes(table), ["no", "unknown"])
    table.check()
    if unanswered_only and not wanted.any():
        remedy = "Write no or unknown in the column responded, or make cases of all households."
        raise InputError(Problem("No household is waiting to answer.", remedy, table.name))
    earlier = stated_columns(study)
    declared = declared_for_cases(study.settings, "households", table.columns)
    stated = remembered(table, {part: earlier[part] for part in earlier.keys() - {"household_id"}}, declared)
    sample = read_sample_list(
        table.take(wanted) if unanswered_only else table, workspace.settings, stated, None
    )
    # Whether a case responded is for its fieldwork to say.
    sample = replace(sample, register={k: v for k, v in sample.register.items() if k != "responded"})
    return _load(study, sample, {}, user, file=table.name, columns=earlier, unanswered_only=unanswered_only)


@transaction.atomic
def _load(
    study: Study, sample: SampleList, people: Mapping[str, int], user: User | None, **details: object
) -> Loaded:
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)  # one load at a time
    stored, warnings = store(study, sample, people), list(sample.warnings)
    linked = link_waiting(study, user)
    _check_again(study, _with_changed_register(study, stored.changed))
    settings = parse(study.settings)
    renamed = settings.households.columns if settings.households else {}
    held = {code(key) for key in stored.columns} | {code(renamed.get(key, key)) for key in stored.columns}
    if lacking := [name for name in design_columns(settings) if code(name) not in held]:
        warnings.append(
            f"The sample design names columns that the cases lack: {listing(lacking)}. Add them to the list."
        )
    if stored.absent:
        warnings.append(f"Earlier cases that are not in this list were kept: {stored.absent:,}.")
    audit.record(LOADED, user=user, study=study, added=stored.added, updated=stored.found, **details)
    columns = {part: headers for part, headers in sample.parts.items() if headers}
    return Loaded(stored.added, stored.found, len(linked), columns, list(sample.register), warnings)


def link_waiting(study: Study, user: User | None) -> list[int]:
    """Link the interviews whose case is here by now, and return them. The caller holds the study's lock."""
    waiting = study.interviews.filter(case=None)
    if not waiting.exists():
        return []
    cases = dict(study.cases.values_list("household_id", "pk"))
    versions = FormVersion.objects.filter(pk__in=waiting.values("version"))
    mappings = {version.pk: version.mapping for version in versions}
    linked = []
    for interview in waiting.select_for_update():
        claimed = claimed_household(mappings[interview.version_id], interview.answers)
        if case := cases.get(interview.awaited_household_id or claimed):
            Interview.objects.filter(pk=interview.pk).update(case=case)
            interview.events.create(action="linked", comment="Its case was loaded.", user=user)
            linked.append(interview.pk)
    _check_again(study, linked)
    return linked


def _with_changed_register(study: Study, changed: Mapping[int, set[str]]) -> list[int]:
    """The interviews under review that were compared with a value which the register no longer has."""
    versions = FormVersion.objects.filter(questionnaire__study=study) if changed else []
    asked = {code(s.target.removeprefix("household.")) for v in versions for s in v.mapping}
    compared = {key for key in set().union(*changed.values()) if code(key) in asked}
    open_ = study.interviews.filter(state=ReviewState.RECEIVED).values_list("pk", "case") if compared else []
    return [pk for pk, case in open_ if compared & changed.get(case, set())]


def _check_again(study: Study, interviews: list[int]) -> None:
    """They stay unchecked, which keeps them from approval, until their turn comes after the commit."""
    for chunk in _chunks(interviews):
        Interview.objects.filter(pk__in=chunk).update(flag_count=None)
    if interviews:
        transaction.on_commit(partial(_check_unchecked, study))


def _check_unchecked(study: Study) -> None:
    after: int | None = 0
    while after is not None:
        after = recheck(interviews=study.interviews.filter(flag_count=None), after=after).next


@transaction.atomic
def assign(*, study: Study, cases: QuerySet[Case], interviewer: User | None, user: User | None) -> int:
    """None takes the cases from whoever has them. Returns how many there were."""
    if interviewer:
        require_collectors(study, [interviewer])
    count = study.cases.filter(pk__in=cases.values("pk")).update(interviewer=interviewer)
    name = interviewer.username if interviewer else None
    audit.record("cases assigned", user=user, study=study, interviewer=name, cases=count)
    return count


@transaction.atomic
def share_evenly(
    *, study: Study, cases: QuerySet[Case], interviewers: Sequence[User], user: User | None
) -> int:
    """Each gets a stretch of the list, so households that are listed together stay together."""
    people = list(dict.fromkeys(interviewers))
    if not people:
        raise InputError(Problem("No interviewer is chosen.", "Choose at least one.", key="interviewers"))
    require_collectors(study, people)
    ids = list(study.cases.filter(pk__in=cases.values("pk")).values_list("pk", flat=True))
    _share(study, ids, people, user)
    return len(ids)


@transaction.atomic
def assign_as_shown(
    *, study: Study, shown: Mapping[int, int | None], interviewers: Sequence[User], user: User | None
) -> int:
    """`shown` has, by case id, the id of the interviewer that it was shown with.

    Each person gets a stretch of it, in its order. With none, the cases are taken back. It raises StaleWrite
    if somebody has given one of them to a third person meanwhile.
    """
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)  # one such change at a time
    people = list(dict.fromkeys(interviewers))
    require_collectors(study, people)
    ids = list(shown)
    takers: list[User | None] = [*people] or [None]
    wanted = {pk: person and person.pk for person, stretch in _stretches(ids, takers) for pk in stretch}
    held = study.cases.values_list("pk", "interviewer", "household_id", "interviewer__username")
    now = [row for chunk in _chunks(ids) for row in held.filter(pk__in=chunk)]
    remedy = "Nothing was saved. Look at them again, and repeat your change."
    if len(now) < len(ids):
        raise StaleWrite(Problem("Some of these cases are no longer in the study.", remedy))
    moved = [
        f"{household} to {name or 'nobody'}"
        for pk, holder, household, name in now
        if holder not in (shown[pk], wanted[pk])
    ]
    if moved:
        raise StaleWrite(Problem(f"These cases were assigned meanwhile: {listing(moved)}.", remedy))
    if any(holder != wanted[pk] for pk, holder, *_ in now):  # a repeat changes and records nothing
        _share(study, ids, takers, user)
    return len(ids)


def _stretches(ids: list[int], people: Sequence[User | None]) -> Iterator[tuple[User | None, list[int]]]:
    stretches = np.array_split(np.array(ids, dtype=np.int64), len(people))
    return zip(people, (stretch.tolist() for stretch in stretches), strict=True)


def _chunks(ids: list[int]) -> Iterator[list[int]]:
    return (ids[start : start + IDS_PER_QUERY] for start in range(0, len(ids), IDS_PER_QUERY))


def _share(study: Study, ids: list[int], people: Sequence[User | None], user: User | None) -> None:
    for person, stretch in _stretches(ids, people):
        for chunk in _chunks(stretch):
            Case.objects.filter(pk__in=chunk).update(interviewer=person)
        name = person.username if person else None
        audit.record("cases assigned", user=user, study=study, interviewer=name, cases=len(stretch))


def require_collectors(study: Study, people: Sequence[User]) -> None:
    able = set(User.objects.filter(Q(pk__in=collectors(study)) | Q(is_superuser=True, is_active=True)))
    for person in people:
        if person not in able:
            remedy = "Give them the role interviewer on the People page first."
            raise InputError(Problem("This person does not collect here.", remedy, value=person.username))
