"""OpenDocument's .ods files, as LibreOffice saves them.

All sheets are in one part, so all are read at once. A run of equal rows or cells is written once
with a count, and most files end in a million empty rows written so.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from openpyxl.utils.datetime import WINDOWS_EPOCH

from sim.errors import InputError
from sim.formats.tables.table import Line, Uncalculated
from sim.formats.tables.workbook.archive import Archive, plain_attributes
from sim.formats.tables.workbook.cells import ERROR, iso_duration_text, iso_text, number_text
from sim.formats.tables.workbook.rows import MAX_COLUMNS, MAX_ROWS, Allowance, with_merged_cells

_MANIFEST = "META-INF/manifest.xml"
_FAILED = re.compile(r"#[A-Z].*|Err:\d+")
_ERRORS = ("#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
_MOST_SPACES = 100
_WHITE_SPACE = {"s": " ", "tab": "\t", "line-break": "\n"}


@dataclass
class _Sheet:
    """`runs` has the rows that are not empty: the number of the first, how many, and the cells."""

    height: int = 0
    runs: list[tuple[int, int, list[str]]] = field(default_factory=list)
    merges: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, row: Element, allowance: Allowance) -> None:
        first, count = self.height + 1, _count(plain_attributes(row), "number-rows-repeated")
        self.height += count
        cells: list[str] = []
        column = 0
        for cell in row:
            found = plain_attributes(cell)
            repeats = _count(found, "number-columns-repeated")
            if column < MAX_COLUMNS and cell.tag == "table-cell" and (text := _text(cell, found)):
                cells += [""] * (column - len(cells)) + [text] * min(repeats, MAX_COLUMNS - column)
                if (span := _count(found, "number-rows-spanned")) > 1:
                    allowance.add_merges(len(cells) - column)
                    self.merges[first] += [(c, first + span - 1) for c in range(column, len(cells))]
            column += repeats
        if cells:
            allowance.add_rows(cells, count)
            self.runs.append((first, count, cells))

    def lines(self) -> Iterator[Line]:
        for first, count, cells in self.runs:
            for number in range(first, first + count):
                yield number, list(cells)


def sheets(archive: Archive, allowance: Allowance) -> dict[str, Iterator[Line]]:
    """Each sheet's lines."""
    _require_a_spreadsheet(archive)
    found: dict[str, _Sheet] = {}
    sheet = _Sheet()
    for each in archive.elements("content.xml", whole="table-row", tags=("table",), most=MAX_ROWS):
        if each.tag == "table-row":
            sheet.add(each, allowance)
            continue
        allowance.add_sheet()
        sheet, name = _Sheet(), plain_attributes(each).get("name", f"Sheet{allowance.sheets}")
        # A name such as 'file:///old.ods'#Sheet1 marks a copy of cells that formulas link to.
        if "'#" not in name and found.setdefault(name, sheet) is not sheet:
            raise ValueError("two sheets have the same name")
    return {name: with_merged_cells(s.lines(), s.merges, allowance) for name, s in found.items()}


def _require_a_spreadsheet(archive: Archive) -> None:
    if _MANIFEST in archive and list(archive.elements(_MANIFEST, tags=("encryption-data",))):
        raise InputError(
            f"{archive.source}: the workbook has a password. Save it without one, or as CSV."
        )
    if "mimetype" in archive:
        with archive.open("mimetype") as stream:
            if b"spreadsheet" not in stream.read(100):
                raise InputError(
                    f"{archive.source}: this is an OpenDocument file, but not a spreadsheet. Copy "
                    "its table to one."
                )


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes[name])) if name in attributes else 1


def _text(cell: Element, found: dict[str, str]) -> str:
    """A cell as text. Its attributes have the value, and its paragraphs what the user sees."""
    kind, lines = found.get("value-type"), [_paragraph(p) for p in cell if p.tag == "p"]
    seen, is_formula = "\n".join(lines), "formula" in found
    if kind == "error" or (is_formula and kind != "string" and _FAILED.fullmatch(seen)):
        return seen if seen in _ERRORS else ERROR
    if kind in ("float", "percentage", "currency") and (value := found.get("value")):
        padded = seen.isascii() and seen.isdigit() and seen.startswith("0")
        return number_text(value, len(seen) if padded else 1)
    if kind == "date" and (value := found.get("date-value")):
        return iso_text(value, ":" in (seen or value), WINDOWS_EPOCH)
    if kind == "time" and (value := found.get("time-value")):
        return iso_duration_text(value)
    if kind == "boolean" and (value := found.get("boolean-value")):
        return str(value == "true")
    if is_formula and not lines and "string-value" not in found:
        return Uncalculated("=")
    return found.get("string-value") or seen


def _paragraph(element: Element) -> str:
    parts = [element.text or ""]
    for child in element:
        if child.tag in _WHITE_SPACE:
            count = min(_count(plain_attributes(child), "c"), _MOST_SPACES)
            parts.append(_WHITE_SPACE[child.tag] * count)
        elif child.tag != "annotation":
            parts.append(_paragraph(child))
        parts.append(child.tail or "")
    return "".join(parts)
