"""The words of the form pages, in each of their languages."""

from core.wording import LANGUAGES, language_of, read_words

__all__ = ["LANGUAGES", "language_of", "wording"]


def wording() -> dict[str, dict[str, str]]:
    return {code: read_words(code) for code in LANGUAGES}
