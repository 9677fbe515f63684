"""allauth's pages for the authenticator app and the recovery codes, in our words."""

from typing import Any
from urllib.parse import urlencode

from allauth.account.utils import get_next_redirect_url
from allauth.mfa.base import views as base
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views import View

from core.access import user_of
from core.accounts.forms import SetUpForm
from core.actions import second_factors
from core.pages.signing_in import ConfirmPage, OurPage
from core.qr import qr_svg

ASK_FOR_CODE = {"heading": "second_factor", "lead": "factor_ask", "button": "go_on"}


class CodeView(base.AuthenticateView):  # type: ignore[misc]
    """The step after the password or the provider."""

    template_name = OurPage.template_name

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "code" not in request.POST:  # allauth would take it for a security key's answer
            return redirect("mfa_authenticate")
        return super().post(request, *args, **kwargs)

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        return OurPage(request=self.request, extra_context=ASK_FOR_CODE).render_to_response(
            context, **options
        )


class ConfirmView(ConfirmPage, base.ReauthenticateView):  # type: ignore[misc]
    extra_context = ASK_FOR_CODE


class SetUpView(OurPage, totp.ActivateTOTPView):  # type: ignore[misc]
    template_name = "registration/set_up.html"
    form_class = SetUpForm
    extra_context = {"heading": "factor_set_up", "button": "go_on"}

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if _is_enrolled(request):  # as by the Back button, which allauth would answer by offering removal
            return redirect("mfa_index")
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        required = second_factors.standing_of(user_of(self.request)).required
        return context | {"qr": qr_svg(context["totp_url"]), "required": required}

    def get_success_url(self) -> str:
        return f"{reverse('mfa_view_recovery_codes')}?{urlencode({'next': _afterwards(self.request)})}"


class OnceEnrolled(View):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return super().dispatch(request, *args, **kwargs) if _is_enrolled(request) else redirect("mfa_index")


class RemoveView(OnceEnrolled, OurPage, totp.DeactivateTOTPView):  # type: ignore[misc]
    extra_context = {"heading": "second_factor", "lead": "factor_remove_help", "button": "take_away"}


class NewCodesView(OnceEnrolled, OurPage, recovery.GenerateRecoveryCodesView):  # type: ignore[misc]
    extra_context = {"heading": "recovery_codes", "lead": "new_codes_help", "button": "new_codes"}


class CodesView(OnceEnrolled, recovery.ViewRecoveryCodesView):  # type: ignore[misc]
    template_name = "registration/recovery_codes.html"

    def get_context_data(self, **kwargs: Any) -> Any:
        return super().get_context_data(**kwargs) | {"afterwards": _afterwards(self.request)}


def _is_enrolled(request: HttpRequest) -> bool:
    return bool(second_factors.enrolled([user_of(request).pk]))


def _afterwards(request: HttpRequest) -> str:
    return str(get_next_redirect_url(request) or reverse("mfa_index"))
