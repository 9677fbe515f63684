"""The audit events that say when a study, or one of its households, was erased."""

from datetime import datetime

from django.db.models import Max, QuerySet

from core.models import AuditEvent, Study

STUDY_ERASED, HOUSEHOLD_ERASED = "study erased", "household erased"


def erasures(study: Study) -> QuerySet[AuditEvent]:
    """Of both kinds, the newest first."""
    return study.events.filter(action__in=(STUDY_ERASED, HOUSEHOLD_ERASED))


def study_erased_at(study: Study) -> datetime | None:
    """When the whole study was last erased."""
    latest: datetime | None = study.events.filter(action=STUDY_ERASED).aggregate(at=Max("at"))["at"]
    return latest
