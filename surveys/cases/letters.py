"""Invitation and reminder letters, and the lists that go with them.

The wording is in fixtures/letters.toml. Households that refused, have answered or proved ineligible get no
letter, unless the list is filtered by their status.
"""

import ipaddress
import tomllib
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from urllib.parse import urlsplit

from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.safestring import SafeString

from core import downloads
from core.access import Access
from core.actions import audit
from core.addresses import public_url
from core.models import Study
from core.paths import FIXTURES
from core.problems import listing
from core.qr import qr_svg
from core.sheets import safe_csv
from core.studyfile.sections.collection import Collection
from core.tables.names import code
from surveys.actions.letter_codes import CodeForms, give_out_codes
from surveys.cases.selection import Selection
from surveys.cases.status import ANSWERED, status
from surveys.models import Case, Outcome

RESPOND = "/s/"  # it is on paper, so it can never move
WINDOW_LINES, WINDOW_LETTERS = 6, 38  # what letters.css leaves room for


@cache
def wordings() -> dict[str, dict[str, str]]:
    return tomllib.loads((FIXTURES / "letters.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Letter:
    case: Case
    language: str
    words: dict[str, str]
    title: str
    text: str
    recipient: list[str]
    has_address: bool
    url: str

    @property
    def code(self) -> str:
        return printed(self.case.code)

    @property
    def qr(self) -> SafeString:
        return qr_svg(self.url)


@dataclass(frozen=True)
class Recipients:
    cases: QuerySet[Case]
    left_out: dict[str, int]  # how many, by the reason in words


def recipients(cases: QuerySet[Case], whatever_their_status: bool = False) -> Recipients:
    """Those of the cases that may still answer. An erased household never gets a letter."""
    kept = Q(erased_at=None)
    reasons = {"erased": ~kept}
    if not whatever_their_status:
        reasons = {
            "refused": kept & Q(standing=Outcome.REFUSED),
            "finished": kept & Q(standing__in=ANSWERED),
            "ineligible": kept & Q(standing=Outcome.INELIGIBLE),
            **reasons,
        }
    cases = cases.annotate(standing=status())
    counts = cases.aggregate(**{reason: Count("pk", filter=test) for reason, test in reasons.items()})
    for test in reasons.values():
        cases = cases.exclude(test)
    return Recipients(cases, {reason: count for reason, count in counts.items() if count})


def printed(letter_code: str) -> str:
    return "-".join(letter_code[start : start + 4] for start in range(0, len(letter_code), 4))


def write_letter(request: HttpRequest, case: Case, kind: str, settings: Collection) -> Letter:
    """`kind` is invitation or reminder."""
    language = _own_language(case) if _own_language(case) in wordings() else settings.letter_language
    words = wordings()[language]
    own = settings.letter_text if kind == "invitation" else settings.reminder_text
    text = own if own and language == settings.letter_language else words[kind]
    name, address = (case.contact.name, case.contact.address) if hasattr(case, "contact") else ("", "")
    lines = [line.strip() for line in address.replace("\n", ",").split(",") if line.strip()]
    url = public_url(request, f"{RESPOND}{case.code}/")
    recipient = [name or words["resident"], *lines]
    return Letter(case, language, words, words[f"{kind}_title"], text, recipient, bool(lines), url)


def _own_language(case: Case) -> str:
    word = next((value for key, value in case.register.items() if code(key) == "language"), "").lower()
    return next((key for key, words in wordings().items() if words["name"].lower() == word), word)


def cautions(study: Study, settings: Collection, address: str, letters: list[Letter]) -> list[str]:
    """What would spoil these letters once they are in the post."""
    found = []
    if not settings.self_response:
        found.append(
            "Self-response is off, so the codes will not work. Turn it on in the Fieldwork settings."
        )
    found += _form_cautions(CodeForms(study), [letter.case for letter in letters])
    if _is_loopback(urlsplit(address).hostname or ""):
        found.append(
            f"The letters point to {address}, which opens on this computer alone. "
            "Have HEARTHCOUNT_URL set to the service's public address before you print."
        )
    if not settings.letter_sender or not settings.letter_contact:
        found.append("The letters lack a sender or a contact. Give both in the Fieldwork settings.")
    faults = {
        "These cases have no address": [each for each in letters if not each.has_address],
        "The address may not fit the window for": [each for each in letters if _too_long(each.recipient)],
        "There is no letter in the language of these cases, so they get the study's": [
            each for each in letters if _own_language(each.case) not in ("", each.language)
        ],
    }
    found += [f"{what}: {listing(each.case for each in some)}." for what, some in faults.items() if some]
    if translated := sorted({each.words["name"] for each in letters if "translation" in each.words}):
        found.append(f"The wording in {listing(translated)} is machine-translated. Have a speaker read it.")
    return found


def _form_cautions(forms: CodeForms, cases: list[Case]) -> list[str]:
    if not forms.open:
        return ["No questionnaire is published and open, so there is nothing to answer yet."]
    opened = {case: forms.of(case) for case in cases}
    found = []
    if dead := [case for case, form in opened.items() if form is None]:
        found.append(
            f"The questionnaire of these codes is not open: {listing(dead)}. Open it, or name an open one "
            "in the Fieldwork settings."
        )
    titles = sorted({f"{form.title} ({form.form_id})" for form in opened.values() if form})
    if titles and len(forms.open) > 1:
        found.append(
            f"Several questionnaires are open. These codes open {listing(titles)}. For letters that are "
            "not yet marked as sent, you can name another in the Fieldwork settings."
        )
    return found


def _too_long(lines: list[str]) -> bool:
    return sum(-(-len(line) // WINDOW_LETTERS) for line in lines) > WINDOW_LINES


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def case_list(
    request: HttpRequest,
    access: Access,
    selection: Selection,
    cases: QuerySet[Case],
    name: str,
    via: str = "page",
) -> HttpResponse:
    """A CSV file for phoning round, or for a printing house."""
    give_out_codes(access.study, cases)
    contact = [f"contact__{field}" for field in ("name", "address", "phone")]
    shown = ["pk", "household_id", *contact, "interviewer__username", "status"]
    found = cases.annotate(status=status()).values_list(
        *shown, "register", "invited_at", "reminded_at", "code"
    )
    address = public_url(request, RESPOND)
    rows = [
        [
            *cells,
            selection.strata.of(register),
            _day(invited),
            _day(reminded),
            printed(str(key)),
            f"{address}{key}/",
        ]
        for _, *cells, register, invited, reminded, key in found
    ]
    header = "household_id name address phone interviewer status stratum invited reminded code link"
    audit.record_reading("cases downloaded", access, via, **audit.listed("case", [row[0] for row in found]))
    return downloads.attachment(name, safe_csv(header.split(), rows))


def _day(moment: datetime | None) -> str:
    return timezone.localdate(moment).isoformat() if moment else ""
