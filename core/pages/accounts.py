"""The accounts and tokens that a study's admin looks after."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import study_access
from core.actions.accounts import accounts_for, set_active, states_of_accounts, tokens_for
from core.actions.tokens import revoke_token
from core.pages.refusals import refusal_as_message


@never_cache
def accounts(request: HttpRequest, slug: str) -> HttpResponse:
    access, states = study_access(request, slug, "manage"), states_of_accounts()
    people = [(person, states.get(person.pk, "0")) for person in accounts_for(access)]
    context = {"access": access, "people": people, "tokens": tokens_for(access).filter(revoked_at=None)}
    return render(request, "core/accounts.html", context)


@require_POST
def change(request: HttpRequest, slug: str, username: str, active: bool) -> HttpResponse:
    access = study_access(request, slug, "manage")
    person = get_object_or_404(accounts_for(access), username=username)
    with refusal_as_message(request):
        set_active(person=person, active=active, user=access.user, seen=request.POST.get("seen"))
        if active:
            messages.success(request, f"{person} can sign in again, and needs new tokens and ODK codes.")
        else:
            messages.success(request, f"{person} is deactivated. Give any cases of theirs to someone else.")
    return redirect("accounts", slug)


@require_POST
def revoke(request: HttpRequest, slug: str, token_id: int) -> HttpResponse:
    access = study_access(request, slug, "manage")
    token = get_object_or_404(tokens_for(access), pk=token_id)
    revoke_token(token=token, user=access.user)
    messages.success(request, f"“{token}” of {token.user} is revoked.")
    return redirect("accounts", slug)
