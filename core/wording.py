"""The words that interviewers and respondents see, in each of their languages.

fixtures/tablet/<language>.toml has those of the tablet page, which gets them all. <language>.server.toml
has those that only the server writes: the pages around the tablet's, and replies to ODK Collect.
"""

import tomllib
from functools import cache

from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header

from core.models import Role
from core.paths import FIXTURES

LANGUAGES = ("en", "et", "fi", "lv", "ru", "sv")
COOKIE = "language"  # the sign-in page and the tablet page both set it, and both read it


@cache
def read_words(name: str) -> dict[str, str]:
    words: dict[str, str] = tomllib.loads((FIXTURES / "tablet" / f"{name}.toml").read_text("utf-8"))["words"]
    return words


@cache
def words_in(language: str) -> dict[str, str]:
    return read_words(language) | read_words(f"{language}.server")


def language_of(request: HttpRequest) -> str:
    """The one in the address, else the one chosen earlier, else the browser's. It reads no database."""
    accepted = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    try:
        asked = request.GET.get("language", "")
    except TooManyFieldsSent:  # the page that says so needs a language too
        asked = ""
    wanted = [asked, request.COOKIES.get(COOKIE, ""), *(code.partition("-")[0] for code, _ in accepted)]
    return next((code for code in wanted if code in LANGUAGES), "en")


def page_language(request: HttpRequest) -> str:
    """The office's pages are in English, so whoever has a role there gets no page in two languages."""
    if "page_language" not in vars(request):
        language = language_of(request)
        vars(request)["page_language"] = "en" if language != "en" and _works_in_office(request) else language
    return str(vars(request)["page_language"])


def say(request: HttpRequest, key: str) -> str:
    return words_in(page_language(request))[key]


def _works_in_office(request: HttpRequest) -> bool:
    user = getattr(request, "user", None)  # an error can come before the session is read
    if user is None or not user.is_authenticated:
        return False
    return bool(user.is_superuser or user.memberships.exclude(role=Role.INTERVIEWER).exists())
