"""The words of the form pages, in each of their languages.

They are in fixtures/tablet. A script takes one with `t("sign_in")`, and a template with `{% say "sign_in"
%}`. The language is the one chosen on the sign-in page or in the menu, or else the browser's. What the
server, the form engine or the browser says of a fault stays in English.
"""

from core.wording import LANGUAGES, language_of, read_words

__all__ = ["LANGUAGES", "language_of", "wording"]


def wording() -> dict[str, dict[str, str]]:
    return {code: read_words(code) for code in LANGUAGES}
