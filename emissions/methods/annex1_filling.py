"""Our rows, written into the compiler's own Annex I workbook.

Only the XML of the sheets that change is edited. A library that loads and saves the whole workbook would
drop its buttons, comments and links.

A compiler's key is NR, NA, NE, NO, IE or C, also written as n.a., NO/NE or IE (1A4ai). The total of the PAHs
leaves out one whose key was kept.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from math import isclose
from typing import Any

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name, xl_rowcol_to_cell

from core.arrays import spans
from core.catalogues import ANNEX_FUELS
from core.tables.names import code
from core.workspace import Workspace
from emissions.methods.annex1 import (
    COLUMNS,
    HEAD_ROW,
    HEADS,
    NOTES,
    OTHER_ACTIVITY,
    PAH_TOTAL,
    UNIT_ROW,
    Cell,
    Row,
    keys_among,
)
from emissions.methods.annex1_changes import (
    CHANGED,
    CLEARED,
    INVENTORY,
    KEPT,
    NOTHING,
    RECALCULATED,
    Change,
    Filling,
    SheetSource,
    lacks_years,
)
from emissions.methods.annex1_formulas import MAIN, Place, cells_of, renew_formulas, stored_value
from emissions.methods.annex1_formulas import REFERENCE as REFERENCE
from emissions.methods.annex1_notes import SIGNED as SIGNED
from emissions.methods.annex1_notes import keys_in_note, renewed_note
from emissions.methods.annex1_projections import NO_PROJECTIONS, Projections
from emissions.methods.annex1_reading import UNREADABLE, AnnexBook, is_number, notation_key

RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
BOOK, RELATIONS, TYPES, CHAIN = (
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "[Content_Types].xml",
    "xl/calcChain.xml",
)
# The quantity and the unit of each column that we write.
_COLUMN_NAMES = {column: (name, unit) for name, (column, unit) in COLUMNS.items()} | {
    NOTES: ("notes", ""),
    OTHER_ACTIVITY: ("other activity", ""),
    OTHER_ACTIVITY + 1: ("other activity units", ""),
}
_SUM_BY_NOTES = re.compile(r"SUM(IFS?|PRODUCT)\(.*(?<![A-Z])D\$?\d*:\$?D(?![A-Z])")
_READS_ANOTHER_SHEET = re.compile(rb"<(?:\w+:)?f(?: [^<>]*)?>[^<]*!")


class Workbook(AnnexBook):
    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(name, content)
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                self._parts = {member: archive.read(member) for member in archive.namelist()}
            targets = {each.get("Id"): each.get("Target") for each in self._xml(RELATIONS)}
            self._paths = {
                sheet.get("name"): posixpath.normpath(
                    posixpath.join("xl", targets[sheet.get(RELATION)])
                ).lstrip("/")
                for sheet in self._xml(BOOK).iter(f"{MAIN}sheet")
            }
        except UNREADABLE:
            raise self.no_workbook() from None
        if not self._paths:  # "strict" XLSX has other names for its elements
            raise self.no_workbook()
        self._absent = {sheet: self._absent_columns(sheet) for sheet in self.years}

    def filled(self, rows: list[Row], notation: Mapping[str, str], overwrite_keys: bool = False) -> bytes:
        return self.fill(rows, notation, overwrite_keys).content()

    def fill(
        self,
        rows: list[Row],
        notation: Mapping[str, str],
        overwrite_keys: bool = False,
        projections: Projections = NO_PROJECTIONS,
    ) -> Filling:
        """A copy with the rows of the years that it has a sheet for, and the list of what that changed."""
        sources, rows_of = self._plan(rows, projections)
        sheets = list(rows_of)
        filled_years = {each.year for each in sources if each.filled_from == INVENTORY}
        left_out = sorted({row.year for row in rows} - filled_years)
        filling = Filling(self.name, dict(self._parts), sheets, left_out, sources=sources)
        filling.without_fuels = [sheet for sheet in sheets if self._lacks_fuels(sheet)]
        roots = self._roots(sheets)
        cells = {place: cell for sheet in roots for place, cell in cells_of(sheet, roots[sheet]).items()}
        written = []
        placed = [(sheet, row) for sheet in sheets for row in rows_of[sheet]]
        for sheet, row in placed:
            for place, change in self._changes(sheet, row, notation, overwrite_keys).items():
                if change.action == KEPT:
                    filling.changes.append(change)
                elif not self._keeps_formula(place, cells):
                    filling.changes.append(replace(change, old_formula=_formula(cells.get(place))))
                    _write(cells, place, change.new)
                    written.append(place)
        for place, old in renew_formulas(cells, written).items():
            new = stored_value(cells[place])
            if new != old:
                action = CLEARED if new == "" else RECALCULATED
                filling.changes.append(Change(place.sheet, cells[place].get("r"), action, old, new))
        filling.typed_totals = [sheet for sheet in sheets if self._has_typed_total(sheet, cells, written)]
        filling.summed_by_notes = [sheet for sheet in sheets if _sums_by_notes(roots[sheet])]
        for sheet in {change.sheet for change in filling.changed}:
            filling.parts[self._paths[sheet]] = _bytes(roots[sheet])
        self._ask_to_recalculate(filling.parts)
        return filling

    def _plan(
        self, rows: list[Row], projections: Projections
    ) -> tuple[list[SheetSource], dict[str, list[Row]]]:
        """What each sheet is filled from, and the rows of those that are filled. Both are by year."""
        if not rows:
            remedy = "Add activity or plants, or remove the workbook."
            raise self.refusal("The run has no row of Annex I.", remedy)
        sources, rows_of = [], {}
        for sheet in sorted(self.years, key=lambda name: self.years[name]):
            inventory = [row for row in rows if row.year == self.years[sheet]]
            source = self._source(sheet, bool(inventory), projections)
            sources.append(source)
            if source.scenario:
                rows_of[sheet] = [projections.rows[source.scenario][source.year]]
            elif source.filled_from == INVENTORY:
                rows_of[sheet] = inventory
        if not rows_of:
            years = [row.year for row in rows]
            message = f"The workbook has {spans(list(self.sheets))}, and the run {spans(years)}."
            remarks = dict.fromkeys(f"Sheet {each.sheet}: {each.remark}" for each in sources if each.remark)
            raise self.refusal(" ".join([message, *list(remarks)[-1:]]), "Add a sheet for a year of the run.")
        return sources, rows_of

    def _source(self, sheet: str, has_inventory: bool, projections: Projections) -> SheetSource:
        year, labels = self.years[sheet], self.scenario_labels(sheet)
        left = SheetSource(sheet, year, self.is_projection(sheet), "".join(labels[:1]), NOTHING)
        is_projected = any(year in rows for rows in projections.rows.values())
        if not left.is_projection:
            if has_inventory:
                return replace(left, filled_from=INVENTORY)
            remark = 'A sheet of the inventory gets no projection. To make it one, write "scenario:" in A7.'
            return replace(left, remark=remark * is_projected)
        if has_inventory and not is_projected:
            if self.sheets[year] != sheet and not self.is_projection(self.sheets[year]):
                return replace(left, remark="Its year is in the inventory, which has a sheet of its own.")
            remark = "It is headed as a projection, but the run has the inventory of its year."
            return replace(left, filled_from=INVENTORY, remark=remark)
        if not projections.names:
            return replace(left, remark="It is a projection, and the run has no scenarios of emissions.")
        mark, why_not = projections.mark_for(labels)
        if not mark:
            return replace(left, remark=why_not)
        if not is_projected:
            years = spans(list(projections.rows[projections.marks.scenarios[mark]]))
            return replace(left, remark=f"The scenarios project {years}.")
        remark = ""
        if projections.names_none(labels):
            own = f"It calls its scenario {left.label}" if labels else "It names no scenario in B7"
            remark = f"{own}, so check that its other sectors are of the same one."
        return replace(left, filled_from=mark, scenario=projections.marks.scenarios[mark], remark=remark)

    def _roots(self, sheets: list[str]) -> dict[str, Any]:
        """The XML of these sheets, and of the others whose formulas may read them."""
        return {
            sheet: self._xml(path)
            for sheet, path in self._paths.items()
            if sheet in sheets or _READS_ANOTHER_SHEET.search(self._parts.get(path, b""))
        }

    def _changes(
        self, sheet: str, row: Row, notation: Mapping[str, str], overwrite_keys: bool
    ) -> dict[Place, Change]:
        """The cells of a row in which the run differs from the workbook."""
        number = self.row_of(sheet, row.nfr)
        old = self.row(sheet, number)
        note = str(old.get(NOTES, ""))
        ours = keys_in_note(note)
        theirs = {
            column: notation_key(old[column])
            for column, (name, _) in _COLUMN_NAMES.items()
            if column != NOTES and notation_key(old.get(column)) and old[column] != ours.get(name)
        }
        kept = {} if overwrite_keys else theirs
        new = row.cells(notation)
        # The total of the PAHs adds up the figures that the row ends up with.
        shown = {**row.figures, **{_COLUMN_NAMES[column][0]: key for column, key in kept.items()}}
        total = COLUMNS[PAH_TOTAL][0]
        if total not in kept:
            new[total] = replace(row, figures=shown).cells(notation)[total]
        new = {
            column: cell
            for column, cell in new.items()
            if column not in self._absent[sheet] and cell != theirs.get(column)
        }
        our_keys = keys_among({column: cell for column, cell in new.items() if column not in kept})
        new[NOTES] = renewed_note(note, row.statement, our_keys)
        changes = {}
        for column, cell in sorted(new.items()):
            if not _same(old.get(column, ""), cell):
                quantity, unit = _COLUMN_NAMES[column]
                changes[Place(sheet, number, column)] = Change(
                    sheet=sheet,
                    cell=xl_rowcol_to_cell(number, column),
                    action=KEPT if column in kept else CHANGED,
                    old=old.get(column, ""),
                    new=cell,
                    nfr=row.nfr,
                    quantity=quantity,
                    unit=unit,
                )
        return changes

    def _keeps_formula(self, place: Place, cells: Mapping[Place, Any]) -> bool:
        """A formula that other cells share cannot go. Only the total of the PAHs is right with its own."""
        formula = cells[place].find(f"{MAIN}f") if place in cells else None
        address = xl_rowcol_to_cell(place.row, place.column)
        if formula is None or formula.get("ref", address) == address:
            return False
        if place.column == COLUMNS[PAH_TOTAL][0]:
            return True
        message = f"In the sheet {place.sheet}, other cells share this cell's formula."
        raise self.refusal(message, "Empty the row first.", place.row + 1, xl_col_to_name(place.column))

    def _has_typed_total(self, sheet: str, cells: Mapping[Place, Any], written: list[Place]) -> bool:
        """Whether the national total of a column that we changed is a plain number."""
        columns = {place.column for place in written if place.sheet == sheet}
        return any(
            is_number(self.cell(sheet, row, column)) and not _formula(cells[Place(sheet, row, column)])
            for row in self.rows_named(sheet, "NATIONAL TOTAL")
            for column in columns
        )

    def _absent_columns(self, sheet: str) -> set[int]:
        """A sheet may lack the columns of activity, as projections do. Any other difference is refused."""
        absent = set()
        for name, (column, unit) in COLUMNS.items():
            head, own_unit = (str(self.cell(sheet, row, column)).strip() for row in (HEAD_ROW, UNIT_ROW))
            if name in ANNEX_FUELS and not head and not own_unit:
                absent.add(column)
            elif (code(head), code(own_unit)) != (code(HEADS.get(name, name)), code(unit)):
                message = f"The sheet {sheet} does not have {name} in {unit} here, as NFR 2019-1 has."
                place = (HEAD_ROW + 1, xl_col_to_name(column), " ".join(f"{head} {own_unit}".split()))
                raise self.refusal(message, "Use that template, with its columns as they came.", *place)
        for column in (OTHER_ACTIVITY, OTHER_ACTIVITY + 1):
            if not code(str(self.cell(sheet, HEAD_ROW, column))).startswith("other_activity"):
                absent.add(column)
        return absent

    def _lacks_fuels(self, sheet: str) -> bool:
        return any(COLUMNS[fuel][0] in self._absent[sheet] for fuel in ANNEX_FUELS)

    def _xml(self, part: str) -> Any:
        return etree.fromstring(self._parts[part], etree.XMLParser(resolve_entities=False, no_network=True))

    def _ask_to_recalculate(self, parts: dict[str, bytes]) -> None:
        """The list of formula cells goes, since one may have lost its formula. Excel makes it anew."""
        book = self._xml(BOOK)
        for settings in book.iter(f"{MAIN}calcPr"):
            settings.set("fullCalcOnLoad", "1")
        parts[BOOK] = _bytes(book)
        if parts.pop(CHAIN, None):
            for part in (RELATIONS, TYPES):
                root = self._xml(part)
                root[:] = [
                    e for e in root if not e.get("Target", e.get("PartName", "")).endswith("calcChain.xml")
                ]
                parts[part] = _bytes(root)


def _sums_by_notes(root: Any) -> bool:
    """Some compilers name a group of sectors in each row's Notes, and add the groups up below the table."""
    return any(_SUM_BY_NOTES.search(formula.text or "") for formula in root.iter(f"{MAIN}f"))


def _same(old: Any, new: Cell) -> bool:
    """A spreadsheet that saves the file may round a number to 15 digits."""
    if is_number(old) and not isinstance(new, str):
        return isclose(old, new, rel_tol=1e-14)
    return bool(old == new)


def _formula(cell: Any) -> str:
    """The cell's formula without its = sign, or "". One that is shared has no text of its own."""
    formula = None if cell is None else cell.find(f"{MAIN}f")
    return "" if formula is None else formula.text or "(filled from another cell)"


def _write(cells: dict[Place, Any], place: Place, value: Cell) -> None:
    """The cell keeps its style. One that the row lacks is added."""
    if place not in cells:
        line = cells[place._replace(column=1)].getparent()  # that of the row's NFR code
        before = sum(xl_cell_to_rowcol(each.get("r"))[1] < place.column for each in line.iter(f"{MAIN}c"))
        cells[place] = etree.Element(f"{MAIN}c", r=xl_rowcol_to_cell(place.row, place.column))
        line.insert(before, cells[place])
    cell = cells[place]
    cell[:] = []
    cell.attrib.pop("t", None)
    if isinstance(value, str):
        cell.set("t", "inlineStr")
        etree.SubElement(etree.SubElement(cell, f"{MAIN}is"), f"{MAIN}t").text = value
    else:
        etree.SubElement(cell, f"{MAIN}v").text = repr(value)


def _bytes(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def check_workbook(workspace: Workspace) -> None:
    if workspace.settings.reporting.workbook:
        file = workspace.file("workbook")
        book = Workbook(file.name, file.content)
        lacking = sorted(set(workspace.settings.study.series or ()) - book.sheets.keys())
        if lacking:
            workspace.warn(lacks_years(file.name, lacking))
