"""Publication tables as a reader gets them: cells in rows and columns, with notes beneath."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from core import outputs
from core.figures import rounded
from core.studyfile.schema import Settings
from core.withholding import WEAK, WITHHELD
from core.workspace import Workspace

NOBODY, NOT_SHOWN, NOT_KNOWN, WEAK_MARK = "–", "c", "..", "*"


@dataclass(frozen=True)
class Cell:
    """The figures are rounded to `decimals`. A cell without a value has a `symbol` in its place."""

    symbol: str = ""
    value: float = float("nan")
    lower: float = float("nan")
    upper: float = float("nan")
    decimals: int = 0
    contributors: int = 0
    is_weak: bool = False

    @property
    def text(self) -> str:
        return self.symbol or rounded(self.value, self.decimals)

    @property
    def interval(self) -> str:
        if pd.isna(self.lower) or pd.isna(self.upper):
            return ""
        return f"{rounded(self.lower, self.decimals)} to {rounded(self.upper, self.decimals)}"


@dataclass(frozen=True)
class Layout:
    """The last of `rows` is the total."""

    number: int
    title: str
    about: str
    rows_by: str
    columns_by: str
    columns: list[str]
    rows: list[tuple[str, list[Cell]]]
    notes: list[str]


def layouts(results: Workspace) -> list[Layout]:
    if not results.has(outputs.PUBLICATION_TABLES):
        return []
    tables = results.load(outputs.PUBLICATION_TABLES).groupby("table")
    return [_layout(results.settings, rows.to_dict("records")) for _, rows in tables]


def _layout(settings: Settings, records: list[dict[Any, Any]]) -> Layout:
    first = records[0]
    columns = dict(sorted({(each["column_number"], each["column"]) for each in records}))
    names = {each["row_number"]: each["row"] for each in records}
    cells = {(each["row_number"], each["column_number"]): _cell(each) for each in records}
    rows = [(names[row], [cells.get((row, column), Cell(NOBODY)) for column in columns]) for row in names]
    symbols = {cell.symbol for _, line in rows for cell in line}
    notes = [_sample(records), *_method(settings, records), *_key(settings, symbols)]
    fewest = settings.reporting.min_households
    if any(0 < cell.contributors < fewest for cell in cells.values()):
        notes.append(f"Not for publication: this version shows cells of under {fewest} households.")
    return Layout(
        number=int(first["table"]),
        title=first["title"],
        about=_about(first),
        rows_by=first["rows_by"],
        columns_by=first["columns_by"],
        columns=[name or first["statistic"].capitalize() for name in columns.values()],
        rows=rows,
        notes=notes,
    )


def _cell(row: dict[Any, Any]) -> Cell:
    if pd.isna(row["rounded"]):
        return Cell(NOT_SHOWN if row["quality"] == WITHHELD else NOT_KNOWN)
    figures = (row[name] for name in ("rounded", "rounded_lower", "rounded_upper"))
    value, lower, upper = map(float, figures)
    return Cell(
        "", value, lower, upper, int(row["decimals"]), int(row["contributors"]), row["quality"] == WEAK
    )


def _about(row: dict[Any, Any]) -> str:
    statistic = row["statistic"].capitalize()
    if row["statistic"] == "quantile":
        statistic = f"The {100 * float(row['category']):g} % quantile"
    text = f"{statistic} of {row['variable']}"
    if row["statistic"] == "proportion":
        text = "Share of the row's households"
    text += f" over {row['denominator']}" if row["denominator"] else ""
    text += f", among households where {row['where']}" if row["where"] else ""
    return text + (f" ({row['unit']})" if row["unit"] else "")


def _sample(records: list[dict[Any, Any]]) -> str:
    sizes = [each["n"] for each in records if not each["by"] and pd.notna(each["n"])]
    return f"Sample size: {sizes[0]:,.0f} responding households." if sizes else "The sample size is withheld."


def _method(settings: Settings, records: list[dict[Any, Any]]) -> list[str]:
    design, statistic = settings.design, records[0]["statistic"]
    parts = [f"strata by {', '.join(design.strata)}" if design.strata else "no strata"]
    parts += ["clusters"] if design.cluster else []
    weights = "Weights are adjusted for any nonresponse"
    if settings.calibration:
        weights += f", and calibrated to known totals ({settings.calibration.method})"
    method = f"Method: a sample survey with {' and '.join(parts)}. {weights}."
    method += " Extreme weights are trimmed." * bool(settings.trimming)
    method += " Extreme answers are cut to a limit." * bool(settings.winsorising)
    imputed = [
        each["imputed_share"] for each in records if not each["by"] and pd.notna(each["imputed_share"])
    ]
    if imputed and imputed[0]:
        method += f" Values are imputed for {100 * imputed[0]:.1f} % of the households, by weight."

    is_supplied = bool(design.replicates and design.replicates.prefix)
    errors = "linearisation"
    if design.replicates:
        errors = f"{'the supplied ' * is_supplied}{design.replicates.method} replicates"
    kinds = {"proportion": "Korn and Graubard's", "median": "Woodruff's", "quantile": "Woodruff's"}
    freedom = "the replicates'" if is_supplied else "each cell's own"
    return [
        method,
        f"Errors are by {errors}, and cover sampling alone. The 95 % intervals are "
        f"{kinds.get(statistic, 'from t')}, with {freedom} degrees of freedom.",
        "Each figure is rounded to what its standard error supports, so cells may not add up to their total.",
    ]


def _key(settings: Settings, symbols: set[str]) -> list[str]:
    limits = settings.reporting
    meanings = {
        NOBODY: "No respondent is in the cell.",
        NOT_KNOWN: "The denominator is zero, or no respondent has a value.",
        NOT_SHOWN: "Withheld, so that no household can be recognised.",
    }
    weak = (
        f"{WEAK_MARK} Weak: under {limits.weak_households} households contribute, the standard error is over "
        f"{100 * limits.weak_error:g} % of the figure, or there is no interval."
    )
    return [weak, *(f"{symbol} {meaning}" for symbol, meaning in meanings.items() if symbol in symbols)]
