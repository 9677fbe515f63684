"""Whoever may no longer collect gives their addresses back. `core` withdraws roles, and knows no cases."""

from typing import Any

from django.db.models.signals import post_delete
from django.dispatch import receiver

from core.access import Access
from core.models import Membership


@receiver(post_delete, sender=Membership)
def _free_cases(instance: Membership, origin: object, **signalled: Any) -> None:
    if not isinstance(origin, Membership):
        return  # the study or the account is being deleted, and its cases go or are freed with it
    person, study = instance.user, instance.study
    if "collect" not in Access.of(person, study).rights:
        study.cases.filter(interviewer=person).update(interviewer=None)
        study.back_checks.filter(checker=person, submissions=None).update(checker=None)
