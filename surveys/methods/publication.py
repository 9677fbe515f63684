"""Publication tables: an estimate by one or two columns, with totals and labels, rounded to its error.

A figure's last digit is the largest power of ten within half its standard error. A label renames a column, a
value in one column, or a value anywhere. A proportion has its categories as columns, in per cent.
"""

from typing import Any

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Ints
from core.catalogues import LABELS
from core.figures import supported_decimals
from core.problems import listing
from core.studyfile.sections import Estimate
from core.tables.names import code, label_key
from core.workspace import Workspace
from surveys.methods.subjects import Subject
from surveys.methods.variables import Variables

TOTAL = "Total"


def totals_of(variables: Variables, cells: Subject) -> list[Subject]:
    """Each total is an estimate of its own, with its own error, from the households in the table's cells."""
    wanted = cells.wanted
    in_table = variables.domains(wanted.by)[0] >= 0
    groupings = [[name] for name in wanted.by if len(wanted.by) > 1] + [[]]
    return [Subject.of(variables, wanted.model_copy(update={"by": by}), in_table) for by in groupings]


def table(
    workspace: Workspace, variables: Variables, wanted: Estimate, parts: list[pd.DataFrame]
) -> pd.DataFrame:
    """Rows of publication_tables. `parts` are the estimate's own rows, and those of each of `totals_of`."""
    labels, placed = _Labels(workspace, wanted), []
    for part in parts:
        by = [name for name in wanted.by if part["by"].iloc[0] in (name, "|".join(wanted.by))]
        places: dict[str, Any] = {"column": "", "column_number": 1}
        for side, name in zip(("row", "column"), wanted.by, strict=False):
            levels = [labels.of_value(name, level) for level in variables.domains([name])[1]]
            number = _level_in(variables, by, name)[part["domain"]] if name in by else len(levels)
            places |= {side: np.array([*levels, TOTAL], dtype=object)[number], f"{side}_number": number + 1}
        if wanted.statistic == "proportion":
            number, categories = pd.factorize(part["category"])
            names = np.array([labels.of_value(wanted.variable, each) for each in categories], dtype=object)
            places |= {"column": names[number], "column_number": number + 1}
        placed.append(part.assign(**places))
    rows = pd.concat(placed).sort_values(["row_number", "column_number"], ignore_index=True)
    rows = rows[(rows["n"] > 0) | (rows["by"] == "")]

    across = [*wanted.by[1:], *[wanted.variable] * (wanted.statistic == "proportion")]
    is_share = wanted.statistic == "proportion"
    times = 100 if is_share else 1
    decimals = np.array([supported_decimals(*each) for each in times * rows[["estimate", "se"]].to_numpy()])
    rounded = {
        name: [
            round(times * value, places)
            for value, places in zip(rows[of].tolist(), decimals.tolist(), strict=True)
        ]
        for name, of in (("rounded", "estimate"), ("rounded_lower", "lower"), ("rounded_upper", "upper"))
    }
    rows = rows.assign(
        **rounded,
        decimals=decimals,
        title=wanted.table,
        unit="%" if is_share else _unit(variables, wanted),
        rows_by=labels.of_column(wanted.by[0]),
        columns_by=labels.of_column(across[0]) if across else "",
        source=rows["source"].fillna(-1).astype(int),
    )
    labels.report_unused()
    return rows


def _level_in(variables: Variables, by: list[str], name: str) -> Ints:
    """For each domain of `by`, the number of its level in one of those columns."""
    domain, levels = variables.domains(by)
    found = np.zeros(max(len(levels), 1), dtype=np.intp)
    found[domain[domain >= 0]] = variables.domains([name])[0][domain >= 0]
    return found


def _unit(variables: Variables, wanted: Estimate) -> str:
    unit = variables.unit(wanted.variable)
    if unit and wanted.denominator:
        return f"{unit} per {variables.unit(wanted.denominator) or wanted.denominator}"
    return f"{unit} per household" if unit and wanted.statistic != "total" else unit


class _Labels:
    """The study's labels, else the catalogue's for an appliance or a fuel, else the file's own words."""

    def __init__(self, workspace: Workspace, wanted: Estimate) -> None:
        self._workspace, self._wanted, self._used = workspace, wanted, set[str]()
        self._given = {label_key(key): key for key in wanted.labels}
        catalogue = workspace.catalogue
        built_in = {
            name: LABELS[name] for name in (*catalogue.appliances, *catalogue.fuels) if name in LABELS
        }
        self._known = built_in | catalogue.own_labels

    def of_column(self, name: str) -> str:
        plain = name.replace("_", " ")
        return self._find(name) or plain[:1].upper() + plain[1:]

    def of_value(self, name: str, level: str) -> str:
        answers = {"0": "No", "1": "Yes"} if code(name).startswith("has_") else {}
        return self._find(f"{name}.{level}") or self._find(level) or (self._known | answers).get(level, level)

    def _find(self, text: str) -> str:
        key = self._given.get(label_key(text))
        if key is None:
            return ""
        self._used.add(key)
        return self._wanted.labels[key]

    def report_unused(self) -> None:
        if unused := [key for key in self._wanted.labels if key not in self._used]:
            text = f'These labels fit nothing in the table "{self._wanted.table}": {listing(unused)}.'
            self._workspace.warn(warnings.TABLE_LABEL_UNUSED(text))
