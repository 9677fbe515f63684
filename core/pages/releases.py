"""Publish a run, withdraw a release, and make one current again."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from core.access import Access, run_access
from core.actions import releases
from core.models import Run
from core.pages.refusals import refusal_as_message
from core.problems import InputError
from core.stale import StaleWrite


def release_context(run: Run) -> dict[str, Any]:
    """For core/results.html: the current release, and the one that would follow if this were withdrawn."""
    standing = run.study.runs.releases()
    return {"current": standing.first(), "fallback": standing.exclude(pk=run.pk).first()}


@require_POST
def publish(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    seen, confirmed = request.POST.get("seen"), "allow_older" in request.POST
    with refusal_as_message(request):
        try:
            releases.publish_run(run=run, user=access.user, seen=seen, allow_older=confirmed)
        except releases.OlderThanRelease as warning:
            context = {"access": access, "run": run, "warning": warning.problems[0].message}
            return render(request, "core/publish_older.html", context | release_context(run))
        messages.success(request, "Published. Compilers can read this run, and the API serves it by default.")
    return redirect(run)


@require_POST
def make_current(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    with refusal_as_message(request):
        releases.make_current(run=run, user=access.user, seen=request.POST.get("seen"))
        messages.success(request, f"{run} is the current release again, and the API serves it by default.")
    return redirect(run)


@require_POST
def withdraw(request: HttpRequest, run_id: int) -> HttpResponse:
    run, access = run_access(request, run_id, "analyse")
    reason = request.POST.get("reason", "")
    try:
        releases.withdraw_release(run=run, reason=reason, user=access.user, seen=request.POST.get("seen"))
    except InputError as error:
        return _withdrawal_refused(request, access, run, reason, error)
    return redirect(run)


def _withdrawal_refused(
    request: HttpRequest, access: Access, run: Run, reason: str, error: InputError
) -> HttpResponse:
    """The form again, with the reason as it was typed."""
    run.refresh_from_db()
    context = {"access": access, "run": run, "reason": reason, "problems": error.lines()}
    status = 409 if isinstance(error, StaleWrite) else 400
    return render(request, "core/withdraw.html", context | release_context(run), status=status)
