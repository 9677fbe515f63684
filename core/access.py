"""What each role may do. Pages and API both find their studies and runs here."""

from dataclasses import dataclass
from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.signals import request_finished
from django.db.models import Q, QuerySet
from django.dispatch import receiver
from django.http import Http404
from django.shortcuts import get_object_or_404

from core import own_classes
from core.catalogues import CATALOGUE
from core.models import Role, Run, Study
from core.models.run import RunQuerySet, State

RIGHTS: dict[str, set[str]] = {
    "enter": set(Role),
    "collect": {Role.INTERVIEWER, Role.SUPERVISOR, Role.STATISTICIAN, Role.ADMIN},  # send interviews
    "fieldwork": {Role.SUPERVISOR, Role.STATISTICIAN, Role.ADMIN},  # questionnaires, cases, all answers
    "review": {Role.SUPERVISOR, Role.ADMIN},  # assign, approve, return and correct
    "read": {Role.SUPERVISOR, Role.STATISTICIAN, Role.COMPILER, Role.ADMIN},  # published results
    "report": {Role.STATISTICIAN, Role.COMPILER, Role.ADMIN},  # mark the scenarios that are reported
    "analyse": {Role.STATISTICIAN, Role.ADMIN},  # settings, tables, runs and household rows
    "manage": {Role.ADMIN},  # people
}
# A row for each role that the person has in the study, or one row with no role.
# Every submission makes this query, and the ORM would take longer to write it than to run it.
_STUDY_WITH_EACH_ROLE = """
    SELECT study.*, membership.role
    FROM core_study AS study
    LEFT JOIN core_membership AS membership ON membership.study_id = study.id AND membership.user_id = %s
    WHERE study.slug = %s
"""


@dataclass(frozen=True)
class Access:
    """One person in one study. Templates ask `"analyse" in access.rights`."""

    user: User
    study: Study
    roles: frozenset[str]

    @classmethod
    def of(cls, user: User, study: Study) -> "Access":
        roles = set(study.memberships.filter(user=user).values_list("role", flat=True))
        return cls(user, study, frozenset(roles | ({Role.ADMIN} if user.is_superuser else set())))

    @property
    def rights(self) -> set[str]:
        return {right for right, roles in RIGHTS.items() if roles & self.roles}

    @property
    def sees_households(self) -> bool:
        return "analyse" in self.rights

    @property
    def shows_fieldwork(self) -> bool:
        """Its tabs are spared only those who can bring them back, by choosing another checklist."""
        return self.study.shows_fieldwork or "analyse" not in self.rights

    def require(self, right: str) -> "Access":
        if right not in self.rights:
            roles = " or ".join(sorted(RIGHTS[right]))
            raise PermissionDenied(f"This needs the role {roles} in {self.study}. Ask the study's admin.")
        return self


def user_of(request: Any) -> User:
    """Every page and endpoint has already turned away those who are not signed in."""
    return cast(User, request.user)


def studies_for(user: User, right: str = "enter") -> QuerySet[Study]:
    if user.is_superuser:
        return Study.objects.all()
    return Study.objects.filter(pk__in=user.memberships.filter(role__in=RIGHTS[right]).values("study"))


def runs_for(user: User) -> RunQuerySet:
    published = Q(study__in=studies_for(user, "read"), published_at__isnull=False)
    visible = Run.objects.filter(published | Q(study__in=studies_for(user, "analyse")))
    return visible.select_related("study").newest_first()


def may_create_studies(user: User) -> bool:
    return user.is_superuser or studies_for(user, "analyse").exists()


def require_creator(user: User) -> None:
    if not may_create_studies(user):
        raise PermissionDenied("Studies are created by statisticians and admins.")


def study_access(request: Any, slug: str, right: str = "enter") -> Access:
    user = user_of(request)
    found: list[Any] = list(Study.objects.raw(_STUDY_WITH_EACH_ROLE, [user.pk, slug]))
    roles = {study.role for study in found if study.role} | ({Role.ADMIN} if user.is_superuser else set())
    if not (found and roles):
        raise Http404("There is no such study, or you have no role in it.")
    use_catalogue_of(found[0])
    return Access(user, found[0], frozenset(roles)).require(right)


def run_access(request: Any, run_id: int, right: str = "read") -> tuple[Run, Access]:
    run = get_object_or_404(runs_for(user_of(request)), pk=run_id)
    use_catalogue_of(run)
    return run, Access.of(user_of(request), run.study).require(right)


def finished_run_access(request: Any, run_id: int) -> tuple[Run, Access]:
    """For a page of results, which a run has only once it is done."""
    run, access = run_access(request, run_id)
    if run.state != State.DONE:
        raise Http404("This run has no results.")
    return run, access


def use_catalogue_of(owner: Study | Run) -> None:
    """Until the request ends, labels, colours and choices take in this study's or run's own classes."""
    own_classes.use(own_classes.catalogue_with(owner.settings.get("catalogue")))


@receiver(request_finished)
def _leave_catalogue(**signalled: Any) -> None:
    own_classes.use(CATALOGUE)
