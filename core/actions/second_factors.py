"""Who must have a second factor, and resetting one whose phone is lost."""

from collections.abc import Iterable
from dataclasses import dataclass

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection, transaction

from core.actions import audit
from core.actions.people import changes_since, lock_for_handover, state_of_people
from core.models import Membership, SecondFactorRule, Study
from core.problems import InputError, Problem
from core.stale import refuse_stale

RULES = {
    "nobody": "Only those who choose to",
    "office": "Everyone but interviewers",
    "everyone": "Everyone",
}
# A superuser is an admin of every study. Each request asks this, and the ORM would take longer to write it.
_STANDING = """
    SELECT
        (SELECT id FROM mfa_authenticator WHERE user_id = %(person)s AND type = 'totp'),
        EXISTS (
            SELECT 1 FROM core_secondfactorrule AS required
            LEFT JOIN core_membership AS held
                ON held.study_id = required.study_id AND held.user_id = %(person)s
            WHERE %(superuser)s OR held.role <> 'interviewer'
                OR (held.role = 'interviewer' AND required.of_interviewers)
        )
"""


@dataclass(frozen=True)
class Standing:
    authenticator_id: int | None
    required: bool


def standing_of(person: User) -> Standing:
    with connection.cursor() as cursor:
        cursor.execute(_STANDING, {"person": person.pk, "superuser": person.is_superuser})
        authenticator_id, by_a_study = cursor.fetchone()
    return Standing(authenticator_id, bool(by_a_study) or settings.HEARTHCOUNT_REQUIRE_SECOND_FACTOR)


def enrolled(person_ids: Iterable[int]) -> set[int]:
    """Those of them who have set up an authenticator app."""
    apps = Authenticator.objects.filter(user__in=person_ids, type=Authenticator.Type.TOTP)
    return set(apps.values_list("user_id", flat=True))


def rule_of(study: Study) -> str:
    rule = SecondFactorRule.objects.filter(study=study).first()
    if rule is None:
        return "nobody"
    return "everyone" if rule.of_interviewers else "office"


@transaction.atomic
def require(*, study: Study, of_whom: str, user: User | None, seen: str | None = None) -> None:
    if of_whom not in RULES:
        raise InputError(
            Problem("There is no such rule.", f"Choose from: {', '.join(RULES)}.", value=of_whom)
        )
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    before = rule_of(study)
    if of_whom == before:
        return
    if seen is not None and changes_since(study, seen).filter(action="second factor rule changed").exists():
        what_changed = f"Meanwhile, the rule was changed to: {RULES[before].lower()}."
        refuse_stale(seen, state_of_people(study), what_changed)
    SecondFactorRule.objects.filter(study=study).delete()
    if of_whom != "nobody":
        SecondFactorRule.objects.create(study=study, of_interviewers=of_whom == "everyone")
    audit.record("second factor rule changed", user=user, study=study, of_whom=of_whom)


@transaction.atomic
def reset(*, membership: Membership, user: User, seen: str | None = None) -> None:
    remove(person=lock_for_handover(membership, user, seen), user=user, study=membership.study)


@transaction.atomic
def remove(*, person: User, user: User | None, study: Study | None = None) -> None:
    """The app and the recovery codes go, and with them every session that was opened by either."""
    deleted, _ = Authenticator.objects.filter(user=person).delete()
    if not deleted:
        raise InputError(Problem(f"{person} has no second factor.", "Nothing was changed."))
    audit.record("second factor reset", user=user, study=study, person=person.username)
