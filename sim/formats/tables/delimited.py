"""CSV and its kin as a sheet."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import islice

from sim.errors import InputError
from sim.formats.tables.headers import find_header
from sim.formats.tables.table import HEADER_WITHIN, Line, Sheet

SEPARATORS = ",;\t|"
_TOP_CHARACTERS = 60_000


def likeliest_separator(text: str, kind: str, chosen: Mapping[str, str]) -> tuple[int, str]:
    """The separator under which the header misses the fewest columns, after that number."""
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return 0, declared[1]
    top = text[:_TOP_CHARACTERS]

    def fit(separator: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(top), delimiter=separator, skipinitialspace=True)
        missing, (_, header) = find_header(enumerate(islice(rows, HEADER_WITHIN)), kind, chosen)
        return missing, -len(header)

    (missing, _), separator = min(((fit(each), each) for each in SEPARATORS), key=lambda x: x[0])
    return missing, separator


def delimited_sheet(text: str, source: str, kind: str, chosen: Mapping[str, str]) -> Sheet:
    """Rows are numbered as a spreadsheet would show them."""
    _, separator = likeliest_separator(text, kind, chosen)

    def lines() -> Iterator[Line]:
        # The last line shows whether a quote was left open, which would swallow the rows after it.
        stream = io.StringIO(text.rstrip("\n") + "\n\x1a")
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
        number = 0
        try:
            for number, cells in enumerate(reader, start=1):
                if cells == ["\x1a"]:
                    return
                if cells and cells[-1].endswith("\x1a"):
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

    return Sheet(source, lines(), separator)
