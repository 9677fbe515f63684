"""Corrections. The submission stays as it came; each is a record of its own, with its author and reason.

A correction belongs to its revision, and a later revision with another answer is flagged. Correcting the
household's id to that of a case links the interview to it. A photo that is taken out stays with the revision
that brought it, and is not exported.
"""

import re
from contextlib import suppress

from django.contrib.auth.models import User

from core.actions import audit
from core.problems import InputError, Problem
from surveys.actions.checking import locked, renew
from surveys.actions.reviewing import move, next_state, require_whole, require_words
from surveys.checks.revision import REMOVED, Revision
from surveys.forms.answers import question_path
from surveys.forms.breaches import is_typed_in, quoted, wrong_choice
from surveys.forms.datatypes import as_stored, meanings, misfit
from surveys.forms.filling import Filling
from surveys.forms.mapping import LINK
from surveys.forms.values import RuleError
from surveys.models import Correction, Interview


class AmbiguousNumber(InputError):
    """Such as 1.200. `meanings` has the numbers that it may stand for, as they can be typed."""

    meanings: list[str]


def correct(
    *, interview: Interview, path: str, value: str, reason: str, user: User | None, seen: str | None = None
) -> Correction:
    """A value outside the form's limits is taken and flagged, as it may be the truth.

    With the path of a repeat instance, `removed` strikes it out and an empty value puts it back.
    """
    with locked(interview) as stored:
        next_state("correct", stored, seen)
        require_whole(stored)
        revision = Revision(stored)
        if revision.is_instance(path):
            before, after = revision.corrected.get(path, ""), value
            if after not in (REMOVED, ""):
                raise InputError(
                    Problem("This is a repeat's entry.", f'Give "{REMOVED}", or nothing to keep it.')
                )
        else:
            before, after = revision.filling.given.get(path, ""), _accepted(revision.filling, path, value)
        if after == before:
            raise InputError(Problem("That is the answer already.", "Give another, or leave it."))
        correction = revision.submission.corrections.create(
            path=path, before=before, after=after, reason=require_words(reason, "reason"), author=user
        )
        audit.record("interview corrected", user=user, study=stored.study, interview=stored.pk, path=path)
        names_household = any(each.target == LINK and each.path == path for each in revision.form.sources)
        if names_household and stored.study.cases.filter(household_id=after).exists():
            move(stored, after, user)
        renew(stored)
    return correction


def why_fixed(filling: Filling, path: str) -> str:
    """Why no value can be put at this path, or nothing."""
    node = filling.rules.schema.questions.get(question_path(path))
    if node is None or path not in filling.elements or path.startswith("meta/"):
        return "The interview has no such question."
    if not filling.is_asked(path):
        return "The form skips this question after the other answers."
    if filling.rules.is_redone(node.path) and (path, "calculate") not in filling.faults:
        return "This is calculated from other answers."
    if node.type == "binary":
        return "A file cannot be replaced here."
    return (
        ""
        if is_typed_in(node) or "calculate" in node.rules or filling.given.get(path)
        else "This takes no answer."
    )


def _accepted(filling: Filling, path: str, typed: str) -> str:
    node = filling.rules.schema.questions.get(question_path(path))
    clearing = not typed.strip() and filling.given.get(path) and not path.startswith("meta/")
    if clearing and not (node and filling.rules.is_redone(node.path)):
        return ""
    if (why := why_fixed(filling, path)) or node is None:
        raise InputError(Problem(why, "Correct the answers that it follows from, or return the interview."))
    if re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", typed):
        raise InputError(Problem("The answer holds a control character.", "Type it again."))
    if numbers := meanings(node, typed):
        message = f"{quoted(typed.strip())} can be read in two ways, so it is not a number that can be saved."
        error = AmbiguousNumber(Problem(message, f"Write {numbers[0]} or {numbers[1]}."))
        error.meanings = numbers
        raise error
    if not (answer := as_stored(node, typed)):
        return ""
    if wanted := misfit(node, answer):
        numeric = node.type in ("int", "decimal")
        remedy = (
            "Write it without a unit or a thousands mark, such as 1200 or 1,2." if numeric else "Correct it."
        )
        raise InputError(Problem(f"{quoted(typed)} is not {wanted}.", remedy))
    with suppress(RuleError):  # the check flags a list that cannot be evaluated
        if why := wrong_choice(filling, path, answer):
            raise InputError(Problem(why, "Choose one that is offered."))
    return answer
