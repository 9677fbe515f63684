"""What every request meets: a limit on its size, the Content-Security-Policy, and a line in the log."""

import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render

from core.wording import language_of

LARGEST_REQUEST = 2**30
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A chart styles its shapes inline, and runs nothing.
DRAWING_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
log = logging.getLogger("hearthcount.requests")


def refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """It reads neither session nor database."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    context = {"problems": [message], "status": status, "in_language": language_of(request)}
    return render(None, "400.html", context, status=status)


class GuardMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._respond = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        response = _refused(request) or self._respond(request)
        drawing = response.get("Content-Type", "").startswith("image/svg")
        response.setdefault("Content-Security-Policy", DRAWING_POLICY if drawing else POLICY)
        response.setdefault("Cache-Control", "private, no-cache")
        # The route's pattern is logged, since an address can hold a token, a letter code or a name.
        route = request.resolver_match.route if request.resolver_match else "(no route)"
        if (route, response.status_code) != ("health/", 200):
            elapsed_ms = 1000 * (time.perf_counter() - started)
            log.info("%s /%s %d %.0f ms", request.method, route, response.status_code, elapsed_ms)
        return response


def _refused(request: HttpRequest) -> HttpResponse | None:
    if stated_length(request) > LARGEST_REQUEST:
        advice = "Pack a table with gzip, or leave out the columns that the study does not use."
        return refusal(request, 413, f"An upload may have 1 GB. {advice}")
    if "\0" in request.path:
        return refusal(request, 404, "No address has a null character. Check the link.")
    return None


def stated_length(request: HttpRequest) -> int:
    stated = str(request.META.get("CONTENT_LENGTH") or "")[:18]
    return int(stated) if stated.isdecimal() else 0
