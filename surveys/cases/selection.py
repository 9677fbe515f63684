"""The filters of the case list. Bulk changes follow them, so one that is not understood is refused."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from core.models import Study
from core.problems import InputError, Problem, suggestion
from surveys.actions.cases import collectors
from surveys.cases.status import STATUSES, status, to_remind, with_status
from surveys.cases.strata import Strata
from surveys.models import Case
from surveys.models.case import CODE_LENGTH, CODE_LETTERS

NOBODY = "(nobody)"  # no username has brackets
NO_POSITION = "(none)"
LETTERS = {
    "not_invited": "Not invited",
    "invited": "Invited",
    "unanswered": "Invited, no answer",
    "not_reminded": "No answer, not reminded",
    "reminded": "Reminded",
}
FILTERS = {
    "q": "Words of the household id, name, address or phone, or a letter's code.",
    "status": f"One of: {', '.join(STATUSES)}.",
    "stratum": "A stratum's name, as the dashboard gives it.",
    "interviewer": f"A username, or {NOBODY}.",
    "letter": f"One of: {', '.join(LETTERS)}.",
    "area": f"South, west, north and east in degrees, with commas between, or {NO_POSITION} for no position.",
}
MOST_WORDS = 8


@dataclass(frozen=True)
class Selection:
    study: Study
    given: Mapping[str, str]

    @cached_property
    def chosen(self) -> dict[str, str]:
        texts = {name: self.given.get(name, "").replace("\0", "").strip() for name in FILTERS}
        return {name: text for name, text in texts.items() if text}

    @property
    def query(self) -> str:
        return urlencode(self.chosen)

    @cached_property
    def strata(self) -> Strata:
        return Strata(self.study)

    @cached_property
    def interviewers(self) -> list[str]:
        """With those who have lost their role but still hold cases."""
        holding = self.study.cases.values("interviewer")
        people = User.objects.filter(Q(pk__in=collectors(self.study)) | Q(pk__in=holding))
        return [NOBODY, *people.order_by("username").values_list("username", flat=True)]

    def cases(self) -> QuerySet[Case]:
        cases = self.study.cases.all()
        if text := self.chosen.get("q"):
            cases = cases.filter(_matching(text[:200]))
        if "status" in self.chosen:
            cases = with_status(cases, self._one_of("status", STATUSES))
        if "stratum" in self.chosen:
            cases = self.strata.keep(cases, self._one_of("stratum", self.strata.spellings))
        if "interviewer" in self.chosen:
            name = self._one_of("interviewer", self.interviewers)
            cases = cases.filter(Q(interviewer=None) if name == NOBODY else Q(interviewer__username=name))
        if "area" in self.chosen:
            cases = cases.filter(_in_area(self.chosen["area"]))
        if "letter" in self.chosen:
            cases = {
                "not_invited": cases.filter(invited_at=None),
                "invited": cases.exclude(invited_at=None),
                "unanswered": to_remind(cases),
                "not_reminded": to_remind(cases).filter(reminded_at=None),
                "reminded": cases.exclude(reminded_at=None),
            }[self._one_of("letter", LETTERS)]
        return cases

    def _one_of(self, name: str, choices: Collection[str]) -> str:
        if (word := self.chosen[name]) not in choices:
            remedy = suggestion(word, choices) if choices else "Leave this filter out."
            raise InputError(Problem(f"There is no such {name}.", remedy, key=name, value=word))
        return word


def detailed(cases: QuerySet[Case]) -> QuerySet[Case]:
    """With `status`, and what a row of a list shows."""
    return cases.select_related("contact", "interviewer").annotate(status=status())


def _in_area(text: str) -> Q:
    if text == NO_POSITION:
        return Q(contact__latitude=None)
    remedy = "Give south, west, north and east in degrees, such as 58.3,26.6,58.4,26.8."
    refusal = InputError(Problem("This is no area.", remedy, key="area", value=text))
    try:
        south, west, north, east = map(float, text.split(","))
    except ValueError:
        raise refusal from None
    if not (-90 <= south <= north <= 90 and -180 <= west <= east <= 180):
        raise refusal
    return Q(contact__latitude__range=(south, north), contact__longitude__range=(west, east))


def _matching(text: str) -> Q:
    fields = ("household_id", "contact__name", "contact__address", "contact__phone")
    every_word = Q()
    for word in sorted(text.split()[:MOST_WORDS], key=lambda word: not word.isdigit()):
        test = "contains" if word.isdigit() else "icontains"  # the cheap one goes first
        # SQLite folds the case of ASCII letters alone.
        forms = [word] if word.isascii() else [word, word.lower(), word.upper(), word.title()]
        every_word &= Q(*((f"{f}__{test}", form) for f in fields for form in forms), _connector=Q.OR)
    code = "".join(filter(str.isalnum, text)).upper()
    could_be_a_code = len(code) == CODE_LENGTH and set(code) <= set(CODE_LETTERS)  # else no key is needed
    return every_word | Q(code=code) if could_be_a_code else every_word
