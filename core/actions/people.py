"""Accounts, roles and tokens."""

import secrets

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from core.access import studies_for
from core.actions import audit
from core.actions.tokens import issue_token, revoke_token  # noqa: F401 (offered here since 0.1)
from core.models import AuditEvent, Membership, Role, Study
from core.problems import InputError, Problem, suggestion
from core.stale import refuse_stale
from core.study_state import author_of

# What the audit trail records of a person in a study, and how a stale page is told of it.
CHANGES = {
    "role granted": "{person} was given the role {role}",
    "role withdrawn": "{person} lost the role {role}",
    "password reset": "{person} was given a new password",
    "invited": "{person} was invited",
    "reset link made": "{person} was given a link",
    "second factor reset": "the second factor of {person} was reset",
    "second factor rule changed": "the rule for second factors was changed",
}


def state_of_people(study: Study) -> str:
    """For the field `seen`: the newest change to anyone's roles or sign-in."""
    return str(study.events.filter(action__in=CHANGES).values_list("pk", flat=True).first() or 0)


def changes_since(study: Study, seen: str) -> QuerySet[AuditEvent]:
    since = int(seen) if seen.isdecimal() and len(seen) < 19 else 0
    return study.events.filter(action__in=CHANGES, pk__gt=since).select_related("user").order_by("pk")


def _lock(study_id: int, username: str, seen: str | None) -> Study:
    """Raises StaleWrite if this person has changed since `seen`. Changes to other people do not count."""
    study = Study.objects.select_for_update(no_key=True).get(pk=study_id)
    if seen is not None:
        told = [
            f"Meanwhile, {CHANGES[event.action].format(**event.details)} by {author_of(event)}."
            for event in changes_since(study, seen)
            if event.details.get("person") == username
        ]
        if told:
            refuse_stale(seen, state_of_people(study), " ".join(told))
    return study


def find_user(username: str) -> User:
    if person := User.objects.filter(username=username, is_active=True).first():
        return person
    remedy = "Check the spelling, or add the person on a study's People page or with `hearthcount grant`."
    raise InputError(Problem("There is no such person.", remedy, value=username))


def new_password() -> str:
    """About 80 bits, without the characters that are mistaken for one another."""
    return "-".join(
        "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(4)
    )


@transaction.atomic
def grant_role(
    *, study: Study, username: str, role: str, user: User | None, seen: str | None = None
) -> str | None:
    """Give a role, creating the account if there is none. Returns a new account's first password."""
    if role not in Role.values:
        raise InputError(Problem("There is no such role.", suggestion(role, Role.values), value=role))
    _lock(study.pk, username, seen)
    person, password = User.objects.filter(username=username.replace("\0", " ")).first(), None
    if person is None:
        try:
            User(username=username).clean_fields(exclude=["password"])
        except ValidationError:
            remedy = "Use up to 150 letters, digits and @ . + - _, without spaces."
            raise InputError(Problem("This cannot be a username.", remedy, value=username)) from None
        if similar := User.objects.filter(username__iexact=username).first():
            raise InputError(
                Problem("This differs from a username by case alone.", f"Write {similar}.", value=username)
            )
        person = User.objects.create_user(username, password=(password := new_password()))
    if study.memberships.get_or_create(user=person, role=role)[1]:
        audit.record("role granted", user=user, study=study, person=username, role=role)
    return password


@transaction.atomic
def withdraw_role(*, membership: Membership, user: User | None, seen: str | None = None) -> None:
    study = _lock(membership.study_id, membership.user.username, seen)
    if not study.memberships.filter(pk=membership.pk).exists():
        return  # another request held the lock, and withdrew it
    if membership.role == Role.ADMIN and study.memberships.filter(role=Role.ADMIN).count() == 1:
        raise InputError(Problem("This is the study's only admin.", "Make someone else an admin first."))
    audit.record(
        "role withdrawn", user=user, study=study, person=membership.user.username, role=membership.role
    )
    membership.delete()


def may_hand_over(user: User, person: User) -> bool:
    """Whoever hands over a password or a link can use it, so it must open nothing that is new to them."""
    elsewhere = person.memberships.exclude(study__in=studies_for(user, "manage"))
    return user.is_active and (user.is_superuser or not (person.is_superuser or elsewhere.exists()))


def lock_for_handover(membership: Membership, user: User, seen: str | None) -> User:
    """The person of this role, if `user` may change how they sign in. Call it inside a transaction."""
    _lock(membership.study_id, membership.user.username, seen)
    person = User.objects.get(pk=membership.user_id)
    if not may_hand_over(user, person):
        remedy = (
            "Ask a superuser, or whoever looks after this installation: "
            "they can run `hearthcount changepassword` or `hearthcount account`."
        )
        raise InputError(Problem(f"{person} also works in a study where you are no admin.", remedy))
    if person == user:
        raise InputError(Problem("This is your own account.", "Change it on your account page."))
    return person


@transaction.atomic
def reset_password(*, membership: Membership, user: User, seen: str | None = None) -> str:
    person = lock_for_handover(membership, user, seen)
    person.set_password(password := new_password())
    person.save(update_fields=["password"])
    audit.record("password reset", user=user, study=membership.study, person=person.username)
    return password
