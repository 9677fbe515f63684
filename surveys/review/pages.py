"""The review queue, and one interview."""

from datetime import datetime
from typing import Any
from urllib.parse import quote, urlencode

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import Access, study_access
from core.actions import audit
from core.pages.entered import keep_entered, take_entered
from core.problems import InputError
from surveys.actions import reviewing
from surveys.actions.correcting import AmbiguousNumber, correct
from surveys.checks.flags import KINDS
from surveys.checks.revision import Revision
from surveys.models import Interview, ReviewState, Standing
from surveys.models.states import MOVES, moves_from
from surveys.review import files, transcript
from surveys.review.holding import holding
from surveys.review.queue import FLAGS, STATES, chosen, queue

PAGE_SIZE = 50
DECISIONS = {
    "approve": (reviewing.approve, "approved"),
    "return": (reviewing.return_interview, "returned"),
    "set-aside": (reviewing.set_aside, "set aside"),
    "reopen": (reviewing.reopen, "reopened"),
    "keep-answers": (reviewing.keep_answers, "kept as it is"),
}


def _filters(request: HttpRequest) -> dict[str, str]:
    """They travel in every address, so that "next" keeps to the queue that was chosen."""
    try:
        return chosen(request.GET)
    except InputError as error:
        raise Http404(str(error)) from None


@never_cache
def interviews(request: HttpRequest, slug: str) -> HttpResponse:
    access, filters = study_access(request, slug, "fieldwork"), _filters(request)
    seen = timezone.now().isoformat()  # before anything is counted
    study, found = access.study, queue(access.study, filters)
    ids, by_kind = (
        found.values_list("pk", flat=True),
        filters.get("flags") in KINDS,
    )  # a slow search, made once
    shown = Paginator(list(ids) if by_kind else ids, PAGE_SIZE).get_page(request.GET.get("page"))
    on_page = (
        Interview.objects.filter(pk__in=list(shown)).select_related("case", "interviewer").defer("answers")
    )
    waiting = Q(state=ReviewState.RECEIVED)
    counts = study.interviews.aggregate(
        **{state: Count("pk", filter=Q(state=state)) for state in STATES},
        flagged=Count("pk", filter=waiting & Q(flag_count__gt=0)),
        unchecked=Count("pk", filter=waiting & Q(flag_count=None)),
        all=Count("pk"),
    )
    rows = [
        (
            each,
            STATES[each.state],
            dict.fromkeys(KINDS.get(flag["kind"], flag["kind"]) for flag in each.flags),
        )
        for each in on_page
    ]
    people = User.objects.filter(pk__in=study.interviews.values("interviewer")).order_by("username")
    context = {"access": access, "filters": filters, "query": urlencode(filters), "page": shown, "rows": rows}
    context |= {"counts": counts, "states": STATES, "flag_choices": FLAGS, "people": people}
    clean = 0 if by_kind else found.filter(waiting, flag_count=0).count()
    late = study.submissions.filter(standing=Standing.WAITING).values("interview").distinct().count()
    context |= {"clean": clean, "late": late, "seen": seen}
    listed = audit.listed("interview", [each.pk for each in on_page])
    audit.record_reading("interviews listed", access, "page", **listed)
    return render(request, "surveys/review/interviews.html", context)


def _moment_seen(request: HttpRequest) -> datetime | None:
    if not (seen := request.POST.get("seen")):
        return None
    try:
        moment = datetime.fromisoformat(seen)
    except ValueError:
        raise Http404("The time at which the queue was opened cannot be read.") from None
    return moment if moment.tzinfo else timezone.make_aware(moment)


@require_POST
def in_bulk(request: HttpRequest, slug: str, approving: bool) -> HttpResponse:
    """One batch. While there are more, the answer is a page that asks for the next."""
    access, filters = study_access(request, slug, MOVES["approve-unflagged"].by), _filters(request)
    given = {name: request.POST.get(name, "")[:18] for name in ("after", "checked", "approved", "failed")}
    sums = {name: int(value) if value.isdecimal() else 0 for name, value in given.items()}
    found = queue(access.study, filters)
    if approving:
        batch = reviewing.approve_unflagged(
            interviews=found, user=access.user, after=sums["after"], seen=_moment_seen(request)
        )
    else:
        batch = reviewing.recheck(interviews=found, after=sums["after"])
    sums = {name: sums[name] + getattr(batch, name) for name in ("checked", "approved", "failed")}
    if batch.next:
        carried = sums | {"after": batch.next, "seen": request.POST.get("seen", "")}
        context = {"access": access, "sums": carried, "approving": approving}
        return render(request, "surveys/review/batch.html", context)
    messages.success(
        request, f"Approved: {sums['approved']:,}." if approving else f"Checked: {sums['checked']:,}."
    )
    if approving and (held := sums["checked"] - sums["approved"]):
        messages.warning(request, f"Left for review, as they are new, changed or now have a flag: {held:,}.")
    if sums["failed"]:
        messages.error(request, f"Could not be checked: {sums['failed']:,}. The server's log says why.")
    return redirect(f"{reverse('interviews', args=[slug])}?{urlencode(filters)}")


@never_cache
def interview(request: HttpRequest, slug: str, interview_id: int) -> HttpResponse:
    access = study_access(request, slug, MOVES["correct"].by if request.method == "POST" else "fieldwork")
    shown = get_object_or_404(access.study.interviews, pk=interview_id)
    query, editing, refusal = urlencode(_filters(request)), request.GET.get("correct", ""), ""
    meanings: list[str] = []
    if request.method == "POST":
        editing, seen = request.POST.get("path", ""), request.POST.get("seen", "")
        value, reason = " ".join(request.POST.getlist("value")), request.POST.get("reason", "")
        value = request.POST.get("meant", value)
        try:
            correct(interview=shown, path=editing, value=value, reason=reason, user=access.user, seen=seen)
        except InputError as error:
            refusal = str(error)
            meanings = error.meanings if isinstance(error, AmbiguousNumber) else []
            shown.refresh_from_db()
        else:
            return redirect(f"{request.path}?{query}#at-{quote(editing)}")
    context = _interview_context(request, access, shown, editing) | {"query": query, "refusal": refusal}
    context |= {"meanings": meanings, "entered": take_entered(request)}
    audit.record_reading("interview opened", access, "page", interview=shown.pk)
    return render(request, "surveys/review/interview.html", context, status=400 if refusal else 200)


def _interview_context(
    request: HttpRequest, access: Access, shown: Interview, editing: str
) -> dict[str, Any]:
    # Taken before the answers are read: should a revision arrive between, the decision is refused.
    seen, revision = reviewing.fingerprint(shown), Revision(shown)
    schema, typed = revision.form.rules.schema, request.POST.getlist("value") if request.POST else None
    parts = transcript.parts(shown, revision)
    paths = {line.path for part in parts for line in part.lines if line.correctable}
    others = shown.case.interviews.exclude(pk=shown.pk).only("state", "case") if shown.case else []
    history, waiting = transcript.history(shown, schema), {each.pk for each in revision.waiting}
    moves = {name for name in moves_from(shown.state) if MOVES[name].by in access.rights}
    may_correct = "correct" in moves and not shown.erased_at
    editable = paths | {part.entry for part in parts} if may_correct else set()
    return {
        "access": access,
        "interview": shown,
        "state": STATES[shown.state],
        "revision": revision,
        "seen": seen,
        "flags": transcript.described_flags(shown, schema),
        "held": holding(shown, revision),
        "parts": parts,
        "history": history,
        "waiting": [step for step in history if step.submission in waiting],
        "moves": moves,
        "others": [(other, STATES[other.state]) for other in others],
        "may_correct": may_correct,
        "editing": editing if editing in editable else "",
        "editor": transcript.editor(revision, editing, typed) if editing in paths else None,
    }


@require_POST
def decide(request: HttpRequest, slug: str, interview_id: int) -> HttpResponse:
    access, filters = study_access(request, slug, "review"), _filters(request)
    shown = get_object_or_404(access.study.interviews, pk=interview_id)
    action, address = request.POST.get("action", ""), reverse("interview", args=[slug, shown.pk])
    if action in MOVES:
        access.require(MOVES[action].by)
    try:
        _act(request, access, shown, action)
    except InputError as error:
        messages.error(request, str(error))
        keep_entered(request, address, "comment", "household_id")
    else:
        if action in ("approve", "return", "set-aside"):
            rest = queue(access.study, filters).exclude(pk=shown.pk).values_list("pk", flat=True)
            following = rest.filter(pk__gt=shown.pk).first() or rest.first()
            address = (
                reverse("interview", args=[slug, following])
                if following
                else reverse("interviews", args=[slug])
            )
    return redirect(f"{address}?{urlencode(filters)}")


def _act(request: HttpRequest, access: Access, shown: Interview, action: str) -> None:
    seen, comment = request.POST.get("seen", ""), request.POST.get("comment", "")
    if action == "link":
        household_id = request.POST.get("household_id", "")
        reviewing.link(interview=shown, household_id=household_id, user=access.user, seen=seen)
        messages.success(request, f"{shown} is linked to case {shown.case}.")
    elif action == "check":
        if reviewing.recheck(interviews=access.study.interviews.filter(pk=shown.pk)).failed:
            messages.error(request, f"{shown} could not be checked. The server's log says why.")
    elif action == "take-revision":
        named = request.POST.get("revision", "")[:18]
        revision = int(named) if named.isdecimal() else None
        reviewing.take_revision(interview=shown, revision=revision, user=access.user, seen=seen)
        messages.success(request, f"{shown} has the revision's answers, and awaits review.")
    elif action in DECISIONS:
        act, done = DECISIONS[action]
        act(interview=shown, comment=comment, user=access.user, seen=seen)
        messages.success(request, f"{shown} was {done}.")


def attachment(request: HttpRequest, slug: str, interview_id: int, attachment_id: int) -> HttpResponse:
    return files.attachment(study_access(request, slug, "fieldwork"), interview_id, attachment_id, "page")


def raw_xml(request: HttpRequest, slug: str, interview_id: int, submission_id: int) -> HttpResponse:
    return files.raw_xml(study_access(request, slug, "fieldwork"), interview_id, submission_id, "page")
