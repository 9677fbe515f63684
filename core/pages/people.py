"""A study's people, and one's own account."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import Access, study_access
from core.actions import people as actions
from core.models import Membership, Role
from core.pages.refusals import refusal_as_message
from core.problems import Problem
from core.stale import StaleWrite

DUTIES = {
    Role.INTERVIEWER: "Interviews the households assigned to them.",
    Role.SUPERVISOR: "Designs questionnaires, assigns cases, reviews, and reads published results.",
    Role.STATISTICIAN: "Reads interviews, edits settings and tables, runs and publishes.",
    Role.COMPILER: "Reads published results, and never a household.",
    Role.ADMIN: "All of these, and manages people, the audit trail and erasure.",
}


@never_cache
def people(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "manage")
    if request.method != "POST":
        return _listed(request, access)
    typed = {"username": request.POST.get("username", "").strip(), "role": request.POST.get("role", "")}
    with refusal_as_message(request):
        password = actions.grant_role(
            study=access.study, **typed, user=access.user, seen=request.POST.get("seen")
        )
        return _listed(request, access, username=typed["username"], password=password)
    return _listed(request, access, typed=typed)


@never_cache
@require_POST
def reset(request: HttpRequest, slug: str, membership_id: int) -> HttpResponse:
    access = study_access(request, slug, "manage")
    with refusal_as_message(request):
        membership = _membership(request, access, membership_id)
        password = actions.reset_password(
            membership=membership, user=access.user, seen=request.POST.get("seen")
        )
        return _listed(request, access, username=membership.user.username, password=password)
    return _listed(request, access)


@require_POST
def withdraw(request: HttpRequest, slug: str, membership_id: int) -> HttpResponse:
    access = study_access(request, slug, "manage")
    with refusal_as_message(request):
        membership = _membership(request, access, membership_id)
        actions.withdraw_role(membership=membership, user=access.user, seen=request.POST.get("seen"))
        if membership.user == access.user:
            return redirect("studies")
    return redirect("people", slug)


def _membership(request: HttpRequest, access: Access, membership_id: int) -> Membership:
    """A page that names its state has listed this role, so if it is gone, it went meanwhile."""
    if "seen" in request.POST and not access.study.memberships.filter(pk=membership_id).exists():
        raise StaleWrite(Problem("This role was withdrawn meanwhile.", "Nothing else was changed."))
    return get_object_or_404(access.study.memberships, pk=membership_id)


def _listed(request: HttpRequest, access: Access, **shown: Any) -> HttpResponse:
    memberships = access.study.memberships.select_related("user").order_by("user__username", "role")
    context = {"access": access, "memberships": memberships, "duties": DUTIES}
    context["seen"] = actions.state_of_people(access.study)
    return render(request, "core/people.html", context | shown)
