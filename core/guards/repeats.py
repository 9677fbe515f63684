"""A form that is sent twice, by a double click, a reload or the Back button, is carried out once.

Django masks the CSRF token anew each time that it draws a page. So the token, the address and the fields
together name one sending of one form, and the same entries on a page that was opened again are a new one.
The first request to store that name runs the view. Any other waits for it, and is told that it is done.

The name is kept only if the form changed something. After a refusal, a failure, a preview or a download
it is given up, and the same request runs again.

What is stored is a keyed hash of the form, the time, and the address that the answer led to: no page,
password, token or name. Records older than two weeks are deleted when the next form arrives, and backups
leave them out. If the server was stopped in the middle of the first request, the repeat is not carried out,
and asks the person to look whether the change is there.
"""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.conf import settings
from django.contrib import messages
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import salted_hmac

from core.access import study_access
from core.models import SentForm
from core.wording import say

LONGEST_WAIT_SECONDS = 30
LOOK_SECONDS = 0.1


@dataclass
class Sending:
    """What became of one request. It has a `key` once it is the one that carries its form out."""

    key: str = ""
    wrote: bool = False
    refused: bool = False

    def watch(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        """Django passes each query through this."""
        if self.key and sql.lstrip()[:6].upper() in ("INSERT", "UPDATE", "DELETE"):
            self.wrote = True
        return execute(sql, *arguments)


def note_refusal(request: HttpRequest) -> None:
    """For a refusal whose answer has no error status, so that the form can be sent again."""
    if sending := getattr(request, "sending", None):
        sending.refused = True


class RepeatMiddleware:
    """It comes after the checks of the CSRF token and of who is signed in."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._respond = get_response

    def __call__(self, request: Any) -> HttpResponseBase:
        if request.method != "POST":
            return self._respond(request)
        request.sending = sending = Sending()
        with connection.execute_wrapper(sending.watch):
            response = self._respond(request)  # an exception in the view has become a response by now
        if sending.key:
            # The answer may hold a new password, so it goes out even if the database has just failed.
            with suppress(Error):
                _settle(request, sending, response)
        return response

    def process_view(
        self, request: Any, view: Callable[..., Any], arguments: Any, address: dict[str, Any]
    ) -> HttpResponse | None:
        if request.method != "POST" or not is_guarded(view) or "csrfmiddlewaretoken" not in request.POST:
            return None
        key = _key_of(request)
        # By then the person has had to sign in again, which ends the tokens of all earlier pages.
        expired = timezone.now() - timedelta(seconds=settings.SESSION_COOKIE_AGE)
        SentForm.objects.filter(at__lt=expired).delete()
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while True:
            # Of two requests at the same moment, the primary key lets one create the row.
            sent, is_first = SentForm.objects.get_or_create(key=key)
            if is_first:
                request.sending.key = key
                return None
            if sent.done or time.monotonic() >= deadline:
                return _answer_repeat(request, sent, address.get("slug"))
            time.sleep(LOOK_SECONDS)


def is_guarded(view: Callable[..., Any]) -> bool:
    """Not the API and ODK, which send no forms, nor signing in, whose repeat needs its own cookie."""
    return not getattr(view, "csrf_exempt", False) and getattr(view, "login_required", True)


def _key_of(request: HttpRequest) -> str:
    """The fields are hashed and not the body, since a browser parts them by a new boundary each time."""
    files = []
    for field, uploaded in request.FILES.lists():
        for file in uploaded:
            digest = hashlib.sha256()
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
            files.append([field, file.name, digest.hexdigest()])
    sent = [request.user.pk, request.get_full_path(), sorted(request.POST.lists()), files]
    return salted_hmac("repeats", json.dumps(sent), algorithm="sha256").hexdigest()


def _settle(request: HttpRequest, sending: Sending, response: HttpResponseBase) -> None:
    record = SentForm.objects.filter(key=sending.key)
    is_download = response.has_header("Content-Disposition")  # all that it writes is an audit event
    if sending.wrote and response.status_code < 400 and not sending.refused and not is_download:
        record.update(done=True, location=_without_entries(response.get("Location", ""), request))
    else:
        record.delete()


def _entries(request: HttpRequest) -> dict[str, Any]:
    return request.POST.dict() | request.GET.dict()


def _without_entries(location: str, request: HttpRequest) -> str:
    """A list's address can carry a search for a name. What the request brought is left empty here."""
    address, entries, pairs = urlsplit(location), _entries(request), []
    for name, value in parse_qsl(address.query):
        moved_on = value.isdecimal() and value not in entries.get(name, "").split()  # such as the next page
        pairs.append((name, value if name not in entries or moved_on else ""))
    return address._replace(query=urlencode(pairs)).geturl()


def _with_entries(location: str, request: HttpRequest) -> str:
    """A repeat brings the same entries, and so fills in what `_without_entries` left empty."""
    address, entries = urlsplit(location), _entries(request)
    pairs = [
        (name, value or entries[name]) for name, value in parse_qsl(address.query, keep_blank_values=True)
    ]
    return address._replace(query=urlencode(pairs)).geturl()


def _answer_repeat(request: HttpRequest, sent: SentForm, slug: str | None) -> HttpResponse:
    if sent.location:
        messages.warning(request, say(request, "repeated"))
        return HttpResponseRedirect(_with_entries(sent.location, request))
    # The first answer was a page, which may have shown a secret or a household, and so was not kept.
    context = {"access": study_access(request, slug) if slug else None, "done": sent.done}
    return render(request, "core/repeated.html", context, status=200 if sent.done else 409)
