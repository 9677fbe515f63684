"""allauth's pages for signing in and for one's password, in our words, and the overview of one's sign-in."""

from typing import Any

from allauth.account import views as account
from allauth.account.adapter import get_adapter
from allauth.account.decorators import reauthentication_required
from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django.views.generic import FormView

from core import wording
from core.access import user_of
from core.accounts import forms, identities, ways
from core.actions import links, second_factors
from core.guards import attempts
from core.guards.repeats import note_refusal

YEAR_SECONDS = 365 * 24 * 3600


class OurPage(FormView):  # type: ignore[type-arg]
    """Goes before a view of allauth. `extra_context` names the words: `heading`, `lead` and `button`."""

    template_name = "registration/form.html"

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        form = forms.in_our_words(context["form"])
        if form.errors:
            note_refusal(self.request)  # counting the attempt was a write, but nothing was done
        if any(form.has_error(name, "limited") for name in form.errors):
            options |= {"status": 429, "headers": attempts.RETRY_AFTER}
        response = super().render_to_response(
            context | dict(self.extra_context or {}) | ways.offered(), **options
        )
        response["Cache-Control"] = "private, no-store"
        return response


class LoginView(OurPage, account.LoginView):  # type: ignore[misc]
    template_name = "registration/login.html"
    form_class = forms.LoginForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """A language that is chosen here holds on the pages that follow, and on the tablet page."""
        response = super().get(request, *args, **kwargs)
        chosen = request.GET.get("language", "")
        if chosen in wording.LANGUAGES:
            response.set_cookie(wording.COOKIE, chosen, max_age=YEAR_SECONDS, samesite="Lax")
        return response

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not ways.takes_passwords():
            return identities.refusal(request, "no_passwords", 403)
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        end_earlier_session(self.request)
        return super().form_valid(form)


def end_earlier_session(request: HttpRequest) -> None:
    """Else the last person on a shared device would still be signed in at the next one's second factor."""
    if auth.SESSION_KEY in request.session:
        request.user = auth.get_user(request)  # the gate may have hidden them
        auth.logout(request)


class PasswordView(OurPage, account.PasswordChangeView):  # type: ignore[misc]
    form_class = forms.ChangePasswordForm
    success_url = reverse_lazy("account")
    extra_context = {"heading": "change_password", "button": "change_it"}

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not _has_password(request):
            return identities.refusal(request, "no_passwords", 200)
        return super().dispatch(request, *args, **kwargs)


class ConfirmPage(OurPage):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not get_adapter().get_reauthentication_methods(request.user):  # neither password nor app
            return redirect("mfa_index")
        return super().dispatch(request, *args, **kwargs)


class ConfirmView(ConfirmPage, account.ReauthenticateView):  # type: ignore[misc]
    extra_context = {"heading": "confirm_identity", "button": "go_on"}


def _has_password(request: HttpRequest) -> bool:
    return ways.takes_passwords() and user_of(request).has_usable_password()


@never_cache
def overview(request: HttpRequest) -> HttpResponse:
    person = user_of(request)
    context = {
        "has_second_factor": second_factors.enrolled([person.pk]),
        "has_password": _has_password(request),
        "address": links.address_of(person),
        "identity": identities.identity_of(person),
    }
    return render(request, "registration/overview.html", context | ways.offered())


@require_POST
@reauthentication_required  # type: ignore[untyped-decorator]
def remove(request: HttpRequest) -> HttpResponse:
    """Takes a way into the account away, but never the last."""
    way = request.POST.get("way")
    if way == "address":
        links.remove_address(user_of(request))
    elif way == "identity" and _has_password(request):
        identities.disconnect(user_of(request))
    return redirect("mfa_index")
