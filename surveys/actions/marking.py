"""Say which of a questionnaire's questions are personal."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.db import transaction

from core.actions import audit
from core.problems import InputError, Problem, suggestion
from surveys.actions.questionnaires import StaleDraft
from surveys.exchange.verdicts import verdicts_of
from surveys.forms.design.marks import with_marks
from surveys.models import Questionnaire


def mark_questions(
    *, questionnaire: Questionnaire, revision: int, personal: Mapping[str, bool], user: User | None
) -> None:
    """`personal` is by path. The marks go into the draft, and hold for every version without publishing."""
    if revision != questionnaire.revision:
        raise StaleDraft
    known = verdicts_of(questionnaire, with_draft=True)
    problems = [
        Problem("There is no such question.", suggestion(path, known), key="personal", value=path)
        for path in personal
        if path not in known
    ]
    if problems:
        raise InputError(*problems)
    changes = {path: mark for path, mark in personal.items() if mark != known[path].mark}
    if not changes:
        return
    sheets = with_marks(questionnaire.draft, changes)
    with transaction.atomic():
        # Of two changes made on one revision, only the first finds a row to update.
        seen = Questionnaire.objects.filter(pk=questionnaire.pk, revision=revision)
        if not seen.update(draft=sheets, revision=revision + 1):
            raise StaleDraft
        audit.record(
            "questions marked",
            user=user,
            study=questionnaire.study,
            form=questionnaire.form_id,
            personal=[path for path, mark in changes.items() if mark],
            not_personal=[path for path, mark in changes.items() if not mark],
        )
    questionnaire.draft, questionnaire.revision = sheets, revision + 1
