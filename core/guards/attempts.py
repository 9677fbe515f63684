"""The limit on guessing letter codes. Only failures count, so ordinary use never meets them."""

import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from core.models import FailedAttempt

WINDOW = timedelta(minutes=15)
WAIT = "Too many wrong attempts. Wait 15 minutes and try again."
RETRY_AFTER = {"Retry-After": str(WINDOW.seconds)}


@dataclass(frozen=True)
class Limit:
    about: str
    most: int

    @property
    def key(self) -> str:
        """No network address is stored."""
        return salted_hmac("attempts", self.about.encode(errors="replace"), algorithm="sha256").hexdigest()


def reached(limits: Sequence[Limit]) -> bool:
    recent = FailedAttempt.objects.filter(at__gt=timezone.now() - WINDOW)
    return any(recent.filter(key=limit.key).count() >= limit.most for limit in limits)


def note_failure(limits: Sequence[Limit]) -> None:
    FailedAttempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()
    FailedAttempt.objects.bulk_create(FailedAttempt(key=limit.key) for limit in limits)


def of_code(request: HttpRequest) -> list[Limit]:
    return [Limit(f"code {client(request)}", 20)]


def client(request: HttpRequest) -> str:
    """Only the last forwarded address is our own proxy's word. An IPv6 subscriber has a whole /64."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.HEARTHCOUNT_URL else ""
    given = forwarded.rpartition(",")[2].strip() or str(request.META.get("REMOTE_ADDR", ""))
    try:
        address = ipaddress.ip_address(given)
    except ValueError:
        return given
    if isinstance(address, ipaddress.IPv6Address):
        return str(address.ipv4_mapped or ipaddress.ip_network((address, 64), strict=False))
    return given
