"""Which questionnaire a letter's code opens, and new codes if the key to the old ones is lost.

Once a code is given out, its questionnaire stays whatever is published later.

A code is given out when its letter is opened, downloaded as CSV or marked as sent, or when a page or the API
shows it while self-response is on. It gets the questionnaire in `self_response_form`, or else the open one
that was created last.
"""

from collections.abc import Sequence

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from core.actions import audit
from core.models import Study
from core.problems import InputError, Problem
from core.unavailable import Unavailable
from surveys.models import Case, FormVersion, Purpose, Questionnaire
from surveys.models.case import new_code
from surveys.models.letter_key import KeyLost, LetterKey, current_cipher, read_key


class CodeForms:
    """A study's questionnaires as its codes see them. One for back-checks is never among them."""

    def __init__(self, study: Study) -> None:
        published = study.questionnaires.filter(pk__in=FormVersion.objects.values("questionnaire"))
        self.all = {form.pk: form for form in published.exclude(purpose=Purpose.BACK_CHECK).defer("draft")}
        self.open = {pk: form for pk, form in self.all.items() if form.is_open}
        self.named = (study.settings.get("collection") or {}).get("self_response_form")
        fitting = [form for form in self.open.values() if not self.named or form.form_id == self.named]
        self.for_new_letters = fitting[-1] if fitting else None

    def of(self, case: Case) -> Questionnaire | None:
        """The settings can turn a code to another form if its letter is unsent, or its own is closed."""
        own = self.all.get(case.letter_form_id or 0)
        if own and own.is_open and (case.invited_at or not self.named):
            return own
        if own and not self.named:
            return None
        return self.for_new_letters


def offered_to(case: Case) -> FormVersion | None:
    form = CodeForms(case.study).of(case)
    return form.latest() if form else None


def give_out_codes(study: Study, cases: QuerySet[Case], anew: bool = True) -> None:
    """Note the questionnaire that these codes open now.

    With `anew` they are being printed, so an unsent one whose questionnaire has closed gets an open one.
    """
    forms = CodeForms(study)
    if forms.for_new_letters is None:
        return
    unbound = ~Q(letter_form__in=list(forms.all))
    if forms.named:
        unbound |= Q(invited_at=None)
    elif anew:
        unbound |= Q(invited_at=None) & ~Q(letter_form__in=list(forms.open))
    changing = study.cases.filter(unbound, pk__in=cases.values("pk")).exclude(
        letter_form=forms.for_new_letters
    )
    if changing.exists():  # most calls change nothing, and need not wait for other writers
        changing.update(letter_form=forms.for_new_letters)


def show_codes(study: Study, case_ids: Sequence[int]) -> None:
    """A working code that a page or the API has shown may be on its way to the household."""
    if (study.settings.get("collection") or {}).get("self_response"):
        give_out_codes(study, study.cases.filter(pk__in=case_ids), anew=False)


def keep_sent_codes(study: Study) -> None:
    """Before the open questionnaires change: for letters that were sent with none noted."""
    give_out_codes(study, study.cases.exclude(invited_at=None), anew=False)


def key_problem() -> Problem | None:
    """For `hearthcount check`, which may meet a database that has not been migrated."""
    if LetterKey._meta.db_table not in connection.introspection.table_names():
        return None
    try:
        for row in LetterKey.objects.all():
            read_key(row)
    except Unavailable as error:
        return error.problems[0]
    return None


@transaction.atomic
def replace_lost_codes() -> int:
    """Returns how many cases got a new code. A store that is only out of reach changes nothing."""
    row = LetterKey.objects.select_for_update().first()
    if row is None or not _is_lost(row):
        raise InputError(Problem("The key to the letter codes is not lost.", "Nothing was changed."))
    row.delete()
    cipher = current_cipher()
    codes = [(cipher.encrypt(new_code()), pk) for pk in Case.objects.values_list("pk", flat=True)]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {Case._meta.db_table} SET code = %s WHERE id = %s", codes)
    for study in Study.objects.filter(pk__in=Case.objects.values("study")):
        audit.record("letter codes replaced", user=None, study=study, cases=study.cases.count())
    return len(codes)


def _is_lost(row: LetterKey) -> bool:
    try:
        read_key(row)
    except KeyLost:
        return True
    return False
