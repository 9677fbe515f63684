"""Keep a study's planned erasure in step with the date in its settings."""

from django.contrib.auth.models import User
from django.utils import timezone

from core.access import Access
from core.actions import audit
from core.models import Study
from core.problems import InputError, Problem

KEY = ("study", "erase_on")


def require_admin(study: Study, user: User | None) -> None:
    """Others may change the settings, but only an admin erases."""
    if user and "manage" not in Access.of(user, study).rights:
        remedy = "Leave it as it was, or ask the study's admin."
        raise InputError(Problem("Only an admin changes the date of erasure.", remedy, key=".".join(KEY)))


def plan_anew(study: Study, user: User | None, from_file: bool) -> None:
    """For a study whose date has just changed. The caller holds its lock.

    A coming date that somebody typed holds as it is. Any other waits for the sweep to begin its notice, so
    the notice cannot pass while the service is down.
    """
    day = study.erase_on
    study.erasure_due = day if day and day > timezone.localdate() and not from_file else None
    study.erasure_mailed_at = study.erasure_attended_at = study.erasure_done_at = None
    study.save(update_fields=["erasure_due", "erasure_mailed_at", "erasure_attended_at", "erasure_done_at"])
    audit.record(
        "erasure planned" if day else "erasure called off", user=user, study=study, date=str(day or "")
    )
