"""One's own account page, with its tokens."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import user_of
from core.actions.tokens import MOST_DAYS, issue_token, revoke_token


class TokenForm(forms.Form):
    label = forms.CharField(max_length=80, required=False)
    days = forms.IntegerField(min_value=1, max_value=MOST_DAYS, required=False)
    read_only = forms.BooleanField(required=False)


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, key = user_of(request), None
    form = TokenForm(request.POST if request.method == "POST" else None, auto_id="%s")
    if form.is_valid():
        key = issue_token(person=user, user=user, **form.cleaned_data)
        form = TokenForm(auto_id="%s")
    tokens = user.tokens.filter(revoked_at=None)
    context = {"key": key, "form": form, "tokens": tokens, "most_days": MOST_DAYS}
    return render(request, "core/account.html", context, status=400 if form.errors else 200)


@require_POST
def revoke(request: HttpRequest, token_id: int) -> HttpResponse:
    user = user_of(request)
    revoke_token(token=get_object_or_404(user.tokens, pk=token_id), user=user)
    return redirect("account")
