"""What a column or a value probably is, and why. A guess only fills a field that the person then sees.

The words of other languages are machine-translated.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from config.guided.survey.columns import Columns, Value
from config.guided.survey.picking import NO_GUESS, Guess
from core.tables.names import code
from core.tables.vocabulary import FILLERS, MEANINGS, NO, OUTCOME_WORDS, YES

COLUMNS_TRIED_AS_ID = 5
FEWEST_REPLICATES = 4
MOST_OUTCOMES = 20
# Patterns for a column's name or label, in its plain form.
PATTERNS = {
    "id": r"(^|_)(id|identifier|identification|serial|hhid|caseid)($|_)|^\w{2,8}id$",
    "weight": r"weight|wgt|(^|_)(wt|pw|w|kaal|vikt|paino|svars|вес)($|_)",
    "strata": r"strat(um|a)|(^|_)(kiht|osite)($|_)",
    "cluster": r"cluster|(^|_)(psu|ea|klaster|kluster|primary_sampling_unit)($|_)",
    "population": r"^(fpc|pop|dwellings|population(_size)?|stratum_(size|population))$",
    "region": r"^region",
    "appliance": r"appliance|equip|stove_type|heater",
    "fuel": r"fuel",
}
# Words in a value, and what they point to. The first that fits counts.
VALUE_WORDS = {
    "appliance": {
        "pellet_boiler": r"pellet.*(boiler|furnace|katel|panna)",
        "pellet_stove": r"pellet",
        "gas_fireplace": r"gas_fire",
        "gas_boiler": r"gas_(boiler|furnace)",
        "oil_boiler": r"oil_(boiler|furnace)",
        "closed_fireplace": r"insert|closed_fire",
        "open_fireplace": r"fireplace|open_fire|öppen_spis|avotakka",
        "sauna_stove": r"sauna|keris|kiuas",
        "masonry_heater": r"masonry|tiled?_stove|kakelugn",
        "cooking_range": r"cook|range|pliit|vedspis",
        "conventional_stove": r"^((old|wood|heating|iron)_)*stove$",
        "conventional_boiler": r"^(old|wood|log)_boiler$",
    },
    "fuel": {
        "wood_pellets": r"pellet",
        "peat_briquettes": r"peat_briq|turbabrikett",
        "wood_briquettes": r"wood_briq|puitbrikett",
        "wood_chips": r"chips|hake|flis",
        "firewood": r"^(wood|logs?|wood_logs|fuel_?wood|halud|küttepuud?|ved|polttopuu|malka|дрова)$",
        "coal": r"^(hard_coal|kivisüsi|kol|уголь)$",
        "natural_gas": r"^(mains_gas|maagaas|naturgas)$",
        "lpg": r"propane|bottled_gas",
        "fuel_oil": r"^(heating_)?oil$",
    },
    "unit": {
        "stacked_m3": r"stack|^(rm|stere|ruumimeeter)$",
        "solid_m3": r"solid|^(tm|tihumeeter)$",
        "loose_m3": r"loose|^(pm|puistemeeter)$",
        "t": r"^(tonnes?|tonn|metric_tons?)$",
        "kg": r"^kilo(gram)?s?$",
        "quintal": r"^(q|quintals|quintali)$",
        "litre": r"^(l|litres|liters?)$",
        "cord": r"^cords?$",
        "cylinder": r"^cylinders$",
    },
    "role": {"main": r"^(main|primary)", "secondary": r"^(second|supplement|additional|auxiliary)"},
    "shared_total": {"yes": r"^(true|1)$", "no": r"^(false|0)$"},
    "responded": {
        "ineligible": r"ineligible|not_eligible|vacant|demolished|out_of_scope",
        "no": r"refus|non_?contact|no_contact|not_at_home|non_?respon|no_response|keeldus|^("
        + "|".join(sorted(NO))
        + ")$",
        "yes": r"^(complete|interviewed|respond|response$|answered|vastas)|^(" + "|".join(sorted(YES)) + ")$",
    },
}


def named_like(columns: Columns, meaning: str, among: Iterable[str] | None = None) -> Iterator[Guess]:
    """The columns whose name or label suggests the meaning, the surest first."""
    names = list(columns.names if among is None else among)
    known = MEANINGS.get("household_id" if meaning == "id" else meaning)
    usual = {"household_id" if meaning == "id" else meaning, *(known.names if known else ())}
    pattern = PATTERNS.get(meaning, r"(?!)")
    yield from (Guess(name, "by its name") for name in names if code(name) == meaning)
    yield from (Guess(name, "by its name") for name in names if {code(name), _bare(name)} & usual)
    yield from (Guess(name, "by its name") for name in names if re.search(pattern, code(name)))
    for name in names:
        label = columns.labels.get(name, "")
        if label and (_bare(label) in usual or re.search(pattern, code(label))):
            yield Guess(name, f"by its label, “{label}”")


def first_named(columns: Columns, meaning: str, among: Iterable[str] | None = None) -> Guess:
    return next(named_like(columns, meaning, among), NO_GUESS)


def _bare(name: str) -> str:
    return "_".join(word for word in code(name).split("_") if word not in FILLERS)


def id_of(columns: Columns, others: Iterable[Columns] = ()) -> Guess:
    """`others` are the files to be joined, which must have it too."""
    others = list(others)
    shared = [name for name in columns.names if all(other.header(name) for other in others)]
    also = ", and every file has it" if others else ""
    for guess in named_like(columns, "id", shared):
        if columns.is_unique(guess.value):
            return Guess(guess.value, f"{guess.reason}. No two rows share a value{also}")
    for name in shared[:COLUMNS_TRIED_AS_ID]:
        has_decimals = any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", v.stored) for v in columns.values(name)[:50])
        if columns.is_unique(name) and not has_decimals:
            return Guess(name, f"it is the first column in which no two rows share a value{also}")
    return NO_GUESS


def lists_appliances(columns: Columns) -> str:
    """Why the file seems to have a row for each appliance. Empty if it does not."""
    key = first_named(columns, "id").value
    parts = [part for part in ("appliance", "fuel", "amount", "unit") if first_named(columns, part).value]
    if len(parts) >= 3 and not first_named(columns, "weight").value:
        return f"it seems to have columns for {', '.join(parts)}"
    if key and parts and not id_of(columns).value:
        return f"{key} has the same value in several rows"
    return ""


def response_of(columns: Columns) -> Guess:
    for guess in named_like(columns, "responded"):
        is_inverse = re.search("non|refus", code(guess.value))
        if not is_inverse and len(columns.values(guess.value)) <= MOST_OUTCOMES:
            return guess
    for name in columns.names:
        is_vague = {code(name), _bare(name)} & MEANINGS["responded"].vague_names
        if is_vague and any(code(value.text) in OUTCOME_WORDS for value in columns.values(name)):
            return Guess(name, "by its name and its values")
    return NO_GUESS


def meaning_of(value: Value, part: str, ours: Mapping[str, str]) -> Guess:
    """`ours` has the label of each of our codes."""
    plain = code(value.text)
    for our_code, label in ours.items():
        if our_code and plain in (our_code, code(label)):
            return Guess(our_code, "the same word")
    for our_code, pattern in VALUE_WORDS[part].items():
        if re.search(pattern, plain):
            return Guess(our_code, "by its words")
    return NO_GUESS


def numbered_families(columns: Columns) -> dict[str, list[str]]:
    """Columns that differ only in a number at the end, by what they have in common."""
    families = defaultdict(list)
    for name in columns.names:
        if found := re.fullmatch(r"(.*?[^\W\d_])[\W_]*(\d+)", name):
            families[found[1]].append(name)
    return {prefix: names for prefix, names in families.items() if len(names) >= 2}


def weight_of(columns: Columns) -> Guess:
    families = numbered_families(columns).values()
    replicates = {name for names in families if len(names) >= FEWEST_REPLICATES for name in names}
    plain = [name for name in columns.names if name not in replicates or re.search(r"\D0+$", name)]
    # Columns that are all called v1, v2 and so on can still be told apart by their labels.
    plain += [name for name, label in columns.labels.items() if not re.search(r"(?i)replic|\d$", label)]
    for guess in named_like(columns, "weight", filter(columns.header, plain)):
        weights = columns.numbers(guess.value)
        if np.nansum(weights) > 0 and not (weights < 0).any():
            return Guess(guess.value, f"{guess.reason}. It adds up to {np.nansum(weights):,.0f}")
    return NO_GUESS


def strata_of(columns: Columns, population: str) -> Guess:
    sizes = {population, *(guess.value for guess in named_like(columns, "population"))}
    named = first_named(columns, "strata", [name for name in columns.names if name not in sizes])
    if named.value or not population or len(columns.values(population)) < 2:
        return named
    size_of_row = columns.table.peek(population, stored=True).to_pylist()
    for name in (name for name in columns.names if name not in sizes):
        cells = columns.table.peek(name, stored=True)
        count = len(cells.unique())
        fits = count == len(columns.values(population))
        if fits and len(set(zip(cells.to_pylist(), size_of_row, strict=True))) == count:
            return Guess(name, f"each of its values has its own figure in {population}")
    return NO_GUESS


def replicates_of(columns: Columns, weight: str) -> Guess:
    total = np.nansum(columns.numbers(weight))
    for prefix, names in numbered_families(columns).items():
        if len(names) >= FEWEST_REPLICATES and total > 0:
            sums = (np.nansum(columns.numbers(name)) for name in names[:FEWEST_REPLICATES])
            if all(0.7 < each / total < 1.4 for each in sums):
                return Guess(prefix, "these columns add up to about as much as the weight")
    return NO_GUESS


def method_of(columns: Columns, weight: str, replicates: list[str]) -> tuple[Guess, float | None]:
    """The method, and Fay's coefficient, from how the replicates differ from the weight."""
    full = columns.numbers(weight)
    some = [name for name in replicates if name != weight][:10]
    ratios = np.concatenate([columns.numbers(name)[full > 0] / full[full > 0] for name in some])
    ratios = ratios[~np.isnan(ratios)]
    if not len(ratios):
        return NO_GUESS, None
    dropped, lowered = (ratios == 0).mean(), ratios[ratios < 0.9]
    if 0.45 < dropped < 0.55:
        return Guess("brr", "half of the replicate weights are zero"), None
    if 0.25 < dropped <= 0.45:
        return Guess("bootstrap", "about a third of the replicate weights are zero"), None
    if dropped:
        return Guess("jackknife", "few of the replicate weights are zero"), None
    if 0.4 < len(lowered) / len(ratios) < 0.6:
        rho = round(float(np.median(lowered)), 1)
        return Guess("fay", f"half of the replicate weights are about {rho:g} times the weight"), rho
    return NO_GUESS, None
