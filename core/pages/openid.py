"""To the OpenID provider and back. core/accounts/identities.py decides whose account that opens."""

import logging
from typing import Any

from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers.openid_connect import views
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from core.accounts import ways
from core.accounts.identities import refusal
from core.actions import links
from core.pages.signing_in import end_earlier_session

# The provider is away, or its description is no JSON or lacks an address.
PROVIDER_FAULTS = (OSError, KeyError)
log = logging.getLogger(__name__)


@login_not_required
@never_cache
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    purpose = {}
    if "link" in request.POST:
        link = links.find(request.POST["link"])
        if link is None:
            return refusal(request, "link_ended", 410)
        purpose["link"] = link.pk
    if ways.provider_name():
        end_earlier_session(request)
    return _to_provider(request, purpose)


@never_cache
@require_POST
@reauthentication_required  # type: ignore[untyped-decorator]
def connect(request: HttpRequest) -> HttpResponse:
    return _to_provider(request, {"connect": request.user.pk})


def _to_provider(request: HttpRequest, purpose: dict[str, Any]) -> HttpResponse:
    """By a page that moves on, since our Content-Security-Policy lets no form's redirect leave the site."""
    if not ways.provider_name():
        return redirect("login")
    provider = get_adapter().get_provider(request, ways.PROVIDER_ID)
    try:
        onward = provider.redirect(request, "login", next_url=get_next_redirect_url(request), data=purpose)
    except PROVIDER_FAULTS:
        return _unreachable(request)
    return render(request, "registration/to_provider.html", {"url": onward["Location"]} | ways.offered())


@login_not_required
@never_cache
@require_GET
def callback(request: HttpRequest, provider_id: str) -> Any:
    if not ways.provider_name():
        return redirect("login")
    try:
        return views.callback(request, provider_id)
    except PROVIDER_FAULTS:
        return _unreachable(request)


def _unreachable(request: HttpRequest) -> HttpResponse:
    log.exception("The OpenID provider cannot be used. Check HEARTHCOUNT_OIDC_ISSUER.")
    return refusal(request, "provider_failed", 502)
