"""From picks to appliance rules, and back.

A group is one kind of appliance that a survey asks about, such as the main heater. It has a column of
amounts. Each of its parts, such as the fuel, is the same for all rows or follows the values of a column.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

import numpy as np

from config.guided.survey import guesses, units
from config.guided.survey.columns import Columns
from core.arrays import Mask
from core.studyfile.sections import Rule
from core.tables.coding import same_value

PARTS = ("fuel", "appliance", "unit", "role", "shared_total")
NEEDED = PARTS[:3]  # a row that lacks one of these gives no appliance
ABOVE_ZERO = ["> 0"]
MOST_READINGS = 30
Data = dict[str, Any]
Conditions = dict[str, list[str]]


@dataclass
class Part:
    fixed: str = ""
    column: str = ""
    meanings: dict[str, str] = field(default_factory=dict)  # our code for each of the column's values


@dataclass
class Group:
    amount: str
    parts: dict[str, Part]
    scale: str = "1"
    further: dict[str, str] = field(default_factory=dict)  # a rule's `columns`

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.parts[name].column for name in PARTS))))


@dataclass
class Picks:
    groups: list[Group] = field(default_factory=list)
    # By column of amounts: the appliance, fuel and role of those that no group catches.
    rests: dict[str, dict[str, str]] = field(default_factory=dict)
    written: list[Data] = field(default_factory=list)  # rules that picks cannot express


def rules_of(picks: Picks, table: Columns) -> list[Data]:
    rules = [rule for group in picks.groups for rule in _rules_of_group(group, table)]
    for amount, outcome in picks.rests.items():
        rules += _rules_of_rest(picks.groups, amount, outcome, table)
    return [*picks.written, *rules]


def _rules_of_group(group: Group, table: Columns) -> list[Data]:
    """One for each mixture of meanings that some row has."""
    fixed = {name: part.fixed for name, part in group.parts.items()}
    cells: list[tuple[Conditions, dict[str, str], Mask]] = [({}, fixed, np.ones(len(table.table), np.bool_))]
    for column in group.columns:
        names = [name for name in PARTS if group.parts[name].column == column]
        alike = defaultdict(list)
        for value in table.values(column):
            meaning = tuple(group.parts[name].meanings.get(value.text, "") for name in names)
            if all(each or name not in NEEDED for name, each in zip(names, meaning, strict=True)):
                alike[meaning].append(value.text)
        having = {meaning: table.rows_with(column, texts) for meaning, texts in alike.items()}
        cells = [
            (when | {column: texts}, outcome | dict(zip(names, meaning, strict=True)), rows & having[meaning])
            for when, outcome, rows in cells
            for meaning, texts in alike.items()
            if (rows & having[meaning]).any()
        ]
    return [_rule(group, when, outcome) for when, outcome, _ in cells if all(map(outcome.get, NEEDED))]


def _rule(group: Group, when: Conditions, outcome: dict[str, str]) -> Data:
    unit, factor = units.as_ours(outcome["unit"], group.scale)
    rule = {
        "when": when,
        "appliance": outcome["appliance"],
        "role": outcome["role"],
        "fuel": outcome["fuel"],
        "amount": group.amount,
        "unit": unit,
        "factor": None if factor == 1 else factor,
        "shared_total": outcome["shared_total"] == "yes",
        "columns": group.further,
    }
    return {key: value for key, value in rule.items() if value}


def caught(groups: list[Group], amount: str, table: Columns) -> Mask:
    rows = np.zeros(len(table.table), np.bool_)
    for rule in _rules_on(groups, amount, table):
        rows |= _rows(rule.get("when", {}), table)
    return rows


def _rules_on(groups: list[Group], amount: str, table: Columns) -> list[Data]:
    return [rule for group in groups if group.amount == amount for rule in _rules_of_group(group, table)]


def _rows(when: Conditions, table: Columns) -> Mask:
    rows = np.ones(len(table.table), np.bool_)
    for column, texts in when.items():
        rows &= table.rows_with(column, texts)
    return rows


def model_of_rest(groups: list[Group], amount: str) -> Group | None:
    """The group whose unit the rest takes. None if the unit differs by row."""
    own = [group for group in groups if group.amount == amount]
    has_one_unit = len({(group.parts["unit"].fixed, group.scale) for group in own}) == 1
    is_a_condition = any(amount in group.columns for group in own)
    return own[0] if has_one_unit and own[0].parts["unit"].fixed and not is_a_condition else None


def _rules_of_rest(groups: list[Group], amount: str, outcome: dict[str, str], table: Columns) -> list[Data]:
    """A rule cannot say "all others". So those rows are cut into cells, none of which overlap."""
    model = model_of_rest(groups, amount)
    if model is None:
        return []
    burning = table.numbers(amount) > 0
    cells: list[Conditions] = [{}]
    for rule in _rules_on(groups, amount, table):
        pieces = (piece for cell in cells for piece in _outside(cell, rule.get("when", {}), table))
        cells = [piece for piece in pieces if (_rows(piece, table) & burning).any()]
    outcome = outcome | {name: model.parts[name].fixed for name in ("unit", "shared_total")}
    plain = Group(amount, {}, model.scale)
    return [_rule(plain, cell | {amount: ABOVE_ZERO}, outcome) for cell in cells]


def _outside(cell: Conditions, when: Conditions, table: Columns) -> Iterator[Conditions]:
    """The cell without the rows that meet `when`: those that fail its first column, its second, and so on."""
    allowed = {column: cell.get(column) or [value.text for value in table.values(column)] for column in when}
    if any(set(allowed[column]).isdisjoint(texts) for column, texts in when.items()):
        yield cell
        return
    for column, texts in when.items():
        if others := [text for text in allowed[column] if text not in texts]:
            yield cell | {column: others}
        cell = cell | {column: [text for text in allowed[column] if text in texts]}


def plain_form(rules: list[Data]) -> list[str]:
    """The same for rules that differ only in their order, or in how a study file spells them."""
    forms = []
    for rule in rules:
        data = Rule.model_validate(rule).model_dump()
        data["when"] = {
            name: sorted(str(same_value(v)) for v in values) for name, values in data["when"].items()
        }
        data["factor"], data["share"] = float(data["factor"]), float(data["share"])
        forms.append(json.dumps(data, sort_keys=True))
    return sorted(forms)


def picks_of(rules: list[Data], table: Columns) -> Picks:
    """Picks are taken only if they give the very same rules again. All other rules stay as written."""
    families, rests = defaultdict(list), defaultdict(list)
    for number, given in enumerate(rules):
        rule = Rule.model_validate(given)
        if rule.when.get(rule.amount) == ABOVE_ZERO:
            rests[rule.amount].append(given)
        else:
            alone = None if rule.when else number
            families[rule.amount, frozenset(rule.when), frozenset(rule.columns.items()), alone].append(given)
    picks = Picks()
    for family in families.values():
        wanted = plain_form(family)
        readings = _readings([Rule.model_validate(rule) for rule in family], table)
        group = next((each for each in readings if plain_form(_rules_of_group(each, table)) == wanted), None)
        if group:
            picks.groups.append(group)
        else:
            picks.written += family
    for amount, family in rests.items():
        outcome = {name: family[0].get(name) or "" for name in ("appliance", "fuel", "role")}
        is_plain = outcome["appliance"] and outcome["fuel"] and not uses(picks.written, amount, table)
        if is_plain and plain_form(_rules_of_rest(picks.groups, amount, outcome, table)) == plain_form(
            family
        ):
            picks.rests[amount] = outcome
        else:
            picks.written += family
    picks.written = [rule for rule in rules if rule in picks.written]
    return picks


def uses(rules: list[Data], amount: str, table: Columns) -> bool:
    return any(table.header(rule["amount"]) == table.header(amount) for rule in rules)


def _readings(rules: list[Rule], table: Columns) -> Iterator[Group]:
    """Groups that may have made these rules, the likeliest first."""
    first = rules[0]
    columns = list(first.when)
    if not all(name in table.names for name in [first.amount, *columns]):
        return
    picked = units.as_picked(rules)
    if picked is None or not all(rule.appliance and rule.fuel for rule in rules):
        return
    scale, offered = picked
    outcomes: dict[str, list[Any]] = {
        "fuel": [rule.fuel for rule in rules],
        "appliance": [rule.appliance for rule in rules],
        "unit": offered,
        "role": [rule.role for rule in rules],
        "shared_total": ["yes" if rule.shared_total else "no" for rule in rules],
    }
    options = [list(_sources(name, outcomes[name], rules, table)) for name in PARTS]
    mixtures = (each for each in product(*options) if {part.column for _, part in each} >= set(columns))
    ranked = sorted(islice(mixtures, 5000), key=lambda mixture: -sum(score for score, _ in mixture))
    for mixture in ranked[:MOST_READINGS]:
        parts = {name: part for name, (_, part) in zip(PARTS, mixture, strict=True)}
        yield Group(first.amount, parts, scale, dict(first.columns))


def _sources(
    name: str, outcomes: list[Any], rules: list[Rule], table: Columns
) -> Iterator[tuple[float, Part]]:
    """Where one part of the rules may come from, each with how likely that is."""
    if len(set(outcomes)) == 1:
        yield 1, Part(fixed=outcomes[0] or "")
    for column in rules[0].when:
        spelt = {same_value(value.text): value.text for value in table.values(column)}
        pairs = {
            (spelt.get(same_value(text), text), outcome or "")
            for rule, outcome in zip(rules, outcomes, strict=True)
            for text in rule.when[column]
        }
        if len(dict(pairs)) == len(pairs):
            is_named = bool(guesses.first_named(table, name, [column]).value)
            yield 2 * is_named + (name in NEEDED[:2]) / 2, Part(column=column, meanings=dict(pairs))
