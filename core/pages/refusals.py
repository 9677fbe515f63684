"""Show an action's refusal, or its warnings, on the page that the person returns to."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from core.actions.checking import NotUsableYet
from core.guards.repeats import note_refusal
from core.problems import InputError
from core.stale import StaleWrite
from core.unavailable import Unavailable


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        note_refusal(request)
        messages.error(request, str(error))


def report_saved(request: HttpRequest, done: str, warnings: Sequence[str], note: str = "") -> None:
    """`done` is a sentence without its full stop. It stands alone only if the study can be used."""
    if any(isinstance(warning, NotUsableYet) for warning in warnings):
        messages.warning(request, f"{done}, but the study is not ready yet. {note}".strip())
    else:
        messages.success(request, f"{done}. {note}".strip())
    for warning in warnings:
        messages.warning(request, warning)


def status_of(error: InputError | None) -> int:
    """For a page that is shown again with its refusal, if it has one."""
    if error is None:
        return 200
    if isinstance(error, Unavailable):
        return 503
    return 409 if isinstance(error, StaleWrite) else 400


def kept_state(request: HttpRequest, current: str, error: InputError | None) -> str:
    """The `seen` of a form. Sent back, it keeps its old state until it has said what changed since then."""
    return current if isinstance(error, StaleWrite) else request.POST.get("seen", current)


class RefusalMiddleware(MiddlewareMixin):
    """Bad input that a page did not expect, such as a filter edited in the address, is still explained."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, InputError):
            return None
        status = status_of(error)
        return render(request, "400.html", {"problems": error.lines(), "status": status}, status=status)
