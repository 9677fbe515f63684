"""The health endpoint, and the answer to a request that an outage stopped."""

import shutil
import sys
from datetime import timedelta

from celery import current_app
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.guards.middleware import refusal
from core.models import Job, State, WorkerSign
from core.wording import language_of

OUTAGES = (OperationalError, InterfaceError, OSError)
UNAVAILABLE = (
    "The server cannot reach its database or its disk just now. Keep what you sent, and try again soon."
)
LEAST_FREE_BYTES = 2**30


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
    """503 means that no interview can be stored. Without a broker or a worker they still can."""
    parts = {"database": True, "disk": shutil.disk_usage(settings.HOME).free >= LEAST_FREE_BYTES}
    parts["broker"] = _broker_answers()
    lately = timezone.now() - timedelta(seconds=settings.HEARTHCOUNT_SILENT_SECONDS)
    try:
        parts["worker"] = WorkerSign.objects.filter(at__gt=lately).exists()
        queued = Job.objects.filter(state=State.QUEUED).count()
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "down", **parts, "database": False}, status=503)
    return JsonResponse(
        {"status": "ok" if all(parts.values()) else "degraded", **parts, "queued_jobs": queued}
    )


def _broker_answers() -> bool:
    try:
        with current_app.connection_for_write(transport_options={"socket_timeout": 2}) as broker:
            broker.ensure_connection(max_retries=0, timeout=2)
    except Exception:  # each transport has errors of its own
        return False
    return True
