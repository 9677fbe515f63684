"""The files that a compiler hands in."""

from core.outputs.columns import ROW_UNIT, YEAR
from core.outputs.declarations import ResultFile, ResultTable, number, text
from core.outputs.inventory import ANNEX1_SHEETS, SUMMARY
from core.outputs.plants import PLANT_TOTALS

ANNEX1 = ResultFile("annex1.xlsx", "The rows of Annex I, a sheet for each year", (SUMMARY, PLANT_TOTALS))
ANNEX1_FILLED = ResultFile(
    "annex1_filled.xlsx", "The study's own Annex I workbook, filled in", (ANNEX1_SHEETS,)
)
_SECTOR = text("nfr", "The sector, such as 1A4bi.")
_QUANTITY = text("quantity", "The column of Annex I: a pollutant, or a fuel such as biomass.")
_UNIT = text("unit", "The column's unit in Annex I.")
ANNEX1_CHANGES = ResultFile(
    "annex1_changes.csv",
    "Each cell that filling changed, with its old value, and each key that it kept",
    (ANNEX1_SHEETS,),
    columns=(
        text("sheet", "The sheet's name."),
        text("cell", "Such as I41."),
        _SECTOR,
        _QUANTITY,
        _UNIT,
        text("action", "changed or kept. A formula that reads a changed cell is recalculated or cleared."),
        number("old_value", "The number that the cell held.", ROW_UNIT),
        text("old_text", "The key or the text that it held."),
        text("old_formula", "The formula that it lost."),
        number("new_value", "Its new number. Beside a kept key, the run's figure.", ROW_UNIT),
        text("new_text", "Its new key or text. Beside a kept key, the run's key."),
        text(
            "filled_from",
            "Where the sheet's row is from: inventory, with_measures or with_additional_measures.",
        ),
        text("scenario", "The name of the scenario that has that mark."),
    ),
)
PREVIOUS_SUBMISSION = ResultTable(
    "previous_submission",
    "The cells of the run's sectors in the previous submission",
    (
        YEAR,
        _SECTOR,
        _QUANTITY,
        number("value", "The figure, in the column's unit in Annex I."),
        text("notation", "The key in place of a figure."),
    ),
)
RECALCULATION = ResultFile(
    "recalculation.csv",
    "The run against the previous submission, by year and column of Annex I",
    (PREVIOUS_SUBMISSION,),
    columns=(
        YEAR,
        _SECTOR,
        _QUANTITY,
        _UNIT,
        number("previous", "The figure that was submitted.", ROW_UNIT),
        text("previous_notation", "The key that was submitted in place of a figure."),
        number("current", "The run's figure.", ROW_UNIT),
        text("current_notation", "The run's key in place of a figure."),
        number("difference", "Current less previous. NO counts as zero; other keys give none.", ROW_UNIT),
        number("difference_percent", "The difference over the previous figure.", "%"),
        text(
            "status",
            "recalculated, unchanged, new_year, dropped_year, figure_for_key, key_for_figure, other_key or "
            "empty_before.",
        ),
    ),
)
REPORT = ResultFile("report.html", "Methods, tables and charts for the inventory report", (SUMMARY,))
