"""A study's people, and one's own account."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import Access, study_access
from core.accounts import mail, ways
from core.accounts.forms import FirstSignInForm, LinkForm
from core.actions import links, second_factors
from core.actions import people as actions
from core.guards.repeats import note_refusal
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
    form, seen = FirstSignInForm(request.POST), request.POST.get("seen")
    if not form.is_valid():
        note_refusal(request)
        return _listed(request, access, typed=typed, form=form)
    with refusal_as_message(request):
        if not form.wants_link():
            password = actions.grant_role(study=access.study, **typed, user=access.user, seen=seen)
            return _listed(request, access, username=typed["username"], password=password)
        address = form.cleaned_data["address"]
        key = links.invite(study=access.study, **typed, address=address, user=access.user, seen=seen)
        if key is None:
            messages.warning(
                request, f"{typed['username']} has an account already, and so got only the role."
            )
            return _listed(request, access)
        return _listed(request, access, username=typed["username"], link=_deliver(request, key, form))
    return _listed(request, access, typed=typed, form=form)


def _deliver(request: HttpRequest, key: str, form: LinkForm) -> str | None:
    """Mails the link if it can. Otherwise it returns it, for the admin to hand over."""
    address, url = form.cleaned_data["address"], mail.link_url(request, key)
    if not (address and mail.is_set_up()):
        return url
    problem = mail.send_link(key, url, form.cleaned_data["language"] or "en")
    if problem:
        messages.warning(request, f"The link was not mailed. {problem}")
        return url
    messages.success(request, f"The link was mailed to {address}.")
    return None


@never_cache
def sign_in_help(request: HttpRequest, slug: str, membership_id: int) -> HttpResponse:
    """How one person signs in, and a new link for them."""
    access = study_access(request, slug, "manage")
    membership = _membership(request, access, membership_id)
    person = membership.user
    allowed = person != access.user and actions.may_hand_over(access.user, person)
    address = links.address_of(person) if allowed else ""
    form = LinkForm(request.POST if request.method == "POST" else None, initial={"address": address})
    if form.is_valid():
        with refusal_as_message(request):
            key = links.reset_by_link(
                membership=membership,
                address=form.cleaned_data["address"],
                user=access.user,
                seen=request.POST.get("seen"),
            )
            return _listed(request, access, username=person.username, link=_deliver(request, key, form))
    context = {
        "access": access,
        "membership": membership,
        "allowed": allowed,
        "form": form,
        "has_second_factor": second_factors.enrolled([person.pk]),
        "seen": actions.state_of_people(access.study),
    }
    return render(request, "core/sign_in_help.html", context | ways.offered())


@require_POST
def reset_second_factor(request: HttpRequest, slug: str, membership_id: int) -> HttpResponse:
    access = study_access(request, slug, "manage")
    with refusal_as_message(request):
        membership = _membership(request, access, membership_id)
        second_factors.reset(membership=membership, user=access.user, seen=request.POST.get("seen"))
        messages.success(request, f"{membership.user} has no second factor now, and can set up a new one.")
    return redirect("people", slug)


@require_POST
def require_second_factor(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "manage")
    with refusal_as_message(request):
        of_whom, seen = request.POST.get("of_whom", ""), request.POST.get("seen")
        second_factors.require(study=access.study, of_whom=of_whom, user=access.user, seen=seen)
        messages.success(request, "The rule for second factors was saved.")
    return redirect("people", slug)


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
    context: dict[str, Any] = {"access": access, "memberships": memberships, "duties": DUTIES}
    context |= {
        "seen": actions.state_of_people(access.study),
        "form": FirstSignInForm(),
        "enrolled": second_factors.enrolled([membership.user_id for membership in memberships]),
        "rule": second_factors.rule_of(access.study),
        "rules": second_factors.RULES,
        "required_everywhere": settings.HEARTHCOUNT_REQUIRE_SECOND_FACTOR,
    }
    return render(request, "core/people.html", context | ways.offered() | shown)
