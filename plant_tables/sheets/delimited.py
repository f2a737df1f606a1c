"""CSV and its kin as a sheet."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from plant_tables.mapping.vocabulary import count_known
from plant_tables.sheets.sheet import HEADER_WITHIN, Line, Sheet
from sim.errors import InputError

SEPARATORS = ",;\t|"
_TOP_CHARACTERS = 60_000
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
# Follows the last line, and shows whether a quote was left open and has swallowed the rest.
_END = "\x1a"


def likeliest_separator(text: str) -> tuple[int, str]:
    """The most column names that a line has under some separator, and that separator."""

    def fit(separator: str) -> tuple[int, int]:
        lines = _LINE.findall(text[:_TOP_CHARACTERS])
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        several = [cells for cells in islice(rows, HEADER_WITHIN) if len(cells) > 1]
        return max(map(count_known, several), default=0), len(several)

    declared = re.match(r'(?i)"?sep=(.)"?\n', text)
    fits = {each: fit(each) for each in (declared[1] if declared else SEPARATORS)}
    separator = max(fits, key=fits.__getitem__)
    return fits[separator][0], separator


def delimited_sheet(text: str, name: str, source: str) -> Sheet:
    """Rows are numbered as a spreadsheet would show them."""
    _, separator = likeliest_separator(text)

    def lines() -> Iterator[Line]:
        raw = chain(map(re.Match.group, _LINE.finditer(text)), [_END])
        reader, number = csv.reader(raw, delimiter=separator, skipinitialspace=True), 0
        try:
            for number, cells in enumerate(reader, start=1):
                if cells and cells[-1].endswith(_END):
                    if cells == [_END]:
                        return
                    number -= 1
                    break
                if any(cells):
                    yield number, cells
        except csv.Error:
            if '"' not in text:
                raise InputError(
                    f"{source}, row {number + 1}: a cell is past the limit of "
                    f"{csv.field_size_limit():,} characters. Shorten it."
                ) from None
        raise InputError(
            f"{source}, row {number + 1}: a quote is opened and never closed. Close or remove it."
        )

    return Sheet(name, source, lines, separator)
