"""Bytes to text. A Windows code page leaves no mark, so it is told by the words that it would give."""

import codecs
import re

from core.tables.refusal import refusal, setting
from core.tables.source import TableFile

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
ESTONIAN = "[a-zõäöüšž]+"
NORDIC_OR_GERMAN = "[a-zåäöüéßæø]+"
LATVIAN = "[a-zāčēģīķļņšūž]+"
LITHUANIAN = "(?:[a-ząčėįšūž]|ę(?=s|$)|ų(?=j|$))+"
# Latvian ā ē ī ū č ļ share their bytes with â ç î û è ï, which French allows only beside certain letters.
FRENCH = "(?:[a-zéàêëôùœ]|â(?=[tcgmnlp])|ç(?=[aou])|î(?=[tlnm])|û(?=[trl])|è(?=[^aeiou])|(?<=[ao])ï)+"
SPANISH = "[a-záéíóúñü]+"
WORDS = {
    "cp1257": re.compile("|".join([ESTONIAN, LATVIAN, LITHUANIAN, NORDIC_OR_GERMAN])),
    "cp1252": re.compile("|".join([ESTONIAN, NORDIC_OR_GERMAN, FRENCH, SPANISH])),
    "cp1251": re.compile("[а-яёіїєґ]+|[a-z]+"),
}
# Those that a refusal shows. Central European has no words above, so it is never guessed.
CODE_PAGES = {
    "cp1257": "Baltic",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
}
SIGNS = "°²³½€§№„“”‘«»…×±µ©•"
JOINERS = re.compile("[\xa0\xad–—’´·]")
ONLY_LETTERS = bytes(byte if byte > 127 or chr(byte).isalpha() else 32 for byte in range(256))
# Two-byte Latin and Cyrillic letters. Text in a code page hardly ever forms several of them.
UTF8_LETTER = re.compile(rb"[\xc3-\xc5\xd0\xd1][\x80-\xbf]")


def decode(file: TableFile, content: bytes) -> str:
    return _decoded(file, content)[0]


def encoding_of(file: TableFile, content: bytes) -> str:
    return _decoded(file, content)[1]


def _decoded(file: TableFile, content: bytes) -> tuple[str, str]:
    encoding = _marked(content) or _stated(file, content) or _unmarked_utf16(content)
    if not encoding and b"\0" in content:
        message = "The file holds a zero byte, so it is damaged or is not a table."
        row = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise refusal(file, message, "Save it again as CSV, XLSX, XLS or ODS.", row)
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff"), encoding or "utf-8"
    except UnicodeDecodeError as error:
        row = content[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
        if encoding:
            remedy = f"Save it as CSV UTF-8, or correct {setting(file, 'encoding')}."
            raise refusal(file, f"The file is not valid {encoding}.", remedy, row, "encoding") from None
        if _partly_utf8(content):
            message = "The file is partly UTF-8, and this row is in another encoding or is cut short."
            raise refusal(file, message, "Retype the row's letters and save it as CSV UTF-8.", row) from None
        page = _code_page(file, content, row)
        return content.decode(page), page


def _marked(content: bytes) -> str | None:
    return next((name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)


def _stated(file: TableFile, content: bytes) -> str | None:
    stated, key = file.reading.encoding, setting(file, "encoding")
    if not stated:
        return None
    try:
        "a".encode(stated)
    except (LookupError, ValueError):
        remedy = f"Set {key} to utf-8, utf-16, cp1257, cp1252, cp1250 or cp1251."
        raise refusal(file, f"There is no encoding called {stated}.", remedy, key="encoding") from None
    name = codecs.lookup(stated).name
    if (
        not name.startswith("utf")
        and _partly_utf8(content)
        and "\ufffd" not in content.decode(errors="replace")
    ):
        message = f"The file is UTF-8, and reading it as {stated} would garble its letters."
        raise refusal(file, message, f"Remove {key}.", key="encoding")
    return (_unmarked_utf16(content) or name) if name == "utf-16" else name


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators have a zero high byte, so the zeros fall on one side."""
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) < max(2, len(content[:4000]) / 20) or min(even, odd) * 10 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _foreign_words(content: bytes) -> list[bytes]:
    return sorted(word for word in set(content.translate(ONLY_LETTERS).split()) if not word.isascii())


def _partly_utf8(content: bytes) -> bool:
    if not UTF8_LETTER.search(content):
        return False
    words = (word.decode(errors="replace") for word in _foreign_words(content) if UTF8_LETTER.search(word))
    return any("\ufffd" not in word and len(word) > 2 for word in words)


def _plausible(text: str, page: str) -> bool:
    for part in JOINERS.split(text):
        word = part.strip(SIGNS)
        if not word:
            continue
        if not WORDS[page].fullmatch(word.lower()):
            return False
        if page != "cp1251":
            only_accents = len(word) > 2 and not re.search("[A-Za-z]", word)
            odd_capital = not word.isupper() and any(c.isupper() and not c.isascii() for c in word[1:])
            if only_accents or odd_capital:
                return False
    return True


def _code_page(file: TableFile, content: bytes, row: int) -> str:
    words = _foreign_words(content)
    readings = {page: [word.decode(page, "replace") for word in words] for page in WORDS}
    readings = {page: texts for page, texts in readings.items() if "\ufffd" not in "".join(texts)}
    odd = {page: sum(not _plausible(text, page) for text in texts) for page, texts in readings.items()}
    fewest = min(odd.values(), default=0)
    best = [page for page in odd if odd[page] == fewest]
    agreed = len({tuple(readings[page]) for page in best}) == 1
    if agreed and fewest * 4 <= len(words):
        return best[0]
    telling = (
        word
        for word in words
        if len({word.decode(page) for page in best}) > 1
        or (agreed and not _plausible(word.decode(best[0]), best[0]))
    )
    word = max(
        list(telling) or words,
        key=lambda each: len({each.decode(page, "replace") for page in CODE_PAGES}),
    )
    choices = ", ".join(
        f'"{word.decode(page, "replace")}" in {page} ({name})' for page, name in CODE_PAGES.items()
    )
    raise refusal(
        file,
        f"The file is not UTF-8, and its letters do not show which encoding it has: one word is {choices}.",
        f"Save it as CSV UTF-8, or set {setting(file, 'encoding')}.",
        row,
        "encoding",
    )
