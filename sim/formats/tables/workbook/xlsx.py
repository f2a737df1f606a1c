"""Excel's .xlsx and .xlsm files, in the usual Open XML and in Strict Open XML.

The two differ in their namespaces, which are ignored here, and in how they write dates.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from sim.errors import InputError
from sim.formats.tables.table import Line, Uncalculated
from sim.formats.tables.workbook.archive import Archive, plain_attributes
from sim.formats.tables.workbook.cells import (
    Format,
    excel_text,
    iso_duration_text,
    iso_text,
    number_format,
)
from sim.formats.tables.workbook.rows import (
    MAX_COLUMNS,
    MAX_ROWS,
    Allowance,
    Merges,
    with_merged_cells,
)

MAX_TEXTS = 2_000_000
MAX_STYLES = 500_000

_TRUE = ("1", "true")
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)++")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_MERGE_BYTES = 100
# The built-in formats of East Asian editions of Excel, which openpyxl does not list.
_REGIONAL_FORMATS = {
    **dict.fromkeys((*range(27, 32), 36, *range(50, 55), 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((*range(32, 36), 55, 56), "h:mm"),
}


class _Link(NamedTuple):
    kind: str
    path: str


@dataclass
class _Book:
    """What all sheets need in order to read their cells.

    Attributes:
        uncalculated: the program that wrote the file asks for every formula to be calculated on
            opening. Such programs store 0 as the value of a formula.
    """

    texts: list[str]
    formats: list[Format]
    epoch: datetime
    uncalculated: bool

    def text(self, cell: Element) -> str:
        """A cell as text."""
        kind, value = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr" and (inline := cell.find("is")) is not None:
            return _rich_text(inline)
        if cell.find("f") is not None and not self._is_result(kind, value):
            return Uncalculated("=")
        if not value:
            return ""
        if kind == "s":
            return self.texts[int(value)]
        if kind == "b":
            return str(value.strip() in _TRUE)
        if kind not in ("n", "d"):
            return _unescaped(value)
        style = int(cell.get("s") or 0)
        shown_as = self.formats[style] if style < len(self.formats) else Format()
        if kind == "n":
            return excel_text(value, shown_as, self.epoch)
        if value.lstrip("-").startswith("P"):
            return iso_duration_text(value)
        return iso_text(value, shown_as.shows_time, self.epoch)

    def _is_result(self, kind: str, value: str | None) -> bool:
        """Whether a formula's stored value was calculated. Only a text may be empty."""
        if not value:
            return value == "" and kind == "str"
        return not (self.uncalculated and kind == "n" and float(value) == 0)


def sheets(archive: Archive, allowance: Allowance) -> dict[str, Iterator[Line]]:
    """Each sheet's lines, which are read only as far as they are asked for."""
    path = _main_part(archive)
    links = _links(archive, path)
    by_kind = {link.kind: link.path for link in links.values() if link.path in archive}
    paths: dict[str, str] = {}
    settings: dict[str, str] = {}
    for element in archive.elements(path, tags=("sheet", "workbookPr", "calcPr")):
        found = plain_attributes(element)
        if element.tag != "sheet":
            settings |= found
        elif found.get("id") and links[found["id"]].kind == "worksheet":
            allowance.add_sheet()
            paths[_unescaped(found["name"])] = links[found["id"]].path
    if len(set(map(str.casefold, paths.values()))) != allowance.sheets:
        raise ValueError("two sheets have the same name or content")
    book = _Book(
        _texts(archive, by_kind.get("sharedStrings")),
        _formats(archive, by_kind.get("styles")),
        MAC_EPOCH if settings.get("date1904") in _TRUE else WINDOWS_EPOCH,
        uncalculated=settings.get("fullCalcOnLoad") in _TRUE,
    )
    return {name: _lines(archive, path, book, allowance) for name, path in paths.items()}


def _main_part(archive: Archive) -> str:
    paths = [link.path for link in _links(archive, "").values() if link.kind == "officeDocument"]
    path = paths[0] if paths else "xl/workbook.xml"
    if path.endswith(".bin"):
        problem = "a binary .xlsb workbook, which is not read. Save it as .xlsx or CSV."
    elif path.startswith(("word/", "ppt/")):
        problem = "a Word or PowerPoint file. Copy its table to a spreadsheet."
    elif "Index/Document.iwa" in archive:
        problem = "a Numbers or Pages file. Export it as .xlsx or CSV."
    elif not paths and path not in archive:
        problem = "a zip archive, not a workbook. Unpack it, and give the file inside."
    else:
        return path
    raise InputError(f"{archive.source}: this is {problem}")


def _links(archive: Archive, path: str) -> dict[str, _Link]:
    """The parts that a part refers to, by the id that it uses for them."""
    folder, name = posixpath.split(path)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    links = {}
    for each in archive.elements(listing, tags=("Relationship",)) if listing in archive else ():
        target = posixpath.normpath(posixpath.join("/", folder, each.attrib["Target"])).lstrip("/")
        kind = each.attrib["Type"].rpartition("/")[2]
        links[each.attrib["Id"]] = _Link(kind, target if target in archive else unquote(target))
    return links


def _texts(archive: Archive, path: str | None) -> list[str]:
    """The texts that cells refer to by number."""
    return list(map(_rich_text, archive.elements(path, whole="si", most=MAX_TEXTS))) if path else []


def _rich_text(element: Element) -> str:
    """A text that may be in runs of several fonts. Its guide to pronunciation is left out."""
    runs = (
        each.findtext("t") if each.tag == "r" else each.text
        for each in element
        if each.tag in ("t", "r")
    )
    return _unescaped("".join(run or "" for run in runs))


def _unescaped(text: str) -> str:
    """Excel writes a character that XML would lose as its code: `_x000D_` is a carriage return."""

    def characters(codes: re.Match[str]) -> str:
        units = bytes.fromhex(codes[0].replace("_x", "").replace("_", ""))
        return units.decode("utf-16-be", "replace").replace("\0", "")

    if "_x" in text:
        text = _ESCAPES.sub(characters, text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _formats(archive: Archive, path: str | None) -> list[Format]:
    """The number format of each style that a cell can have."""
    codes = {str(number): code for number, code in (_REGIONAL_FORMATS | BUILTIN_FORMATS).items()}
    sections = ("numFmts", "cellStyleXfs", "cellXfs", "dxfs")
    section, styles = "", []
    for each in (
        archive.elements(path, tags=(*sections, "numFmt", "xf"), most=MAX_STYLES) if path else ()
    ):
        if each.tag in sections:
            section = each.tag
        elif (section, each.tag) == ("numFmts", "numFmt"):
            codes[each.attrib["numFmtId"]] = each.get("formatCode", "")
        elif (section, each.tag) == ("cellXfs", "xf"):
            styles.append(each.get("numFmtId", "0"))
    return [number_format(codes.get(style, "")) for style in styles]


def _lines(archive: Archive, path: str, book: _Book, allowance: Allowance) -> Iterator[Line]:
    merges = _merges(archive, path, allowance)
    yield from with_merged_cells(_rows(archive, path, book, allowance), merges, allowance)


def _merges(archive: Archive, path: str, allowance: Allowance) -> Merges:
    """They are listed after the rows. A search of the bytes gets there sooner than a parser."""
    merges, rest = defaultdict(list), b""
    with archive.open(path) as stream:
        while chunk := stream.read(2**20):
            chunk, end = rest + chunk, 0
            for found in _MERGE.finditer(chunk):
                first, last, end = int(found[2]), int(found[3]), found.end()
                allowance.add_merges(1)
                merges[first].append((column_index_from_string(found[1].decode()) - 1, last))
            rest = chunk[max(end, len(chunk) - _MERGE_BYTES) :]
    return merges


def _rows(archive: Archive, path: str, book: _Book, allowance: Allowance) -> Iterator[Line]:
    last = 0
    for row in archive.elements(path, whole="row", most=MAX_ROWS):
        number, cells = int(float(row.get("r") or last + 1)), _cells(row, book)
        row.clear()
        if number <= last:
            raise ValueError(f"row {number} comes after row {last}")
        last = number
        allowance.add_rows(cells)
        if cells:
            yield number, cells


def _cells(row: Element, book: _Book) -> list[str]:
    """A row's cells, up to the last that is filled."""
    cells: list[str] = []
    column = 0
    for cell in row.iterfind("c"):
        place = cell.get("r")
        column = column_index_from_string(place.rstrip("0123456789")) if place else column + 1
        if column <= MAX_COLUMNS and len(cell) and (text := book.text(cell)):
            if column > len(cells):
                cells += [""] * (column - len(cells))
            cells[column - 1] = text
    return cells
