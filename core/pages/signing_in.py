"""Signing in, with a limit on wrong passwords, and changing one's password."""

from typing import Any

from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy

from core import wording
from core.guards import attempts

YEAR_SECONDS = 365 * 24 * 3600


class LimitedForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        assert self.request is not None
        limits = attempts.of_login(self.request, self.cleaned_data.get("username", ""))
        if attempts.reached(limits):
            raise ValidationError(attempts.WAIT, code="limited")
        try:
            return super().clean()
        except ValidationError:
            attempts.note_failure(limits)
            raise


class LoginView(auth.LoginView):
    form_class = LimitedForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """A language that is chosen here holds on the pages that follow, and on the tablet page."""
        response = super().get(request, *args, **kwargs)
        if (chosen := request.GET.get("language", "")) in wording.LANGUAGES:
            response.set_cookie(wording.COOKIE, chosen, max_age=YEAR_SECONDS, samesite="Lax")
        return response

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        if not form.has_error("__all__", "limited"):
            return super().form_invalid(form)
        context = self.get_context_data(form=form)
        return self.render_to_response(context, status=429, headers=attempts.RETRY_AFTER)


class PasswordView(SuccessMessageMixin, auth.PasswordChangeView):  # type: ignore[type-arg]
    template_name = "registration/password.html"
    success_url = reverse_lazy("account")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password2"].help_text = ""  # its label says enough
        return form

    def get_success_message(self, cleaned_data: dict[str, str]) -> str:
        return wording.say(self.request, "password_changed")
