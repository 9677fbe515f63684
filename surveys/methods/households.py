"""The household table as the study describes it: its files joined, its codes recoded, its columns derived.

With an id of several columns, household 2 of cluster 14 is called 14|2. A wave has one household file, and
with `columns = "study"` it takes the study's id, recodes and formulas.
"""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from core import warnings
from core.arrays import Texts
from core.problems import InputError, Problem, listing, suggestion
from core.studyfile.columns import FROM_FIELDWORK, misnamed_columns
from core.studyfile.sections import Households
from core.studyfile.sections.reshaping import Derivation, joined_table, sources_of
from core.tables import formulas
from core.tables.formula_syntax import FormulaError, parse_formula
from core.tables.grid import Cells
from core.tables.ids import has_id, with_id
from core.tables.joins import joined
from core.tables.names import code
from core.tables.recoding import Recode, recoded
from core.tables.table import Table
from core.usage.recording import SETTING, note, recording
from core.workspace import Warn, Workspace
from surveys.methods.sampling.reserve import without_reserve


def read_households(workspace: Workspace, settings: Households) -> tuple[Table, Texts]:
    """The table under our column names, and its ids. Faults in cells are noted on the table."""
    with recording():  # a recode or a formula has its use only if a stage reads its column
        recodes, derivations = settings.recode, settings.derive
        design = workspace.settings.design
        sizes = [str(name) for name in np.hstack([design.weight or [], design.population or []])]
    table = workspace.table("households", [*settings.id_columns, *settings.columns.values()])
    table = table.questioned(but=sizes)
    # A name in `columns` may be that of a joined or a derived column, and so is given as soon as it can be.
    if "household_id" in settings.columns:
        table = table.aliased({"household_id": settings.columns["household_id"]})
    table = with_id(table, settings.id_columns)
    if settings.join:
        table = _with_joined_files(workspace, settings, table)
    derived = set(map(code, derivations))
    later = {ours: theirs for ours, theirs in settings.columns.items() if code(theirs) in derived}
    table = table.aliased({ours: theirs for ours, theirs in settings.columns.items() if ours not in later})
    table = _with_recodes(table, settings, recodes, workspace.warn)
    for name in _in_order(derivations, later):
        table = _with_derived(table, name, derivations[name], settings.id_name, workspace.warn)
        table = table.aliased({ours: name for ours, theirs in later.items() if code(theirs) == code(name)})
    if settings.join:
        for warning in misnamed_columns(workspace.bundle, workspace.settings, "households", table):
            workspace.warn(warning)
    table = without_reserve(table)
    return table, _unique_ids(table, settings.id_name)


def made_from(settings: Households | None, name: str) -> list[str]:
    """This name, and those of all the columns that it stands for or is derived from, in their plain form."""
    if settings is None:
        return [code(name)]
    with recording():
        needs = {code(each): sources_of(derivation) for each, derivation in settings.derive.items()}
        needs |= {
            code(ours): [theirs] for ours, theirs in settings.columns.items() if code(ours) != code(theirs)
        }
    found = [code(name)]
    for each in found:  # the list grows on the way
        found += [source for source in dict.fromkeys(map(code, needs.get(each, []))) if source not in found]
    return found


def headers_behind(settings: Households | None, table: Table, name: str) -> list[str]:
    """The header of this column, if the table has it, and then those that it is derived from."""
    if settings is None or (header := table.find(name)) is None:
        return []
    with recording():
        needs = {table.find(each): sources_of(derivation) for each, derivation in settings.derive.items()}
    found = [header]
    for each in found:
        sources = dict.fromkeys(map(table.find, needs.get(each, [])))
        found += [source for source in sources if source and source not in found]
    return found


def derived_again(settings: Households | None, table: Table, changed: str) -> Table:
    """With the columns that are derived from the one with the header `changed` brought up to date."""
    if settings is None:
        return table
    with recording():
        derivations, id_name = settings.derive, settings.id_name
    behind = {name: headers_behind(settings, table, name)[1:] for name in sorted(derivations)}
    # A column has more behind it than any of its sources, so those come first.
    for name in sorted(behind, key=lambda name: len(behind[name])):
        if changed in behind[name]:
            table = _computed(table, name, derivations[name], id_name, lambda _: None)
    return table


def with_owners(table: Table, settings: Households) -> Table:
    """Another table of the survey, in which `household_id` finds an id of several columns, if it has them."""
    columns = settings.id_columns
    if len(columns) == 1 or (table.has("household_id") and not has_id(table, columns)):
        return table
    return with_id(table, columns).aliased({"household_id": settings.id_name})


def _unique_ids(table: Table, name: str) -> Texts:
    ids = table.identifiers(name)
    if len(set(ids)) < len(ids):
        table.unique("household", ids, column=name)
    return ids


def _with_joined_files(workspace: Workspace, settings: Households, table: Table) -> Table:
    ids = _unique_ids(table, settings.id_name)
    table.check()
    headers = [table.find(name) or name for name in settings.id_columns]
    files = [table]
    for number in range(1, len(settings.join) + 1):
        own_names = settings.id_columns_in(joined_table(number))
        other = workspace.table(joined_table(number), own_names or headers)
        id_columns = own_names or (settings.id_columns if has_id(other, settings.id_columns) else headers)
        table = joined(table, ids, other, id_columns, workspace.warn)
        files.append(other)
    # Each file passed over the columns that it lacks. A misspelt one would leave its -9 to be counted.
    with recording():
        reading = workspace.file("households").reading
        named = {"missing_in": list(reading.missing_in), "unlabelled": reading.unlabelled}
    for key, names in named.items():
        for name in names:
            if not any(file.has(name) for file in files):
                raise _no_such_column(table, name, f"reading.households.{key}")
    return table


def _no_such_column(table: Table, name: str, key: str) -> InputError:
    message = "The household table has no such column."
    return InputError(Problem(message, suggestion(name, table.columns), table.name, key=key, value=name))


def _with_recodes(table: Table, settings: Households, recodes: Mapping[str, Recode], warn: Warn) -> Table:
    taken = {table.find(name) for name in (settings.id_name, *settings.id_columns)}
    for name, recode in sorted(recodes.items()):
        key, header = f"households.recode.{name}", table.find(name)
        if header is None:
            raise _no_such_column(table, name, key)
        if header in taken:
            message = f"{header} is part of the id, or has another recode."
            raise InputError(Problem(message, "Derive a new column from it instead.", key=key))
        taken.add(header)
        with recording() as reads:
            note(SETTING, "households", "recode", name)
            cells = recoded(table, header, recode, key, warn)
        table = table.with_column(header, cells, reads)
    return table


def _in_order(derivations: Mapping[str, Derivation], aliases: Mapping[str, str]) -> list[str]:
    """Each after those that it needs. A database does not keep the order in which they were written."""
    by_code = {code(name): name for name in derivations}
    by_code |= {ours: by_code[code(theirs)] for ours, theirs in aliases.items()}
    needs = {
        name: sorted(
            {by_code[code(each)] for each in sources_of(derivation) if code(each) in by_code} - {name}
        )
        for name, derivation in sorted(derivations.items())
    }
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        message = f"These columns are derived from one another: {listing(sorted(set(error.args[1])))}."
        raise InputError(
            Problem(message, "Derive one from other columns.", key="households.derive")
        ) from None


def _with_derived(table: Table, name: str, derivation: Derivation, id_name: str, warn: Warn) -> Table:
    key, header = f"households.derive.{name}", table.find(name)
    # A table that was made from fieldwork has the column as it was before the interviews.
    if header and FROM_FIELDWORK not in table.columns:
        message = f"The household table has a column {header} already."
        remedy = "Give the new one another name. households.columns can give that one of our names."
        raise InputError(Problem(message, remedy, table.name, key=key))
    for source in sources_of(derivation):
        if not table.has(source):
            raise _no_such_column(table, source, key)
    return _computed(table, name, derivation, id_name, warn)


def _computed(table: Table, name: str, derivation: Derivation, id_name: str, warn: Warn) -> Table:
    key = f"households.derive.{name}"
    with recording() as reads:
        note(SETTING, "households", "derive", name)
        if isinstance(derivation, str):
            cells = _by_formula(table, derivation, key, id_name, warn)
        else:
            values = table.numbers(derivation["column"])
            cells = formulas.classes(values, derivation["classes"], derivation.get("labels", ()))
    return table.with_column(table.find(name) or name, cells, reads, derived=True)


def _by_formula(table: Table, formula: str, key: str, id_name: str, warn: Warn) -> Cells:
    try:
        cells, undefined = formulas.computed(table, parse_formula(formula))
    except FormulaError as error:
        raise InputError(Problem(error.message, error.remedy, key=key, value=formula[:80])) from None
    if undefined.any():
        text = (
            f"{key} divides by zero, or has no result for another reason, and is empty for these households "
            f"({undefined.sum():,}): {listing(table.text(id_name)[undefined])}. if() can give them one."
        )
        warn(warnings.FORMULA_UNDEFINED(text, setting=key, share=float(undefined.mean())))
    return cells
