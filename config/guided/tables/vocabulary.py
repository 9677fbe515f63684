"""Our appliances, fuels, regions and units, and what a file's word for one of them probably means.

The words that are not English are machine-translated. They only ever lead to a proposal.
"""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from config.guided.tables.description import LEAVE_OUT, Words
from config.guided.tables.picks import Options
from core.catalogues import ALL, Catalogue
from core.tables.body import TOTALS
from core.tables.names import code, label_key
from core.tables.table import Table
from stock.methods.regions import WHOLE

LEAST_LIKENESS = 0.92  # "old boiler" must not pass for "oil boiler"
# Patterns for a word in its plain form. The first that fits decides.
APPLIANCES = {
    r"pellet.*(boiler|katel|pann|kattila|kessel)": "pellet_boiler",
    r"pellet.*(stove|kamin|ahi|takka|ofen)": "pellet_stove",
    r"(gas|gaas|kaasu).*(boiler|katel|pann|kattila|kessel)": "gas_boiler",
    r"(oil|õli|olje|öljy).*(boiler|katel|pann|kattila|kessel)": "oil_boiler",
    r"eco.*boiler": "ecolabelled_boiler",
    r"eco.*stove": "ecolabelled_stove",
    r"(^|_)(old|traditional|conventional|log)_.*boiler|puukatel|vedpann": "conventional_boiler",
    r"sauna|keris|kiuas|bastu": "sauna_stove",
    r"masonry|tiled|kakelugn": "masonry_heater",
    r"cook|pliit|vedspis": "cooking_range",
    r"(^|_)(old|traditional|conventional)_.*stove": "conventional_stove",
    r"open_fire|öppen_spis|avotakka": "open_fireplace",
    r"insert|closed_fire": "closed_fireplace",
}
FUELS = {
    r"pellet|graanul": "wood_pellets",
    r"(peat|turba).*bri[qk]": "peat_briquettes",
    r"(wood|puidu|puit).*bri[qk]": "wood_briquettes",
    r"chips|hake|flis": "wood_chips",
    r"(^|_)logs?($|_)|(fire|fuel)_?wood|küttepuu|halupuu|^ved$|polttopuu|brennholz|malka|дрова": "firewood",
    r"^wood$|biomass|solid_biofuel|^puit|^puu$|^holz$": "wood",
    r"lpg|liquefied_petroleum|propane|vedelgaas": "lpg",
    r"natural_gas|^gas$|maagaas|naturgas|maakaasu|erdgas": "natural_gas",
    r"(heating|fuel|gas)_oil|kütteõli|eldningsolja|heizöl": "fuel_oil",
    r"(^|_)coal|kivisüsi|kivihiili": "coal",
    r"electric|district|^heat$|solar|ambient|elekter|kaugküte|fjärrvärme": LEAVE_OUT,
}


def among(options: Options, patterns: Mapping[str, str] | None = None) -> Words:
    """A word is known if it is one of these codes or labels, perhaps in the plural."""
    spellings = {
        code(name) + plural: ours
        for plural in ("s", "")
        for ours, label in options.items()
        for name in (label, ours)
    }

    def guess(word: str) -> str:
        plain = code(word)
        if plain in TOTALS:
            return LEAVE_OUT
        for pattern, ours in (patterns or {}).items():
            if re.search(pattern, plain) and (ours in options or ours == LEAVE_OUT):
                return ours
        alike = get_close_matches(plain, spellings, 1, LEAST_LIKENESS) if patterns else []
        return spellings[alike[0]] if alike else ""

    return Words(options, lambda word: spellings.get(code(word), ""), guess)


def appliances(catalogue: Catalogue) -> Words:
    return among({ours: each.label for ours, each in catalogue.appliances.items()}, APPLIANCES)


def fuels(catalogue: Catalogue, groups: Options | None = None) -> Words:
    labels = {ours: each.label for ours, each in catalogue.fuels.items()}
    return among({**(groups or {}), **labels}, FUELS)


def regions(names: Iterable[str]) -> Words:
    """`names` are the regions that the rest of the study has."""
    options = {ALL: "The whole country"} | {name: name for name in names if code(name) not in WHOLE}
    spellings = {label_key(name): name for name in options}

    def known(word: str) -> str:
        if code(word) in WHOLE:
            return ALL
        return "" if code(word) in TOTALS else spellings.get(label_key(word), word)

    return Words(options, known, lambda word: ALL, is_open=True)


def regions_of(households: Table | None) -> list[str]:
    return sorted(set(households.labels("region")) - {""}) if households else []


def counts(units: Mapping[str, tuple[str, float]]) -> Words:
    """For figures that are either single things or thousands of them."""

    def guess(word: str) -> str:
        return (
            "thousands" if re.search(r"^\D*1[ ,.]?000\D*$|thous|^ths|tuhat|tusen", word.lower()) else "single"
        )

    options = {ours: label for ours, (label, _) in units.items()}
    return Words(options, among(options).known, guess)


def unit_of_counts(units: Mapping[str, tuple[str, float]], headers: Iterable[str]) -> tuple[str, str]:
    """Single things, unless a header speaks of thousands."""
    in_thousands = "thousands" in map(counts(units).guess, headers)
    return ("", "thousands") if in_thousands else ("single", "")
