"""The health endpoint, and the answer to a request that an outage stopped."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.guards import parts
from core.guards.middleware import refusal
from core.wording import language_of

OUTAGES = (OperationalError, InterfaceError, OSError)
UNAVAILABLE = (
    "The server cannot reach its database or its disk just now. Keep what you sent, and try again soon."
)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception, wherever that arose."""
    if not isinstance(sys.exception(), OUTAGES):
        return render(None, "500.html", {"in_language": language_of(request)}, status=500)
    response = refusal(request, 503, UNAVAILABLE)
    response["Retry-After"] = "30"
    return response


@login_not_required
@never_cache
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    """503 means that no interview can be stored. Without the store, those that have no files still can."""
    works = {"database": True, "disk": not parts.disk(), "broker": not parts.broker()}
    try:
        works["worker"] = not parts.workers()
        works["store"] = parts.store_answers()
        queued = parts.queued_jobs()
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "down", **works, "database": False}, status=503)
    return JsonResponse(
        {"status": "ok" if all(works.values()) else "degraded", **works, "queued_jobs": queued}
    )
