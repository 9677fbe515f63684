"""What households burn: the file's own values, each beside a choice of our appliances, fuels and units."""

from dataclasses import dataclass, field
from typing import Any

from django.http import QueryDict

from config.guided.survey import groups, guesses, units
from config.guided.survey.codes import AmountCodes
from config.guided.survey.columns import Columns, Value
from config.guided.survey.groups import NEEDED, PARTS, Group, Part, Picks
from config.guided.survey.picking import NO_GUESS, Guess, PickForm, named_after, with_keys
from config.guided.survey.sources import Sources
from core.own_classes import in_use, label_of
from core.problems import InputError, Problem
from core.studyfile.bundle import Bundle
from core.studyfile.sections import Rule
from core.tables.conditions import EMPTY
from core.tables.names import code
from surveys.methods.appliances import UNITS as UNIT_SPELLINGS

COLUMN = "column:"  # in a part's select, what follows is a column and not one of our codes
LEFT_OUT = "left-out"  # the answer for a value whose rows have amounts, and are not to count
MOST_VALUES = 200
GROUPS_AT_FIRST = 3  # in a wide file: the main heater, a stove and a fireplace
TITLES = {
    "appliance": "Appliance",
    "fuel": "Fuel",
    "role": "Main or secondary",
    "unit": "Unit",
    "shared_total": "Is the amount a total for several appliances?",
}
BLANKS = {"role": "Not known", "shared_total": "Yes, if boxes share a column"}
SCALE_ABOUT = "It multiplies every unit of this box. If only one code means 100 kg, give that code quintals."
FURTHER = {
    "installed_year": "Year of installation",
    "species": "Tree species",
    "moisture": "Moisture in per cent",
    "cosiness_share": "Share burnt for cosiness",
    "other_share": "Share for cooking, sauna or water",
    "use_weight": "Share of a shared amount",
    "appliance_id": "Appliance's number",
}
GAS = [("net", "Net energy"), ("gross", "Gross energy, as on most bills")]


def ours(part: str) -> dict[str, str]:
    """Our codes for a part, with their labels."""
    return {
        "appliance": {name: label_of(name) for name in in_use().appliances},
        "fuel": {name: label_of(name) for name in in_use().fuels},
        "unit": {name: label for name, (label, _, _) in units.OFFERED.items()},
        "role": {"main": "Main heating", "secondary": "Secondary"},
        "shared_total": {"yes": "Yes, share it out", "no": "No"},
    }[part]


@dataclass
class Listing:
    """A column's values, each with its rows that have an amount, and its field."""

    title: str
    part: str
    rows: list[tuple[Value, int, Any]] = field(default_factory=list)


@dataclass
class Card:
    fields: list[Any]
    further: list[Any] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    is_spare: bool = False

    @property
    def has_further(self) -> bool:
        return any(each.value() for each in self.further)


class FuelsForm(PickForm):
    def __init__(self, data: QueryDict | None, sources: Sources) -> None:
        super().__init__(data)
        self.sources, settings = sources, sources.bundle.data
        self._stored: dict[str, Any] = settings.get("appliances") or {}
        self._own = sources.appliances
        self._faults: list[Problem] = []
        self._key = self._ask_key() if self._own else ""
        self.table = sources.table(self._key)
        self._choices = self.table.choices()
        before = self._stored_picks()
        for group in before.groups:  # so that it is shared as soon as another kind names its amount
            if group.parts["shared_total"].fixed == "no" and not self._is_shared(group, before):
                group.parts["shared_total"] = Part()
        self._is_first = not (before.groups or before.written)

        self.picks, self.cards = Picks(), list[Card]()
        fewest = 1 if self._own or not self._is_first else GROUPS_AT_FIRST
        last = None
        while (
            len(self.cards) < max(fewest, len(before.groups))
            or last
            or f"g{len(self.cards)}-amount" in self.data
        ):
            number = len(self.cards)
            last = self._ask_group(number, before.groups[number] if number < len(before.groups) else None)
            self.picks.groups += [last] if last else []
        for card in self.cards if self.picks.groups or before.written else []:
            card.is_spare = not any(each.value() for each in card.fields[:4])
        self._settle_sharing()
        self._ask_written(before.written)
        amounts = list(dict.fromkeys(group.amount for group in self.picks.groups))
        self.codes = [each for each in map(self._ask_codes, amounts) if each.rows]
        self.rests = [rest for amount in amounts if (rest := self._ask_rest(amount, before))]
        basis = self._stored.get("gas_basis", "net")
        self._gas_basis = self.pick("gas_basis", "Natural gas in kWh, MWh or GJ is", GAS, basis)

    def _ask_key(self) -> str:
        """Empty where the table has the columns of the household's id, which is the usual case."""
        assert self._own is not None
        households = self.sources.workspace.settings.households
        assert households is not None
        stored = (self._stored.get("columns") or {}).get("household_id", "")
        has_id = self._has_id = all(map(self._own.header, households.id_columns))
        none = f"As in the household table: {', '.join(households.id_columns)}" if has_id else "Choose"
        if not has_id and self._own.header("household_id") and self._stored:
            stored = stored or self._own.header("household_id")
        stored = stored if self._own.header(stored) else ""
        guess = NO_GUESS if has_id else guesses.first_named(self._own, "id")
        choices = [("", none), *self._own.choices()]
        return self.pick("key", "Household id in this table", choices, stored, guess, needed=not has_id)

    def _stored_picks(self) -> Picks:
        if self._stored.get("rules"):
            return groups.picks_of(self._stored["rules"], self.table)
        if not (self._stored and self._own):
            return Picks()
        # A table in our own codes needs no rules.
        renamed = self._stored.get("columns") or {}
        header = {name: self._own.header(renamed.get(name, name)) for name in ("amount", *PARTS, *FURTHER)}
        if not all(header[name] for name in ("amount", *NEEDED)):
            return Picks()
        parts = {name: Part(column=header[name]) for name in PARTS}
        for name, part in parts.items():
            for value in self.table.values(part.column) if part.column else []:
                part.meanings[value.text] = self._as_written(name, part.column, value, header["amount"]) or ""
        further = {name: header[name] for name in FURTHER if header[name]}
        return Picks([Group(header["amount"], parts, further=further)])

    def _as_written(self, part: str, column: str, value: Value, amount: str) -> str | None:
        """What a run takes a value for if there are no rules. None if it would refuse it."""
        if value.text == EMPTY:
            if part == "unit" and not (self.table.rows_with(column, [EMPTY]) & self._burning(amount)).any():
                return "gj"  # these rows have no amount, so any unit gives the same
            return None if part in NEEDED else ""
        spellings = UNIT_SPELLINGS if part == "unit" else in_use().spellings(ours(part))
        if part == "shared_total":
            spellings = spellings | {"1": "yes", "true": "yes", "0": "no", "false": "no"}
        return {code(spelling): each for spelling, each in spellings.items()}.get(code(value.text))

    def _burning(self, amount: str) -> Any:
        return self.table.numbers(amount) > 0

    def _ask_group(self, number: int, stored: Group | None) -> Group | None:
        prefix = f"g{number}-"
        own = self._own if self._is_first and number == 0 else None  # only such a table's columns are guessed
        amount = self.pick(
            f"{prefix}amount",
            "Amount burnt in a year",
            [("", "None: this box is not used"), *self._choices],
            stored.amount if stored else "",
            guesses.first_named(own, "amount") if own else NO_GUESS,
        )
        parts = {}
        for name in TITLES:
            before = stored.parts[name] if stored else Part()
            guess = guesses.first_named(own, name) if own else NO_GUESS
            choices: list[tuple[str, Any]] = [("", BLANKS.get(name, "Choose"))]
            choices.append(("The same for all", list(ours(name).items())))
            if self._own or name != "shared_total":
                choices.append(("As this column says", [(COLUMN + c, title) for c, title in self._choices]))
            answer = self.pick(
                prefix + name,
                TITLES[name],
                choices,
                COLUMN + before.column if before.column else before.fixed,
                Guess(COLUMN + guess.value, guess.reason) if guess.value else NO_GUESS,
                needed=bool(amount) and name in NEEDED,
            )
            is_column = answer.startswith(COLUMN)
            parts[name] = Part(column=answer.removeprefix(COLUMN)) if is_column else Part(fixed=answer)
        scales = list(units.SCALES.items())
        old_scale = stored.scale if stored else "1"
        scale = self.pick(f"{prefix}scale", "The amounts count", scales, old_scale, about=SCALE_ABOUT) or "1"
        names = ("appliance", "fuel", "role", "amount", "unit", "scale", "shared_total")
        card = Card(self.shown(*(prefix + name for name in names)))
        self.cards.append(card)
        if not amount:
            if stored is None and (parts["appliance"] != Part() or parts["fuel"] != Part()):
                remedy = "Pick its column of amounts, or clear its appliance and fuel."
                self._faults.append(Problem(f"Box {number + 1} has no amount.", remedy))
            return None
        group = Group(amount, parts, scale)
        for name, label in FURTHER.items():
            guess = Guess(own.header(name), "by its name") if own else NO_GUESS
            before_column = stored.further.get(name, "") if stored else ""
            if answer := self.pick(
                prefix + name, label, [("", "None"), *self._choices], before_column, guess
            ):
                group.further[name] = answer
        card.further = self.shown(*(prefix + name for name in FURTHER))
        for name in (name for name in TITLES if parts[name].column):
            is_same = stored and stored.parts[name].column == parts[name].column
            card.listings.append(
                self._ask_values(prefix, group, name, stored.parts[name] if stored and is_same else None)
            )
        return group

    def _ask_values(self, prefix: str, group: Group, name: str, stored: Part | None) -> Listing:
        part, codes = group.parts[name], ours(name)
        listing = Listing(self.table.title(part.column), TITLES[name])
        values = self.table.values(part.column)
        if len(values) > MOST_VALUES:
            message = f"{part.column} has {len(values):,} different values, which is too many to list."
            self._faults.append(Problem(message, "Pick another column."))
            return listing
        with_amount = self.table.counts_among(part.column, self._burning(group.amount))
        for value, count in zip(values, with_amount, strict=True):
            field_name = f"{prefix}{name}-{named_after(part.column, value.text)}"
            must_choose = name in NEEDED and count > 0
            before = stored.meanings.get(value.text, "") if stored else ""
            if must_choose and stored and self._stored.get("rules"):
                before = before or LEFT_OUT
            answer = self.pick(
                field_name,
                f"{TITLES[name]} for {part.column} = {value.shown}",
                [*self._other_answers(field_name, name, must_choose), *codes.items()],
                before,
                NO_GUESS if stored else self._guess(group, name, value, count),
                needed=must_choose,
                must_be_seen=True,
            )
            part.meanings[value.text] = "" if answer == LEFT_OUT else answer
            listing.rows.append((value, count, self[field_name]))
        return listing

    def _other_answers(self, field_name: str, part: str, must_choose: bool) -> list[tuple[str, str]]:
        """What a value may mean besides one of our codes. Amounts are never left out by default."""
        if part not in NEEDED:
            return [("", "No" if part == "shared_total" else BLANKS[part])]
        if must_choose:
            return [("", "Choose"), (LEFT_OUT, "Leave these rows out")]
        # The page that was sent may have had another column of amounts, in which these rows had some.
        return [(LEFT_OUT if self.data.get(field_name) == LEFT_OUT else "", "Leave these rows out")]

    @property
    def appliance_types(self) -> list[tuple[str, str]]:
        """Each label with its definition."""
        return [
            (each.label, f"The study's own, like {label_of(each.like).lower()}." if each.like else each.about)
            for each in in_use().appliances.values()
        ]

    def _guess(self, group: Group, name: str, value: Value, with_amount: int) -> Guess:
        if name == "unit" and value.text == EMPTY and not with_amount:
            return Guess("gj", "these rows have no amount, so any unit keeps them")
        guess = guesses.meaning_of(value, name, ours(name))
        if name == "fuel" and not self._own and group.parts["unit"].fixed:
            # A wide file's column of wood must not be proposed as the amount of a home's gas.
            about = code(self.table.title(group.amount)).replace("cord", "wood")
            words = guess.value.replace("firewood", "wood").split("_")
            return guess if words[-1].removesuffix("s") in about else NO_GUESS
        return guess

    def _settle_sharing(self) -> None:
        """An amount that several kinds name, or that is for all a household's rows, counts once."""
        for group in self.picks.groups:
            if group.parts["shared_total"] == Part() and self._is_shared(group, self.picks):
                group.parts["shared_total"] = Part(fixed="yes")

    def _is_shared(self, group: Group, picks: Picks) -> bool:
        is_households = self._own is not None and not self._own.header(group.amount)
        return is_households or sum(other.amount == group.amount for other in picks.groups) > 1

    def _ask_written(self, rules: list[dict[str, Any]]) -> None:
        self.written = []
        for number, rule in enumerate(rules):
            name = f"written-{number}-{named_after(*groups.plain_form([rule]))}"
            if (
                self.pick(name, in_words(rule), [("keep", "Keep it"), ("remove", "Remove it")], "keep")
                == "keep"
            ):
                self.picks.written.append(rule)
            self.written.append(self[name])

    def _ask_codes(self, amount: str) -> AmountCodes:
        table = self.sources.home_of(amount)[0]
        given = self.sources.undeclared.home_of(amount)[1]
        return AmountCodes(self, given, amount, table, self.sources.bundle.data)

    def _ask_rest(self, amount: str, before: Picks) -> dict[str, Any] | None:
        if groups.uses(self.picks.written, amount, self.table):
            return None  # what those rules catch is not known here
        own = [group for group in self.picks.groups if group.amount == amount]
        if not (groups.model_of_rest(own, amount) and all(group.columns for group in own)):
            return None
        stored, prefix = before.rests.get(amount, {}), f"rest-{named_after(amount)}-"
        blanks = {"appliance": "Leave them out", "fuel": "Choose", "role": BLANKS["role"]}
        outcome: dict[str, str] = {}
        for name, blank in blanks.items():
            outcome[name] = self.pick(
                prefix + name,
                f"{TITLES[name]} for the rest of {amount}",
                [("", blank), *ours(name).items()],
                stored.get(name, ""),
                needed=name == "fuel" and bool(outcome["appliance"]),
            )
        if outcome["appliance"]:
            self.picks.rests[amount] = outcome
        return {"amount": self.table.title(amount), "fields": self.shown(*(prefix + name for name in blanks))}

    def change(self) -> dict[str, Any]:
        """The sections to store."""
        if self._faults:
            raise InputError(*self._faults)
        settings = self.sources.bundle.data
        for codes in self.codes:
            settings = codes.applied_to(settings)
        table = self.table
        if settings is not self.sources.bundle.data:  # the codes decide which rows have an amount
            table = Sources(Bundle(settings, self.sources.bundle.contents), self.sources.file).table(
                self._key
            )
        sections = {name: settings.get(name) for name in ("households", "reading")}
        return sections | {"appliances": self._section(table)}

    def _section(self, table: Columns) -> dict[str, Any] | None:
        for number, group in enumerate(self.picks.groups, 1):
            if not groups.rules_of(Picks([group]), table):
                remedy = "Give at least one value of each listed column a meaning, or clear its amount."
                raise InputError(Problem(f"No row has the appliance, fuel and unit of box {number}.", remedy))
        rules, old_rules = groups.rules_of(self.picks, table), self._stored.get("rules") or []
        if not rules and self._own:
            remedy = "Pick its columns, or leave the file out on the page of the survey's files."
            raise InputError(Problem("Nothing is taken from the table of appliances.", remedy))
        if not rules and not self._stored:
            remedy = "Pick an amount, an appliance, a fuel and a unit, or go on to the estimates."
            raise InputError(Problem("No box is filled in.", remedy))
        if not rules:
            return None
        old_columns = self._stored.get("columns") or {}
        is_found_anyway = code(self._key) == "household_id" and "household_id" not in old_columns
        is_named = self._key and (self._has_id or not is_found_anyway)
        columns = {"household_id": self._key} if is_named else {}
        keys: dict[str, Any] = {
            "rules": old_rules if groups.plain_form(rules) == groups.plain_form(old_rules) else rules
        }
        if (renamed := self._without_rules()) is not None and keys["rules"] is not old_rules:
            keys, columns = {"rules": None, "decimals": None}, columns | renamed
        if self._gas_basis != self._stored.get("gas_basis", "net"):
            keys["gas_basis"] = self._gas_basis
        return with_keys(
            self._stored, file=self.sources.file and self.sources.file[0], columns=columns, **keys
        )

    def _without_rules(self) -> dict[str, str] | None:
        """For a table in our own codes, the columns that it names differently. None if it needs rules."""
        if self._own is None or len(self.picks.groups) != 1 or self.picks.written or self.picks.rests:
            return None
        (group,) = self.picks.groups
        picked = {"amount": group.amount, **group.further}
        picked |= {name: part.column for name, part in group.parts.items() if part.column}
        unpicked = [name for name in (*PARTS, *FURTHER) if name not in picked]
        if group.scale != "1" or any(part.fixed for part in group.parts.values()):
            return None
        if any(map(self._own.header, unpicked)) or not all(map(self._own.header, picked.values())):
            return None
        for name, part in group.parts.items():
            for value in self.table.values(part.column) if part.column else []:
                if self._as_written(name, part.column, value, group.amount) != part.meanings[value.text]:
                    return None
        return {name: column for name, column in picked.items() if code(column) != name}


def in_words(given: dict[str, Any]) -> str:
    rule = Rule.model_validate(given)
    text = ", ".join(
        [
            *(label_of(each) for each in (rule.appliance, rule.role, rule.fuel) if each),
            f"amount in {rule.amount}",
        ]
    )
    for word, conditions in (("if", rule.when), ("unless", rule.unless)):
        tests = [f"{column} is {' or '.join(values)}" for column, values in sorted(conditions.items())]
        text += f", {word} {' and '.join(tests)}" * bool(tests)
    return text
