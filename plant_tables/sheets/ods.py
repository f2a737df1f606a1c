"""OpenDocument spreadsheets, which odfdo reads."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any

from odfdo import Document
from odfdo.datatype import Duration

from plant_tables.sheets.displayed import Format, duration_text, moment_text, number_text
from plant_tables.sheets.sheet import UNCALCULATED, Line, Merge, Sheet

_SHOWN_NUMBER = re.compile(r"-?\d(?:[\d.,\xa0\u202f']*\d)?(?:E[-+]\d+)?")
_MOST_COLUMNS = 16_384


def sheets(content: bytes) -> list[Sheet]:
    """The sheets. odfdo holds the whole document in memory."""
    document, found = Document(io.BytesIO(content)), []
    for table in document.body.tables:
        merges: list[Merge] = []
        lines, hidden = partial(_lines, table, merges), not document.get_table_displayed(table)
        found.append(Sheet(table.name or "", "", lines, None, hidden, merges=merges))
    return found


def _lines(table: Any, merges: list[Merge]) -> Iterator[Line]:
    number = 1
    merges.clear()
    for row in table.get_elements("descendant::table:table-row"):
        cells, column = list[str](), 0
        for cell in row.children:
            if column < _MOST_COLUMNS and (text := _text(cell)):
                cells += [""] * (column - len(cells))
                cells += [text] * min(cell.repeated or 1, _MOST_COLUMNS - column)
                if spanned := cell.get_attribute_string("table:number-rows-spanned"):
                    merges.append(Merge(column, number, number + int(spanned) - 1))
            column += cell.repeated or 1
        if cells:
            yield from ((number + each, cells[:]) for each in range(row.repeated or 1))
        number += row.repeated or 1


def _text(cell: Any) -> str:
    stored = cell.get_attribute_string
    paragraphs = [each.inner_text for each in cell.get_elements("text:p")]
    shown = "\n".join(paragraphs)
    if date := stored("office:date-value"):
        return moment_text(datetime.fromisoformat(date), ":" in shown)
    if length := stored("office:time-value"):
        return duration_text(Duration.decode(length))
    if number := stored("office:value"):
        zeros = re.search(r"(?<![\d.,])0\d+", shown)
        pattern, count = _SHOWN_NUMBER.subn("\0", shown)
        if count > 1 and re.sub(r"\D", "", shown).lstrip("0") == number:
            return shown  # Text stands between its digits.
        pattern = pattern if count == 1 else "\0"
        shown_as = Format(pattern, len(zeros[0]) if zeros else 1, "%" in pattern)
        return number_text(float(number), shown_as, datetime.min)
    return UNCALCULATED if cell.formula and not paragraphs else shown
