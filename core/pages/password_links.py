"""Asking for a link by mail, and following one."""

import logging

from allauth.core import ratelimit
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from core import wording
from core.accounts import forms, mail, ways
from core.accounts.identities import refusal
from core.actions import links
from core.pages.signing_in import end_earlier_session

log = logging.getLogger(__name__)


@login_not_required
@never_cache
def forgotten(request: HttpRequest) -> HttpResponse:
    """It answers the same whether or not an account has the address."""
    if not ways.takes_passwords():
        return refusal(request, "no_passwords", 200)
    if not mail.is_set_up():
        return refusal(request, "ask_for_link", 200)
    form = forms.ForgottenForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(
            request, "registration/form.html", {"form": form, "heading": "forgotten", "button": "mail_link"}
        )
    address = form.cleaned_data["email"].lower()
    if not ratelimit.consume(request, action="reset_password", key=address):
        return refusal(request, "error_limited", 429)
    key = links.ask_for(address)
    problem = mail.send_link(key, mail.link_url(request, key), wording.language_of(request)) if key else None
    if problem:
        log.error("A link for a forgotten password was not mailed. %s", problem)
    return refusal(request, "link_mailed", 200)


@login_not_required
@never_cache
def follow(request: HttpRequest, key: str) -> HttpResponse:
    """Opening it uses nothing up, since mail filters open links too."""
    link = links.find(key)
    if link is None:
        return refusal(request, "link_ended", 410)
    is_sent = request.method == "POST" and ways.takes_passwords()
    form = forms.ChoosePasswordForm(request.POST if is_sent else None, user=link.user)
    if not form.is_valid():
        context = {"form": forms.in_our_words(form), "person": link.user, "key": key}
        return render(request, "registration/link.html", context | ways.offered())
    if not links.use(link, form.cleaned_data["password1"]):
        return refusal(request, "link_ended", 410)
    end_earlier_session(request)
    messages.success(request, wording.say(request, "password_chosen"))
    return redirect("login")  # which still asks for the second factor
