"""The language of the replies that ODK Collect shows.

A device cannot be relied on to name its language in a request, so its address does: /odk/<token>.et.
That holds also when the token has been revoked, or the database is out of reach.
"""

from django.http import HttpRequest

from core.wording import LANGUAGES, language_of, words_in

# The words for a refusal that has no code of its own. surveys/static/surveys/tablet/server.js has the same.
BY_STATUS = {403: "not_allowed", 404: "not_found", 413: "too_much_sent", 429: "too_often", 503: "unavailable"}


def key_in(language: str, token: str) -> str:
    """The part of a device's address that follows /odk/."""
    return f"{token}.{language}" if language in LANGUAGES and language != "en" else token


def token_of(key: str) -> str:
    token, _, ending = key.rpartition(".")
    return token if ending in LANGUAGES else key


def told(request: HttpRequest, status: int, code: str, english: str) -> str:
    """A reply's message in the device's language. The English one may give more detail."""
    key = request.resolver_match.kwargs["key"] if request.resolver_match else ""
    ending = key.rpartition(".")[2]
    language = ending if ending in LANGUAGES else language_of(request)
    if language == "en":
        return english
    words = words_in(language)
    return f"{words[code or BY_STATUS.get(status, 'unreadable')]} ({words['machine_translated']})"
