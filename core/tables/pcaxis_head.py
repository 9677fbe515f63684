"""The head of a PC-Axis file: entries of the form KEYWORD[language]("variable")="value","value";"""

import re
from datetime import date

from core.tables.dataset import Variable
from core.tables.names import label_key
from core.tables.refusal import refusal
from core.tables.source import TableFile

# Groups are atomic and not possessive, since Python before 3.11.5 matches a possessive group wrongly.
_AFTER_KEYWORD = r'\s*+(?:\[([^\]\n]*)\])?\s*+(?:\(((?>(?:"[^"\n]*"|[^")\n]|(?<=,)\n)*))\))?\s*+='
OPENING = re.compile(rf"[\s;]*+([A-Za-z][\w.-]*+){_AFTER_KEYWORD}")
ENTRY = re.compile(rf'{OPENING.pattern}((?>(?:"[^"]*"|[^";])*));')
DATA = re.compile(r"[\s;]*DATA\s*=", re.IGNORECASE)
# Where quotation marks do not pair up, an entry ends at the mark that the next keyword follows.
LOOSE_END = re.compile(rf'"(?=[ \t]*[;\n]\s*[A-Z][A-Z\d_.-]{{2,}}+{_AFTER_KEYWORD})')
PERIODS_IN_YEAR = {"A": 1, "H": 2, "Q": 4, "M": 12}


class Head:
    """`end` is where the figures begin."""

    def __init__(self, file: TableFile, text: str) -> None:
        self._file = file
        self._entries: dict[tuple[str, str, str], str] = {}
        place = 0
        while not (data := DATA.match(text, place)):
            opening = OPENING.match(text, place)
            end = _end_of_entry(text, place, opening.end()) if opening else None
            if not opening or end is None:
                row = text.count("\n", 0, len(text) - len(text[place:].lstrip("; \t\n"))) + 1
                raise refusal(file, "The PC-Axis file is damaged or cut short.", "Download it again.", row)
            language, about = (opening[2] or "").strip('" ').lower(), ",".join(_texts(opening[3] or ""))
            self._entries[opening[1].upper(), language, label_key(about)] = text[opening.end() : end]
            place = end
        self.end = data.end()
        self._main = "".join(_texts(self._entries.get(("LANGUAGE", "", ""), ""))).lower()

    def entry(self, keyword: str, about: str = "", language: str = "") -> str:
        """The main language's entries may be marked with it, or not."""
        key = label_key(about)
        marked = self._entries.get((keyword, language or self._main, key), "")
        return marked if language else self._entries.get((keyword, "", key), marked)

    def texts(self, keyword: str, about: str = "", language: str = "") -> list[str]:
        return _texts(self.entry(keyword, about, language))

    def names(self, language: str = "") -> list[str]:
        """The variables down the side, and then those across the top."""
        names = [*self.texts("STUB", "", language), *self.texts("HEADING", "", language)]
        return [name for name in names if name]

    def variables(self) -> list[Variable]:
        names = self.names()
        if not names or len(set(map(label_key, names))) < len(names):
            message = "The PC-Axis file names no variable, or one twice, in STUB and HEADING."
            raise refusal(self._file, message, "Download it again.")
        languages = dict.fromkeys(language for _, language, _ in self._entries if language)
        others = {each: self.names(each) for each in languages if len(self.names(each)) == len(names)}
        return [
            self._variable(name, {language: own[place] for language, own in others.items()})
            for place, name in enumerate(names)
        ]

    def _variable(self, name: str, other_names: dict[str, str]) -> Variable:
        codes, time = self.texts("CODES", name), self.entry("TIMEVAL", name)
        labels = self.texts("VALUES", name) or _periods(time) or codes
        if not labels:
            message = f"The PC-Axis file has no VALUES, CODES or TIMEVAL for {name}."
            raise refusal(self._file, message, "Download it again.")
        translated = [self.texts("VALUES", other, language) for language, other in other_names.items()]
        is_contents = label_key(name) in map(label_key, self.texts("CONTVARIABLE"))
        total = self.entry("ELIMINATION", name).strip()
        return Variable(
            name,
            labels,
            codes=codes if len(codes) == len(labels) else (),
            other_names=list(other_names.values()),
            other_labels=[each for each in translated if len(each) == len(labels)],
            total="" if total.upper() in ("YES", "NO") else "".join(_texts(total)),
            is_time=bool(time),
            is_contents=is_contents,
            units=["".join(self.texts("UNITS", label)) for label in labels] if is_contents else (),
        )


def _end_of_entry(text: str, start: int, value_start: int) -> int | None:
    paired = ENTRY.match(text, start)
    limit = paired.end() - 1 if paired and OPENING.match(text, paired.end()) else None
    loose = LOOSE_END.search(text, value_start, len(text) if limit is None else limit)
    return loose.end() if loose else limit


def _texts(value: str) -> list[str]:
    """Texts between commas. A long one goes on in further quotes on the next line."""
    if '"' not in value:
        return [word.strip() for word in value.split(",") if word.strip()]
    inside = value[value.index('"') + 1 : value.rindex('"')]
    return [re.sub(r'"\s*"', "", item).strip() for item in re.split(r'"\s*,\s*"', inside)]


def _periods(timeval: str) -> list[str]:
    """The periods of TLIST(Q1),"20231","20232" or TLIST(Q1,"20231"-"20244"), as 2023Q1 and so on."""
    found = re.search(r"TLIST\s*\(\s*([AHQMW])1?(.*)", timeval.upper(), re.DOTALL)
    if not found:
        return []
    scale, listed = found.groups()
    periods = [(int(y), int(part or 1)) for y, part in re.findall(r"([1-9]\d{3})[A-Z]?(\d{0,2})", listed)]
    if len(periods) == 2 and "-" in listed:
        first, last = sorted(periods)
        whole_years = (
            (year, part + 1)
            for year in range(first[0], last[0] + 1)
            for part in range(PERIODS_IN_YEAR.get(scale) or date(year, 12, 28).isocalendar().week)
        )
        between = [period for period in whole_years if first <= period <= last]
        periods = between if periods[0] == first else between[::-1]
    digits = 2 if scale in "MW" else 1
    return [str(year) if scale == "A" else f"{year}{scale}{part:0{digits}}" for year, part in periods]
