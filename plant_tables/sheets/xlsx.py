"""Excel's .xlsx files, which openpyxl reads.

Its public reader gives either the formulas or their values, and no merged cells unless it holds the
whole workbook in memory. So this drives its parser, whose version `pyproject.toml` bounds.
"""

import io
import re
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from plant_tables.sheets.displayed import number_format, number_text
from plant_tables.sheets.sheet import UNCALCULATED, Line, Merge, Sheet

# Strict Open XML is the same but for these, and openpyxl does not know it.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
# Dates and times that only East Asian versions of Excel have built in.
_BUILT_IN = BUILTIN_FORMATS | dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")


class _Parser(WorkSheetParser):
    """Gives a formula's value, or `UNCALCULATED`."""

    # Programs that cannot calculate store 0 for each formula, and ask for a calculation on opening.
    zero_is_a_stand_in = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if not cell["value"] and element.find(FORMULA_TAG) is not None:
            is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            if self.zero_is_a_stand_in if cell["value"] == 0 else not is_empty_text:
                cell["value"] = UNCALCULATED
        return cell


def sheets(archive: ZipFile, content: bytes) -> list[Sheet]:
    """The worksheets. Each is parsed when its lines are asked for."""
    reader = ExcelReader(_in_usual_namespaces(archive, content), data_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    found = []
    for listed, relation in reader.parser.find_sheets():
        if relation.Type.endswith("/worksheet"):
            merges, struck = list[Merge](), set[int]()
            lines = partial(_lines, reader, relation.target, merges, struck)
            is_hidden = listed.state != "visible"
            found.append(
                Sheet(listed.name, "", lines, None, is_hidden, merges=merges, struck=struck)
            )
    return found


def _in_usual_namespaces(archive: ZipFile, content: bytes) -> io.BytesIO:
    if _STRICT not in archive.read("_rels/.rels"):
        return io.BytesIO(content)
    with ZipFile(copy := io.BytesIO(), "w") as usual:
        for name in archive.namelist():
            usual.writestr(
                name, _USUAL.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            )
    return copy


def _unescaped(text: str) -> str:
    """An escape such as _xD83D_ may be half of a character."""
    halves = unescape(text).replace("\r", "").encode("utf-16", "surrogatepass")
    return halves.decode("utf-16", "replace")


def _is_struck_out(stored: list[dict[str, Any]], striking: set[int]) -> bool:
    """Whether a row's first cell has one of some styles, or most of its cells have."""
    struck = [cell["style_id"] in striking for cell in stored if cell["value"] is not None]
    return any(struck[:1]) or 2 * sum(struck) > len(struck)


def _lines(reader: Any, part: str, merges: list[Merge], struck: set[int]) -> Iterator[Line]:
    book, settings = reader.wb, reader.archive.read(reader.parser.workbook_part_name)
    codes = _BUILT_IN | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    formats = [number_format(codes.get(style.numFmtId, "")) for style in book._cell_styles]
    fonts = {index for index, font in enumerate(book._fonts) if font.strike}
    striking = {index for index, style in enumerate(book._cell_styles) if style.fontId in fonts}

    def text(value: Any, style: int) -> str:
        if isinstance(value, str):
            return _unescaped(value) if "_x" in value else value
        if isinstance(value, bool):
            return str(value)
        if not isinstance(value, int | float):  # The file has it in ISO 8601.
            is_date = isinstance(value, date) and not isinstance(value, timedelta)
            shown_as = formats[style] if formats[style].is_date else number_format("d")
            shown_as = shown_as._replace(is_duration=not is_date)
            return number_text(to_excel(value, book.epoch), shown_as, book.epoch)
        return number_text(value, formats[style], book.epoch)

    with reader.archive.open(part) as stream:
        parser = _Parser(stream, reader.shared_strings, data_only=True)
        parser.zero_is_a_stand_in = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        for number, stored in parser.parse():
            cells: list[str] = []
            for cell in stored:
                if (value := cell["value"]) is not None:
                    cells += [""] * (cell["column"] - 1 - len(cells))
                    cells.append(text(value, cell["style_id"]))
            if striking and _is_struck_out(stored, striking):
                struck.add(number)
            parser.row_dimensions.clear()
            if any(cells):
                yield number, cells
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    merges[:] = [Merge(each.min_col - 1, each.min_row, each.max_row) for each in ranges]
