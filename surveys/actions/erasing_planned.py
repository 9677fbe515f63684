"""Erase a study on its date. The workers' sweep finds what is due, and a task does the slow part."""

import logging
from datetime import date, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.db.models import Q, QuerySet
from django.utils import timezone

from core.actions import audit
from core.actions.erasure_date import KEY
from core.actions.studies import revise_study
from core.jobs.broker import celery_app
from core.models import Role, Study
from core.models.run import UNFINISHED
from core.stale import refuse_stale
from core.studyfile.schema import with_value
from surveys.actions.erasing import erase_study

RETRY = timedelta(minutes=15)  # after a lost message, a dead worker or a failure
log = logging.getLogger(__name__)


def plan_erasure(*, study: Study, day: date | None, user: User | None, seen: str | None = None) -> None:
    """None calls it off. `seen` is the date that the page showed, or empty if it showed none."""
    if day == study.erase_on:
        return
    refuse_stale(seen, str(study.erase_on or ""), "The date of erasure was changed meanwhile.")
    section = with_value(study.settings, KEY, day and str(day))["study"]
    section = {key: value for key, value in section.items() if value is not None}
    revise_study(study=study, sections={"study": section}, contents={}, user=user)


def sweep() -> None:
    now = timezone.now()
    for study in _planned():
        # Each update finds its row only once, however many workers sweep, and not if the date has changed.
        unchanged = _planned().filter(
            pk=study.pk, settings__study__erase_on=study.settings["study"]["erase_on"]
        )
        if study.erasure_due is None:
            study.erasure_due = study.erasure_day
            if not unchanged.filter(erasure_due=None).update(erasure_due=study.erasure_due):
                continue
        is_free = Q(erasure_attended_at=None) | Q(erasure_attended_at__lt=now - RETRY)
        if (_is_due(study) or _recipients(study)) and unchanged.filter(is_free).update(
            erasure_attended_at=now
        ):
            try:
                celery_app().send_task("surveys.tasks.attend_to_erasure", [study.pk], retry=False)
            except Exception:
                log.warning("The broker does not answer, so the erasure of study %s waits.", study.pk)
                unchanged.update(erasure_attended_at=None)


def restart_notices() -> list[Study]:
    """After a restore, since the date may have been moved or called off since the backup."""
    _planned().update(erasure_due=None, erasure_mailed_at=None, erasure_attended_at=None)
    return list(_planned())


def attend(study_id: int) -> None:
    """Nothing is raised, as Celery would log the error's text, which can quote a household's row."""
    try:
        study = _planned().filter(pk=study_id).first()
        if study is None:
            return
        unchanged = _planned().filter(pk=study.pk, erasure_due=study.erasure_due)
        if _is_due(study):
            erased = erase_study(study=study, user=None)
            if unchanged.update(erasure_done_at=timezone.now()):
                audit.record("planned erasure done", user=None, study=study, left=erased.left)
        elif recipients := _recipients(study):
            where = f"{settings.HEARTHCOUNT_URL}{study.get_absolute_url()}erasure/"
            advice = "To move the date or call it off, open People, then Erase personal data"
            text = f"{study.erasure_notice}\n\n{advice}{f': {where}' if settings.HEARTHCOUNT_URL else '.'}\n"
            send_mail(f"Personal data of {study} will be erased", text, None, recipients)
            unchanged.update(erasure_mailed_at=timezone.now(), erasure_attended_at=None)
    except Exception:
        log.exception(
            "The planned erasure of study %s, or its warning, failed and will be tried again.", study_id
        )


def _planned() -> QuerySet[Study]:
    with_date = Study.objects.filter(settings__study__erase_on__isnull=False, erasure_done_at=None)
    return with_date.exclude(settings__study__erase_on=None)


def _is_due(study: Study) -> bool:
    """A run that is under way may finish first."""
    has_come = study.erasure_due is not None and study.erasure_due <= timezone.localdate()
    return has_come and not study.runs.filter(state__in=UNFINISHED).exists()


def _recipients(study: Study) -> list[str]:
    """The admins who are still to be warned by mail. Django's own default for the host is no choice."""
    has_mail = settings.EMAIL_HOST and settings.is_overridden("EMAIL_HOST")  # type: ignore[misc]
    if not has_mail or study.erasure_mailed_at or not study.erasure_warning:
        return []
    admins = study.memberships.filter(role=Role.ADMIN).values("user")
    people = User.objects.filter(Q(pk__in=admins) | Q(is_superuser=True), is_active=True).exclude(email="")
    return sorted(set(people.values_list("email", flat=True)))
