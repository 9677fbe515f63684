"""Household columns that are imputed before the steps that need their values.

Those for the calibration and the classes come first, and those for the appliance rules follow. Their donors
are drawn by design weight. All other columns are imputed by final weight, when an estimate asks for them.

The method `mean` fills nothing first, and `hot_deck` no column of amounts. For the rules, `like_households`
first looks for donors who burn the same fuels, in the same quarter of the amounts, and who gave the same
other answers.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Mask, group
from core.problems import InputError, Problem
from core.studyfile.sections import Rule
from core.tables.conditions import judge
from core.tables.filled import FilledTable
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.donors import Donors
from surveys.methods.households import derived_again, headers_behind
from surveys.methods.likeness import (
    AMOUNTS_GIVEN,
    OTHER_ANSWERS,
    SIZE_OF_AMOUNTS,
    answer_donors,
    class_columns,
    imputation_of,
)
from surveys.methods.pxweb import downloaded_variables, totals_table
from surveys.methods.sample import outcomes, read_sample
from surveys.methods.stove_rows import stove_rows

SIZES = 4  # the classes of equal count into which the amounts are cut
MOST_CODES = 10  # a column with more distinct values is taken as a quantity
KINDS = ("appliance", "fuel", "unit", "role")  # what a rule may take from a column of categories


@dataclass(frozen=True)
class Completed:
    """The household table with some columns filled. Their `donors` are by respondent."""

    table: Table
    responded: Mask
    donors: dict[str, Donors] = field(default_factory=dict)

    @property
    def respondents(self) -> Table:
        return self.table.take(self.responded)

    def copying(self, workspace: Workspace, header: str, origins: Ints) -> "Completed":
        """Each respondent takes the cell of the respondent that it has in `origins`. Formulas follow."""
        places, in_table = np.flatnonzero(self.responded), np.arange(len(self.table))
        in_table[places] = places[origins]
        table = FilledTable(self.table, header, in_table)
        return replace(self, table=derived_again(workspace.settings.households, table, header))


class Supposing(Workspace):
    """A study whose rules read another household table. It gives no warnings."""

    def __init__(self, study: Workspace, households: Table) -> None:
        super().__init__(study.bundle)
        self.settings, self.households = study.settings, households
        self.file, self.table = study.file, study.table  # type: ignore[method-assign]

    def warn(self, text: str) -> None:
        pass


def for_weighting(workspace: Workspace, households: Table) -> Table:
    """The household table as the calibration and the later stages read it."""
    return workspace.once(_for_weighting).table if _drawn_columns(workspace, households) else households


def for_rules(workspace: Workspace, households: Table) -> Table:
    """The household table as the appliance rules read it."""
    if isinstance(workspace, Supposing):
        return workspace.households
    if read_by_rules(workspace, households) and (outcomes(households) == "yes").any():
        return completed_for_rules(workspace).table
    return households


def completed_for_rules(workspace: Workspace) -> Completed:
    return workspace.once(_for_rules)


def early_donors(workspace: Workspace, respondents: Table, header: str) -> Donors | None:
    """None for a column that neither the weighting nor the rules wait for."""
    if header in read_by_rules(workspace, respondents):
        return completed_for_rules(workspace).donors.get(header)
    if header in _needed_first(workspace, respondents):
        return workspace.once(_for_weighting).donors.get(header)
    return None


def with_other_answers(workspace: Workspace, header: str, origins: Ints) -> Table:
    """The table for the rules, had this column's donors been `origins`. Later columns are drawn anew."""
    return _for_rules(workspace, {header: origins}).table


def calibrated_columns(workspace: Workspace, households: Table) -> list[str]:
    """The imputed columns that have known totals."""
    if not (workspace.settings.calibration and (listed := _drawn_columns(workspace, households))):
        return []
    margins = downloaded_variables(workspace) or totals_table(workspace, households).distinct("variable")[0]
    names = [*margins, *(part.strip() for margin in margins for part in margin.split("|"))]
    return _among(workspace, listed, names, households)


def read_by_rules(workspace: Workspace, households: Table) -> list[str]:
    """The imputed columns that the rules see. Amounts come last, since their donors share the answers."""
    listed, appliances = _drawn_columns(workspace, households), workspace.settings.appliances
    if not listed or not appliances or not appliances.rules:
        return []
    asked = [name for rule in appliances.rules for name in answers_of(rule)]
    answers = _among(workspace, listed, of_households(workspace, asked), households)
    asked = [rule.amount for rule in appliances.rules]
    amounts = _among(workspace, listed, of_households(workspace, asked), households)
    answers = [header for header in answers if header not in amounts]
    return answers + amounts if imputation_of(workspace).method == "like_households" else answers


def answers_of(rule: Rule) -> list[str]:
    return [*rule.when, *rule.unless, *rule.columns.values()]


def of_households(workspace: Workspace, names: list[str]) -> list[str]:
    """Of these names in rules, those that are not columns of an appliance file."""
    appliances = workspace.settings.appliances
    if not (appliances and appliances.rules and appliances.file):
        return names
    return [name for name in names if not stove_rows(workspace).table.has(name)]


def behind(workspace: Workspace, table: Table, names: Iterable[str]) -> set[str]:
    """The headers of these household columns, and of all that they are derived from."""
    settings = workspace.settings.households
    return {header for name in set(names) for header in headers_behind(settings, table, name)}


def numbers_or_none(table: Table, name: str) -> Floats | None:
    """None for a column of text."""
    table.check()
    try:
        # A few rows tell most text, without the cost of noting a problem for every cell.
        for part in (table.take(np.arange(min(200, len(table)))), table):
            values = part.numbers(name, booleans=True)
            part.check()
    except InputError:
        return None
    return values


def require_donors(donors: Donors, name: str) -> Donors:
    if donors.unfilled.any():
        message = f"No respondent has a value of {name}, so there is no donor."
        raise InputError(Problem(message, "Take it off the list.", key="imputation.variables", value=name))
    return donors


def _drawn_columns(workspace: Workspace, households: Table) -> list[str]:
    """The headers of `imputation.variables`. A mean is no answer that a rule or a margin could take."""
    settings = workspace.settings.imputation
    if not settings or settings.method == "mean":
        return []
    return list(dict.fromkeys(filter(None, map(households.find, settings.variables))))


def _among(workspace: Workspace, headers: list[str], names: Iterable[str], table: Table) -> list[str]:
    named = behind(workspace, table, names) if headers else set()
    return [header for header in headers if header in named]


def _needed_first(workspace: Workspace, households: Table) -> list[str]:
    """Class columns lead, so that the other columns find their donors in the imputed classes."""
    names = ["region"] if workspace.settings.has_survey_activity else []
    if imputation_of(workspace).method == "like_households":
        names += class_columns(workspace, households)
    classes = _among(workspace, _drawn_columns(workspace, households), names, households)
    return list(dict.fromkeys([*classes, *calibrated_columns(workspace, households)]))


def _for_weighting(workspace: Workspace) -> Completed:
    sample = read_sample(workspace)
    done = Completed(sample.table, sample.responded)
    for header in _needed_first(workspace, sample.table):
        done = _filled(workspace, done, header)
    return done


def _for_rules(workspace: Workspace, supposed: Mapping[str, Ints] | None = None) -> Completed:
    done = workspace.once(_for_weighting)
    for header in read_by_rules(workspace, done.table):
        if supposed and header in supposed:
            done = done.copying(workspace, header, supposed[header])
        elif header not in done.donors:
            done = _filled(workspace, done, header)
    return done


def _filled(workspace: Workspace, done: Completed, header: str) -> Completed:
    respondents, weight = done.respondents, read_sample(workspace).weight[done.responded]
    values = numbers_or_none(respondents, header)
    if values is None:
        values = np.where(respondents.text(header) == "", np.nan, 0.0)
    likeness = _as_rules_see_them(workspace, respondents, header, np.isnan(values))
    donors = require_donors(answer_donors(workspace, respondents, header, values, weight, likeness), header)
    assert donors.chosen is not None
    return replace(done.copying(workspace, header, donors.chosen), donors=done.donors | {header: donors})


def _as_rules_see_them(
    workspace: Workspace, respondents: Table, header: str, empty: Mask
) -> pd.DataFrame | None:
    """Classes by all else that is read by the rules that read this column."""
    appliances, count = workspace.settings.appliances, len(respondents)
    if imputation_of(workspace).method != "like_households" or not empty.any() or empty.all():
        return None
    if not appliances or header not in read_by_rules(workspace, respondents):
        return None
    amounts: dict[str | None, Floats] = {}
    answers, answered = [], np.zeros(count, dtype=bool)
    for rule in appliances.rules:
        own = of_households(workspace, [*answers_of(rule), rule.amount])
        following = [name for name in own if header in behind(workspace, respondents, [name])]
        if not following:
            continue
        others = set(own) - set(following)
        if rule.amount in others:
            amounts[respondents.find(rule.amount)] = respondents.numbers(rule.amount)
        elif rule.amount not in own:
            amounts[rule.amount] = stove_rows(workspace).summed(rule.amount)[read_sample(workspace).responded]
        for name, values in [*rule.when.items(), *rule.unless.items()]:
            if name in others:
                verdict = judge(respondents, name, values)
                answers += [verdict.holds, verdict.unknown]
                answered |= ~verdict.unknown
        kinds = [name for kind, name in rule.columns.items() if kind in KINDS and name in others]
        for name in [*kinds, *_codes_beside(workspace, respondents, following, header)]:
            answers.append(respondents.labels(name))
            answered |= answers[-1] != ""

    given = np.array(list(amounts.values())).reshape(len(amounts), count)
    has_amount = ~np.isnan(given).all(axis=0)
    burnt = group([has_amount, *(given > 0)], count)[0]
    rank = pd.Series(np.nansum(given, axis=0)).groupby(burnt).rank(pct=True).to_numpy()
    return pd.DataFrame(
        {
            AMOUNTS_GIVEN: _unless_skipped_too(burnt, has_amount, empty),
            OTHER_ANSWERS: _unless_skipped_too(group(answers, count)[0], answered, empty),
            SIZE_OF_AMOUNTS: np.ceil(rank * SIZES),
        }
    )


def _codes_beside(workspace: Workspace, respondents: Table, derived: list[str], header: str) -> list[str]:
    """The other coded answers in these columns' formulas, as BURNS in `if(BURNS = 1, CORDS * 3.6, 0)`."""
    sources = sorted(behind(workspace, respondents, derived))
    others = [name for name in sources if header not in behind(workspace, respondents, [name])]
    return [name for name in others if len(respondents.distinct(name)[0]) <= MOST_CODES]


def _unless_skipped_too(classes: Ints, answered: Mask, empty: Mask) -> Ints:
    """Recipients get a class without donors where their other empty cells say nothing about them.

    An empty amount may mean that the question did not apply, and then it tells that there is no stove. But if
    the recipients gave theirs less than half as often as the donors, they skipped both questions.
    """
    if answered[empty].mean() >= answered[~empty].mean() / 2:
        return classes
    return np.where(empty & ~answered, -1, classes)
