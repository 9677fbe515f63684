"""Work out a formula, or the classes of a number, for every row of a table.

An empty cell is an unknown value: what depends on it is empty too, and is never taken as zero. A test gives 1
or 0. Division by zero, and any other operation without a finite result, gives an empty cell.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from core.tables.coding import same_value
from core.tables.columnar import number_cells, text_cells
from core.tables.formula_syntax import Column, FormulaError, Node, Operation
from core.tables.grid import Cells, Floats, Mask, Texts, matches
from core.tables.header import looks_numeric
from core.tables.numerals import MISSING
from core.tables.table import Table


def _rounded(values: Floats, decimals: Any = 0.0) -> Floats:
    """A half goes away from zero, as in a spreadsheet."""
    scale = 10.0 ** np.trunc(decimals)
    return np.asarray(np.sign(values) * np.floor(np.round(np.abs(values) * scale, 9) + 0.5) / scale)


ON_NUMBERS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    **{"abs": np.abs, "sqrt": np.sqrt, "log": np.log, "exp": np.exp, "floor": np.floor, "ceil": np.ceil},
    "negative": np.negative,
    "round": _rounded,
    "not": lambda values: values == 0,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}


def computed(table: Table, formula: Node) -> tuple[Cells, Mask]:
    """The new column, and the rows that are empty because an operation had no result."""
    rows = _Rows(table)
    everywhere = np.ones(len(table), np.bool_)
    if _gives_text(table, formula):
        texts = rows.texts(formula, everywhere)
        return text_cells(texts), rows.undefined & (texts == "")
    cells = number_cells(rows.numbers(formula, everywhere))
    return cells, rows.undefined & ~cells.numeric


def classes(values: Floats, limits: Sequence[float], labels: Sequence[str] = ()) -> Cells:
    """Each limit begins a class. Without `labels`, they are named as the classes of a sample's strata."""
    if not labels:
        shown = [f"{limit:.15g}" for limit in limits]
        between = (f"{low} to under {high}" for low, high in pairwise(shown))
        names = [f"under {shown[0]}", *between, f"{shown[-1]} and over"]
        labels = [f"{number}: {name}" for number, name in enumerate(names, 1)]
    level = np.where(np.isnan(values), len(labels), np.searchsorted(limits, values, side="right"))
    return text_cells(np.array([*labels, ""], object)[level])


def _gives_text(table: Table, node: Node) -> bool:
    """A column is one of text if it has no numbers at all. In any other, a word is a fault."""
    if isinstance(node, Column):
        words = table.distinct(node.name)[0]
        return any(words) and not any(map(looks_numeric, words))
    if isinstance(node, Operation) and node.name in ("if", "coalesce"):
        results = node.operands[1:] if node.name == "if" else node.operands
        if any(isinstance(each, str) and each for each in results):
            return True
        return all(_gives_text(table, each) for each in results if each != "")
    return isinstance(node, str) and node != ""


class _Rows:
    """Each method gives a value for all rows, but reads a column only in the rows that are `wanted`.

    So a branch of `if` is not troubled by the codes that other households have in its columns.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        self.undefined = np.zeros(len(table), np.bool_)

    def numbers(self, node: Node, wanted: Mask) -> Floats:
        if isinstance(node, Column):
            column = np.full(len(wanted), np.nan)
            column[wanted] = self._table.take(wanted).numbers(node.name, booleans=True)
            return column
        if isinstance(node, str) and node:
            remedy = 'Compare a text with a column, as in fuel = "wood", or let if() give it.'
            raise FormulaError(f'The text "{node}" stands where a number is needed.', remedy)
        if not isinstance(node, Operation):
            return np.full(len(wanted), np.nan if node == "" else node)
        name, operands = node.name, node.operands
        if name in ("if", "coalesce"):
            return np.asarray(self._chosen(node, wanted, self.numbers, np.nan))
        if name == "missing":
            return self._is_empty(operands[0], wanted).astype(float)
        if name in ("=", "in"):
            return _any([self._equal(operands[0], other, wanted) for other in operands[1:]])
        if name == "!=":
            return 1 - self._equal(operands[0], operands[1], wanted)
        values = [self.numbers(operand, wanted) for operand in operands]
        if name == "or":
            return _any(values)
        if name == "and":
            return 1 - _any([np.where(np.isnan(each), np.nan, each == 0) for each in values])
        with np.errstate(all="ignore"):
            result = np.asarray(ON_NUMBERS[name](*values), float)
        known = ~np.isnan(values).any(axis=0)
        self.undefined |= wanted & known & ~np.isfinite(result)
        return np.where(known & np.isfinite(result), result, np.nan)

    def texts(self, node: Node, wanted: Mask) -> Texts:
        if isinstance(node, str):
            return np.full(len(wanted), node, object)
        if isinstance(node, Column):
            return self._table.text(node.name)
        if isinstance(node, Operation) and node.name in ("if", "coalesce"):
            return np.asarray(self._chosen(node, wanted, self.texts, ""))
        return np.array(number_cells(self.numbers(node, wanted)).text.to_pylist(), object)

    def _chosen(self, node: Operation, wanted: Mask, read: Callable[[Node, Mask], Any], empty: Any) -> Any:
        result = np.full(len(wanted), empty, object if empty == "" else float)
        if node.name == "if":
            test = self.numbers(node.operands[0], wanted)
            for branch, rows in zip(node.operands[1:], (np.abs(test) > 0, test == 0), strict=True):
                result[rows] = read(branch, wanted & rows)[rows]
            return result
        for operand in node.operands:
            rows = result == "" if empty == "" else np.isnan(result)
            result[rows] = read(operand, wanted & rows)[rows]
        return result

    def _is_empty(self, node: Node, wanted: Mask) -> Mask:
        if isinstance(node, Column):
            return matches(self._table.cells(node.name).text, MISSING)
        return np.asarray(self.texts(node, wanted) == "")

    def _equal(self, one: Node, other: Node, wanted: Mask) -> Floats:
        if isinstance(other, Column) and not isinstance(one, Column):
            one, other = other, one
        if other == "":
            return self._is_empty(one, wanted).astype(float)
        if isinstance(one, Column) and (
            isinstance(other, str) or (isinstance(other, float) and other.is_integer())
        ):
            return self._has_code(one, other)
        sides = (one, other)
        if any(_gives_text(self._table, side) for side in sides):
            left, right = (np.array([*map(same_value, self.texts(n, wanted))], object) for n in sides)
            return np.where((left == "") | (right == ""), np.nan, left == right)
        left, right = (self.numbers(side, wanted) for side in sides)
        return np.where(np.isnan(left) | np.isnan(right), np.nan, np.isclose(left, right, 1e-12, 0))

    def _has_code(self, column: Column, value: float | str) -> Floats:
        """As in a rule's conditions: by the cell's text, or else by the code behind its label."""
        code = same_value(value) if isinstance(value, str) else value
        for stored in (False, True):
            words, index = self._table.distinct(column.name, stored)
            holds = np.array([same_value(word) == code for word in words])[index]
            if holds.any():
                break
        grouped = matches(self._table.cells(column.name).text, r"-?\d{1,3}(?:[.,\s']\d{3})+")
        if isinstance(value, float) and grouped.any():  # 1,000 is no plain code
            holds[grouped] = self._table.unquestioned().take(grouped).numbers(column.name) == value
        return np.where(self._is_empty(column, holds) & ~holds, np.nan, holds)


def _any(tests: Sequence[Floats]) -> Floats:
    """One test that holds decides, even if another is unknown."""
    stacked = np.array(tests)
    return np.where(
        (np.abs(stacked) > 0).any(axis=0), 1.0, np.where(np.isnan(stacked).any(axis=0), np.nan, 0.0)
    )
