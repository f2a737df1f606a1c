"""A from-to matrix of changeovers, as the rows that it stands for."""

from collections.abc import Iterator

from sim.errors import InputError
from sim.formats.tables.headers import find_header
from sim.formats.tables.measures import words_of
from sim.formats.tables.table import Line, Sheet

_CORNERS = (["from"], ["from", "to"])


def unfolded(sheet: Sheet) -> Sheet:
    """A sheet whose header has "from" and then families, in rows. Any other is left as it is."""
    corners = [
        (line, position)
        for line in sheet.top()
        for position, cell in enumerate(line[1][:-1])
        if words_of(cell) in _CORNERS
    ]
    if not corners or not find_header(sheet.top(), "changeovers", {})[0]:
        return sheet
    (first, header), corner = corners[0]
    if ["to"] in map(words_of, header):
        return sheet

    def lines() -> Iterator[Line]:
        yield first, [*header[:corner], "from", "to", "time"]
        for number, cells in sheet.lines:
            for position in range(corner + 1, len(cells) if number > first else 0):
                if cells[position].strip() in ("", "-", "x", "X"):
                    continue
                if position >= len(header) or not header[position].strip():
                    raise InputError(
                        f"{sheet.source}, row {number}: a time has no family above it."
                    )
                yield number, [*cells[: corner + 1], header[position], cells[position]]

    return Sheet(sheet.source, lines(), sheet.separator)
