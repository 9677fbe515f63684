"""allauth's forms under our field names, and the forms with which an admin makes a link."""

from typing import Any

from allauth.account import forms as account
from allauth.core import context
from allauth.mfa.totp import forms as totp
from allauth.mfa.totp.internal.auth import SECRET_SESSION_KEY
from django import forms
from django.contrib.auth.forms import UsernameField
from django.core.exceptions import ValidationError

from core.accounts import ways
from core.wording import LANGUAGES, words_in

# The names in the page, which scripts and password managers know. They are also the keys of the labels.
NAMES = {
    "login": "username",
    "oldpassword": "old_password",
    "password1": "new_password1",
    "password2": "new_password2",
}


class OurNames(forms.Form):
    def add_prefix(self, field_name: str) -> str:
        return NAMES.get(field_name, field_name)


class NewPassword(OurNames):
    def clean(self) -> dict[str, Any]:
        """allauth's error has no code, by which it could be translated."""
        first, second = self.cleaned_data.get("password1"), self.cleaned_data.get("password2")
        if first and second and first != second:
            self.add_error("password2", ValidationError("The passwords differ.", code="password_mismatch"))
        return self.cleaned_data


class LoginForm(OurNames, account.LoginForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"] = UsernameField(max_length=150, widget=forms.TextInput({"autofocus": True}))


class ChangePasswordForm(NewPassword, account.ChangePasswordForm):  # type: ignore[misc]
    pass


class ChoosePasswordForm(NewPassword, account.ResetPasswordKeyForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """It takes `user`, whose password it is."""
        super().__init__(*args, **kwargs)


class SetUpForm(totp.ActivateTOTPForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """A phone may reload the page on coming back from the app, so the secret must stay the same."""
        session = context.request.session
        earlier = session.get(SECRET_SESSION_KEY)
        super().__init__(*args, **kwargs)
        if earlier:
            self.secret = session[SECRET_SESSION_KEY] = earlier


class ForgottenForm(forms.Form):
    email = forms.EmailField(max_length=254)


def in_our_words(form: Any) -> Any:
    """Takes off allauth's English hints. The template gives a new password its own."""
    for name, field in form.fields.items():
        field.widget.attrs.pop("placeholder", None)
        if name != "password1":
            field.help_text = ""
    return form


class LinkForm(forms.Form):
    address = forms.EmailField(label="Email address", max_length=254, required=False)
    language = forms.ChoiceField(
        label="Language of the mail",
        choices=lambda: [(code, words_in(code)["language_name"]) for code in LANGUAGES],
        required=False,
    )


class FirstSignInForm(LinkForm):
    by_link = forms.BooleanField(required=False)

    def wants_link(self) -> bool:
        return bool(
            self.cleaned_data["by_link"] or self.cleaned_data["address"] or not ways.takes_passwords()
        )
