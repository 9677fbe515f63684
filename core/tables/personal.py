"""Which columns of a table say who or where a household is: as the user declared, and else by a guess."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import pyarrow.compute as pc

from core.tables.names import code
from core.tables.table import Table

# The tables whose rows are homes. A wave's and a joined file's name ends in a number.
ABOUT_HOMES = re.compile(r"(households|appliances)(_\d{4})?|joined_\d+|frame|buildings|chimneys")
CELLS_LOOKED_AT = 300
POSITION = ("x", "y")
HOUSE = "house_number|house_no|street_number"
POSTCODE = (
    "post_?code|postal_code|zip(_?code)?|postiindeks|sihtnumber|postnummer|postinumero|pasta_indekss|индекс"
)
TOWN = "city|town|post_town|linn|postort|postitoimipaikka|pilsēta|город"
WHOSE = "((owner|contact|full|respondent|resident|householder)_?)?"
# For each part, the usual headers of its pieces, in the order in which a letter prints them.
USUAL = {
    "name": (
        "(first|given)_?name|eesnimi|förnamn|etunimi|vārds|имя",
        f"{WHOSE}name|nimi|namn|фио",
        "(last|family|sur)_?name|perekonnanimi|efternamn|sukunimi|uzvārds|фамилия",
    ),
    "address": (
        "((street|postal|home)_)?address(_line)?(_?1)?|street|aadress|(gatu)?adress|(katu)?osoite|adrese|адрес",
        HOUSE,
        "address(_line)?_?2",
        POSTCODE,
        TOWN,
    ),
    "phone": ("(tele)?phone(_number)?|tel|telefon(nummer)?|puhelin(numero)?|tālrunis|телефон", "mobile?"),
    "latitude": ("lat(itude)?",),
    "longitude": ("lon(g|gitude)?|lng",),
    "interviewer": ("interviewer",),
}
# Words that make any header personal, such as "Owner's e-mail".
TELLING = re.compile(
    r"(^|_)(e_?mail|e_?post|sähköposti|e_pasts|(tele)?phone|telefon|address|aadress|adress|osoite|adrese|адрес"
    r"|(owner|contact|respondent|resident|first|last|sur)(_s)?_?name|latitude|longitude|gps"
    r"|isikukood|personnummer|henkilötunnus|personas_kods|personal_(code|id|number)|national_id|ssn"
    r"|date_of_birth|birth_?date|sünni(aeg|kuupäev)|födelsedatum|syntymäaika|dzimšanas_datums|дата_рождения"
    r"|[^\W_]*(aadress|address|adress|osoite)|(telefoni?|puhelin|mobiili?|mobile?)_?(number|nummer|numero|nr|no)"
    r"|mobiil(telefon)?|mobiltelefon|matkapuhelin|tālru(nis|ņa)|телефона?|tänav"
    r"|(omaniku|vastaja|elaniku|kontaktisiku|omistajan|vastaajan|asukkaan|ägar(e|ens)?)_?(nimi|namn)"
    r"|name_of_(the_)?(owner|respondent|resident|contact|householder)"
    r"|(ees|perekonna|etu|suku)nimi|(för|efter)namn|uzvārds|фамилия|фио)_?\d*($|_)"
)

EMAIL = re.compile(r"[\w+-]@[\w-]+\.[^\W\d_]{2}")
PHONE = re.compile(r"\+\d[\d ()-]{7,17}|\(?\d{2,5}\)?[ -]\d{2,4}([ -]?\d{2,4}){1,3}|\d{3,4}[ -]\d{4,7}")
# Dates, spans of years, postcodes and thousands are written with spaces and dashes too.
NO_PHONE = re.compile(
    r"(19|20)\d\d-\d\d-\d\d|\d\d-\d\d-(19|20)\d\d|(1[89]|20)\d\d-(19|20)\d\d|\d+00-\d+(00|99)"
    r"|\d{5}-\d{4}|[1-9]\d{0,2}( \d{3})+"
)
DAY, MONTH = r"(0[1-9]|[12]\d|3[01])", r"(0[1-9]|1[0-2])"
NATIONAL_CODE = re.compile(
    rf"[1-6]\d\d{MONTH}{DAY}\d{{4}}"  # Estonia and Lithuania
    rf"|{DAY}{MONTH}\d\d[-+A-FU-Y]\d{{3}}[\dA-Y]"  # Finland and Denmark
    rf"|(19|20)?\d\d{MONTH}{DAY}[-+]\d{{4}}"  # Sweden
    rf"|({DAY}{MONTH}\d\d|32\d{{4}})-\d{{5}}"  # Latvia
    r"|\d{3}-\d\d-\d{4}"  # the United States
)


@dataclass(frozen=True)
class Declaration:
    """What the user has said of a file's columns. One in neither list is left to the guess."""

    personal: tuple[str, ...] = ()
    not_personal: tuple[str, ...] = ()

    def says(self, header: str) -> bool | None:
        if code(header) in map(code, self.personal):
            return True
        return False if code(header) in map(code, self.not_personal) else None

    def as_keys(self) -> dict[str, list[str]]:
        """For `[reading.<table>]`."""
        lists = {"personal": self.personal, "not_personal": self.not_personal}
        return {key: list(names) for key, names in lists.items() if names}


def is_about_homes(table: str) -> bool:
    return ABOUT_HOMES.fullmatch(table) is not None


def looks_personal(header: str) -> bool:
    usual = (piece for pieces in USUAL.values() for piece in pieces if piece not in (POSTCODE, TOWN))
    return bool(TELLING.search(code(header))) or any(re.fullmatch(piece, code(header)) for piece in usual)


@lru_cache(maxsize=10_000)
def identifies(name: str) -> bool:
    """Whether a column or a question tells who or where the household is."""
    return code(name) in POSITION or (code(name) != "interviewer" and looks_personal(name))


def guess(header: str, cells: Iterable[str]) -> str:
    """Why the column seems personal, in a few words. Empty if it does not."""
    if identifies(header):
        return "by its name"
    filled = [cell[:500] for cell in cells if cell]
    if any(map(EMAIL.search, filled)):
        return "it holds e-mail addresses"
    # One figure can look like a code by chance, so most of them must.
    for kind, fits in (("national codes", NATIONAL_CODE.fullmatch), ("phone numbers", _is_phone)):
        if 2 * sum(1 for cell in filled if fits(cell)) > len(filled):
            return f"it holds {kind}"
    return ""


def guesses(table: Table) -> dict[str, str]:
    """The columns that seem personal, each with the reason."""
    reasons = {header: guess(header, first_cells(table, header)) for header in table.columns}
    return {header: reason for header, reason in reasons.items() if reason}


def first_cells(table: Table, header: str) -> list[str]:
    """The first that are filled."""
    if not len(table):
        return []
    cells = table.peek(header, stored=True)
    return list(cells.filter(pc.not_equal(cells, ""))[:CELLS_LOOKED_AT].to_pylist())


def _is_phone(cell: str) -> bool:
    return bool(PHONE.fullmatch(cell) and not NO_PHONE.fullmatch(cell) and sum(map(str.isdigit, cell)) >= 7)
