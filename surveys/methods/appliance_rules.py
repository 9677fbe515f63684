"""Build the appliance table from a file with a row for each household or each stove, by the study's rules.

If `when` fits and the amount is empty, the row has an empty amount, which is imputed later. Rules that read
an appliance file can also name the household's columns. A household's one amount then needs `shared_total` if
a rule fits several of its rows.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Mask, Texts
from core.problems import InputError, Problem, listing
from core.studyfile.sections import APPLIANCE_COLUMNS, Rule
from core.tables.columnar import Columns, number_cells, text_cells
from core.tables.conditions import judge
from core.tables.names import code
from core.tables.source import Reading, TableFile
from core.tables.table import Table
from core.warnings import WarningKind
from core.workspace import Warn, Workspace
from surveys.methods.completion import answers_of, for_rules
from surveys.methods.sample import household_table, outcomes
from surveys.methods.stove_rows import stove_rows

NUMBERS: dict[str, dict[str, Any]] = {
    "installed_year": {},
    "moisture": {"percent": "points"},
    "cosiness_share": {"percent": "share"},
    "other_share": {"percent": "share"},
    "use_weight": {"percent": "points"},
}


def save_appliances(workspace: Workspace) -> None:
    """The stage that keeps what the rules made, as appliances.csv."""
    workspace.save(outputs.APPLIANCES, _apply(workspace)[1].drop(columns="row"))


def built_table(workspace: Workspace) -> Table:
    """Its rows have the numbers of the rows that they came from."""
    name, rows = _apply(workspace)
    cells = {
        column: number_cells(rows[column].to_numpy(dtype=float))
        if column in ("amount", *NUMBERS)
        else text_cells(rows[column].tolist())
        for column in APPLIANCE_COLUMNS
        if column in rows
    }
    return Table(TableFile("appliances", name, b""), Columns(list(cells), cells, rows["row"].to_numpy() - 1))


def _apply(workspace: Workspace) -> tuple[str, pd.DataFrame]:
    assert workspace.settings.appliances is not None
    rules, warn = workspace.settings.appliances.rules, workspace.warn
    wide, ids, responded = _wide_table(workspace)
    wide.require(*(name for rule in rules for name in (*rule.when, *rule.unless, *rule.columns.values())))
    wide.require(*(rule.amount for rule in rules))
    amounts: dict[str, Floats] = {}
    counted: dict[str, Floats] = defaultdict(lambda: np.zeros(len(wide)))
    pooled: dict[str, dict[str, Floats]] = defaultdict(dict)  # a shared total counts once for each fuel
    unsure: dict[str, Mask] = defaultdict(lambda: np.zeros(len(wide), np.bool_))
    parts = []
    for number, rule in enumerate(rules, 1):
        column = wide.find(rule.amount) or rule.amount
        amount = amounts[column] = wide.numbers(column)
        fits, might = _fits(wide, rule, number, warn)
        remedy = "If it is a code for no answer, list it under missing, in how to read the file."
        wide.refuse(fits & (amount < 0), column, "An amount cannot be negative.", remedy)
        if not fits.any():
            warn(warnings.RULE_FITS_NOBODY(f"Appliance rule {number} fits no household."))
        if rule.shared_total:
            fuel = rule.fuel or ""
            pooled[column][fuel] = np.maximum(pooled[column].get(fuel, 0.0), fits * rule.share)
        else:
            counted[column] += fits * rule.share
            if _is_of_household(workspace, column):
                _refuse_repeated_total(wide, ids, fits & responded & (amount != 0), rule, number)
        unsure[column] |= might
        parts.append(_rows(wide.take(fits), rule, ids[fits], amount[fits]).assign(rule=number))
    wide.check()

    for column, amount in amounts.items():
        if _is_of_household(workspace, column):
            use = _of_households(workspace, column, counted[column], pooled[column], unsure[column])
        else:
            share = sum(pooled[column].values(), counted[column])
            use = _Use(wide.name, ids, responded, amount, share, unsure[column])
        _question_use(use, column, warn)
    rows = pd.concat(parts).sort_values(["row", "rule"], ignore_index=True)
    rows = rows.fillna({name: "" for name in rows if name not in ("amount", *NUMBERS)})
    if "appliance_id" in rows:
        rows["appliance_id"] = _named_by_row(rows, rules)
    if (decimals := workspace.settings.appliances.decimals) is not None:
        rows["amount"] = rows["amount"].round(decimals)
    return wide.name, rows[[*(name for name in APPLIANCE_COLUMNS if name in rows), "rule", "row"]]


@dataclass(frozen=True)
class _Use:
    """What the rules made of a column of amounts. Arrays have an entry for each row of its file."""

    file: str
    ids: Texts
    responded: Mask
    amount: Floats
    share: Floats  # of the amount, that the rules count
    unsure: Mask  # a rule might have applied, but for an empty cell


def _is_of_household(workspace: Workspace, column: str) -> bool:
    """Whether the rules read an appliance file, but take this amount from the household table."""
    assert workspace.settings.appliances is not None
    return bool(workspace.settings.appliances.file) and not stove_rows(workspace).table.has(column)


def _refuse_repeated_total(wide: Table, ids: Texts, fits: Mask, rule: Rule, number: int) -> None:
    again = pd.Index(ids[fits]).duplicated()
    if again.any():
        message = (
            f"{rule.amount} is one amount for the household, and the rule would count it again for these "
            f"rows of {wide.name}: {listing(wide.rows[fits][again])}."
        )
        remedy = "Set shared_total = true, so that a household's appliances share it."
        raise InputError(Problem(message, remedy, key=f"appliances.rules.{number}.amount", value=rule.amount))


def _of_households(
    workspace: Workspace, column: str, counted: Floats, pooled: dict[str, Floats], unsure: Mask
) -> _Use:
    """From the rows of the appliance file. No rule catches the amount of a household that has none."""
    households, ids = household_table(workspace)
    places = stove_rows(workspace).places

    def by_household(values: Floats | Mask, how: str) -> Floats:
        found = pd.Series(values, dtype=float).groupby(places).agg(how)
        return np.asarray(found.reindex(range(len(ids)), fill_value=0.0), dtype=np.float64)

    amount, responded = for_rules(workspace, households).numbers(column), outcomes(households) == "yes"
    households.check()
    share = sum((by_household(each, "max") for each in pooled.values()), by_household(counted, "sum"))
    return _Use(households.origin(column)[0], ids, responded, amount, share, by_household(unsure, "max") > 0)


def _question_use(use: _Use, column: str, warn: Warn) -> None:
    def point_out(kind: WarningKind, rows: Mask, what: str, share: float | None = None) -> None:
        if (rows := rows & use.responded).any():
            whose = dict.fromkeys(use.ids[rows])
            text = f"{use.file}: {what}, for these households ({len(whose):,}): {listing(whose)}."
            warn(kind(text, share=share))

    amount, share, used = use.amount, use.share, use.amount > 0
    lost, twice = used & (share < 1 - 1e-3), used & (share > 1 + 1e-3)
    part = (amount * (1 - share))[lost & use.responded].sum() / (amount[used & use.responded].sum() or 1)
    point_out(
        warnings.AMOUNTS_NOT_CAUGHT,
        lost,
        f"no rule catches {part:.1%} of the amounts in {column}, which is left out",
        part,
    )
    point_out(warnings.AMOUNTS_COUNTED_TWICE, twice, f"several rules count the same amount in {column}")
    point_out(
        warnings.NEGATIVE_AMOUNTS,
        amount < 0,
        f"negative values of {column} were taken as no fuel, though they may be codes",
    )
    point_out(
        warnings.RULE_UNDECIDED,
        use.unsure & (share == 0) & np.isnan(amount),
        f"empty cells leave open whether the fuel in {column} is used, as they do if non-users skip the "
        "question. It was taken as none",
    )


def _named_by_row(rows: pd.DataFrame, rules: list[Rule]) -> "pd.Series[str]":
    """A name that a rule gives holds within one row of the file. A household's second stove is `name 2`."""
    names = rows["appliance_id"]
    by_rule = rows["rule"].isin([number for number, rule in enumerate(rules, 1) if rule.appliance_id])
    place = rows.groupby(["household_id", "appliance_id"])["row"].rank(method="dense").astype(int)
    return names.where(~by_rule | (place == 1), names + " " + place.astype(str))


def _wide_table(workspace: Workspace) -> tuple[Table, Texts, Mask]:
    """The table that the rules read, its ids, and which of its rows are respondents'."""
    settings = workspace.settings
    assert settings.appliances is not None
    households, ids = household_table(workspace)
    responded = np.asarray(outcomes(households) == "yes")
    if not settings.appliances.file:
        if settings.reading.get("appliances", Reading()) != Reading():
            message = "The rules read the household table, so how to read an appliance file has no effect."
            raise InputError(Problem(message, "Set it for the household table.", key="reading.appliances"))
        return for_rules(workspace, households), ids, responded
    stoves = stove_rows(workspace)
    wide, owners = stoves.table, stoves.owners
    _question_repeats(wide, owners, workspace.warn)
    # A rule may also ask about the household, as for its main heating or for all the wood that it burns.
    asked = [name for rule in settings.appliances.rules for name in (*answers_of(rule), rule.amount)]
    of_household = {name: households.find(name) or "" for name in asked if not wide.has(name)}
    of_household = {code(name): header for name, header in of_household.items() if header}
    wide = wide.with_columns_of(for_rules(workspace, households), of_household, stoves.places).questioned()
    if absent := sorted(set(ids[responded]) - set(owners)):
        workspace.warn(
            warnings.RESPONDENTS_WITHOUT_ROWS(
                f"{wide.name} lacks these respondents, who so burn nothing: {listing(absent)}."
            )
        )
    return wide, owners, ~pd.Index(owners).isin(ids[~responded])


def _question_repeats(wide: Table, owners: Texts, warn: Warn) -> None:
    """A household may have two stoves of a kind, but a row that was copied looks the same."""
    several = np.flatnonzero(pd.Index(owners).duplicated(keep=False))
    if not len(several):
        return
    candidates = wide.take(several)
    cells = pd.DataFrame({header: candidates.peek(header, True).to_pylist() for header in wide.columns})
    if len(repeated := candidates.rows[cells.duplicated().to_numpy()]):
        text = (
            f"these rows repeat an earlier row, and were counted as further appliances: {listing(repeated)}"
        )
        warn(warnings.REPEATED_APPLIANCES(f"{wide.name}: {text}."))


def _fits(wide: Table, rule: Rule, number: int, warn: Warn) -> tuple[Mask, Mask]:
    """The rows that the rule applies to, and those that it might apply to if no cell were empty."""
    fits, might = np.ones(len(wide), np.bool_), np.ones(len(wide), np.bool_)
    barred = np.full(len(wide), bool(rule.unless))
    for conditions in (rule.when or {rule.amount: ["> 0"]}, rule.unless):
        for column, values in conditions.items():
            verdict = judge(wide, column, values)
            if verdict.unseen:
                warn(
                    warnings.RULE_VALUE_UNSEEN(
                        f"Appliance rule {number}: no row has {listing(verdict.unseen)} in {column}."
                    )
                )
            if conditions is rule.unless:
                barred &= verdict.holds
            else:
                fits &= verdict.holds
                might &= verdict.holds | verdict.unknown
    return fits & ~barred, might & ~fits & ~barred


def _rows(matched: Table, rule: Rule, ids: Texts, amount: Floats) -> pd.DataFrame:
    fixed = rule.model_dump(include={"appliance", "fuel", "unit", "role", "appliance_id"}, exclude_none=True)
    read = {
        ours: matched.numbers(theirs, **NUMBERS[ours]) if ours in NUMBERS else matched.text(theirs)
        for ours, theirs in rule.columns.items()
    }
    own = {"row": matched.rows, "household_id": ids, "amount": amount * rule.factor * rule.share}
    return pd.DataFrame(own | fixed | read | ({"shared_total": "yes"} if rule.shared_total else {}))
