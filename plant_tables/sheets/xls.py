"""Excel's old .xls files, which xlrd reads."""

import io
from functools import partial
from typing import Any

import xlrd  # type: ignore[import-untyped]
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from xlrd.compdoc import CompDoc  # type: ignore[import-untyped]

from plant_tables.sheets.displayed import ERROR, Format, number_format, number_text
from plant_tables.sheets.sheet import UNCALCULATED, Merge, Sheet
from sim.errors import InputError

# The record in which xlwt, the writer of many exports, names the file's author.
_WRITTEN_BY_XLWT = b"\x5c\x00\x70\x00None    "


def sheets(content: bytes, source: str) -> list[Sheet]:
    """The sheets. xlrd can only load one whole, so all are read at once."""
    book = _opened(content, source)
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    formats = [number_format(codes.get(style.format_key, "")) for style in book.xf_list]
    # That writer calculates nothing. It gives a formula an empty text, and no other cell.
    empty_text = UNCALCULATED if _WRITTEN_BY_XLWT in content else ""
    return [_sheet(book, index, formats, empty_text) for index in range(book.nsheets)]


class _FollowedOnce(dict[int, int]):
    """A chain of sectors in which no link can be followed twice. xlrd would go round a loop."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _opened(content: bytes, source: str) -> Any:
    container = CompDoc(content, logfile=io.StringIO())
    container.SSAT = _FollowedOnce(enumerate(container.SSAT))
    locked = InputError(f"{source}: the workbook has a password. Save it without one, or as CSV.")
    if any(entry.name == "EncryptedPackage" for entry in container.dirlist):
        raise locked
    records = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    if not records:
        raise InputError(
            f"{source}: this is an old Office file, but not a workbook. Copy its table to one."
        )
    try:
        return xlrd.open_workbook(
            file_contents=records,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise locked from None
        raise


def _sheet(book: Any, index: int, formats: list[Format], empty_text: str) -> Sheet:
    sheet, epoch = book.sheet_by_index(index), MAC_EPOCH if book.datemode else WINDOWS_EPOCH
    book.unload_sheet(index)

    def text(row: int, column: int, kind: int, value: Any) -> str:
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number_text(value, formats[sheet.cell_xf_index(row, column)], epoch)
        if kind == xlrd.XL_CELL_TEXT:
            return value.replace("\r\n", "\n").replace("\r", "\n") or empty_text
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, ERROR))
        return str(bool(value)) if kind == xlrd.XL_CELL_BOOLEAN else ""

    lines = []
    for row in filter(sheet.row_len, range(sheet.nrows)):
        stored = enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True))
        cells = [text(row, column, *cell) if cell[0] else "" for column, cell in stored]
        if any(cells):
            lines.append((row + 1, cells))
    merges = [Merge(column, above + 1, last) for above, last, column, _ in sheet.merged_cells]
    return Sheet(sheet.name, "", partial(iter, lines), None, bool(sheet.visibility), merges=merges)
