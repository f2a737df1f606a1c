"""An Excel workbook as sheets of text, in which each cell reads as it would in a CSV file."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from sim.errors import InputError, shown
from sim.formats.tables.table import Exact, Line, Sheet, Uncalculated

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_COLUMNS = 200
_LAST_ROW = 2**20

_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"')
_EMPTY_FORMULA = re.compile(rb"(?:</f>|<f\b[^<>]*/>)(?:<v ?/>|<v></v>)?</c>")


@contextmanager
def _reading(source: str) -> Iterator[None]:
    """openpyxl lets through whatever its zip, XML and number parsers raise."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{source}: this is not a whole .xlsx workbook ({shown(str(error))}). "
            "Open it and save it again as .xlsx or CSV."
        ) from None


def workbook_sheets(content: bytes, source: str) -> dict[str, Sheet]:
    """The sheets by name. They are read only as far as their lines are asked for."""
    from openpyxl import load_workbook

    if not content.startswith(b"PK"):
        raise InputError(
            f"{source}: this is an old .xls file, or has a password. Save it as plain .xlsx or CSV."
        )
    with _reading(source):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} "
                "MiB. Remove other sheets, or save the routings as CSV."
            )
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        places = {sheet: f"{source}, sheet {shown(sheet.title)}" for sheet in book.worksheets}
    return {sheet.title: Sheet(at, _lines(sheet, archive, at)) for sheet, at in places.items()}


def _lines(sheet: Any, archive: zipfile.ZipFile, source: str) -> Iterator[Line]:
    from openpyxl.utils import column_index_from_string as column_number

    with _reading(source):
        # openpyxl shows neither merged cells nor formulas in the mode that reads large files.
        xml = archive.read(sheet._worksheet_path)
        uncalculated = _uncalculated(xml)
        merges = defaultdict(list)
        for column, first, _, last in _MERGE.findall(xml):
            merges[int(first)].append((column_number(column.decode()) - 1, int(last)))
        del xml
        sheet.reset_dimensions()  # Some programs write wrong ones.
        rows = enumerate(sheet.iter_rows(max_row=None), start=1)
    carried: dict[int, tuple[str, int]] = {}
    while True:
        with _reading(source):
            number, row = next(rows, (0, ()))
            if not 0 < number <= _LAST_ROW:
                return
            cells = [_text(cell, sheet.parent.epoch) for cell in row[:MAX_COLUMNS]]
        for column in uncalculated.get(number, ()):
            if (position := column_number(column) - 1) < len(cells):
                cells[position] = Uncalculated("=")
        if not any(cells):
            continue
        carried |= {c: (cells[c], last) for c, last in merges.get(number, ()) if c < len(cells)}
        for position, (text, last) in carried.items():
            if number <= last:
                cells += [""] * (position + 1 - len(cells))
                cells[position] = text
        yield number, cells


def _uncalculated(xml: bytes) -> dict[int, list[str]]:
    """The columns, by row, of formulas that have no value. A result of "" is a value."""
    found = defaultdict(list)
    for formula in _EMPTY_FORMULA.finditer(xml):
        opening = xml.rfind(b"<c ", 0, formula.start())
        tag = xml[opening : xml.find(b">", opening)]
        if (place := re.search(rb'r="([A-Z]{1,3})(\d+)"', tag)) and b't="str"' not in tag:
            found[int(place[2])].append(place[1].decode())
    return found


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        if value != int(value) or abs(value) >= 1e15:
            return Exact(repr(value))
        digits = len(cell.number_format) if set(cell.number_format) == {"0"} else 1
        return Exact(f"{int(value):0{digits}}")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, datetime) and (value - epoch).days < 366:
        # A duration of a day or more, in a cell that is formatted as a time of day.
        from openpyxl.utils.datetime import to_excel

        value = timedelta(days=to_excel(value, epoch))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds(), 3)), 60)
        sign, rest = "-" * (value.days < 0), f":{seconds:06.3f}".removesuffix(".000")
        return f"{sign}{int(minutes // 60):02}:{int(minutes % 60):02}{rest * bool(seconds)}"
    if isinstance(value, datetime) and (
        value.time() != time(0) or "h" in cell.number_format.lower()
    ):
        # A sum of dates and times in floating point is seldom a whole second.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return f"{value:%Y-%m-%d}"
