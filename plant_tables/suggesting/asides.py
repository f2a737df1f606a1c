"""What is said of the times outside their headers: in a title, a footnote or a sheet of notes."""

import re
from collections.abc import Iterator, Mapping

from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import Measure, measure_in, measure_of_cell, words_of
from plant_tables.table import Table

_UNITS = ("seconds", "minutes", "hours")
_LAST_ROWS = 5


def said_aside(used: Mapping[str, Mapped], tables: list[Table]) -> Measure:
    """The first unit and the first basis that are spoken of. They only prompt a question."""
    found = [measure_in(text) for text in _remarks(used, tables) if not _is_an_amount(text)]
    unit = next((each.unit for each in found if each.unit in _UNITS), None)
    basis = next((each.basis for each in found if each.basis and each.unit), None)
    return Measure(unit, basis, None, "", "")


def _remarks(used: Mapping[str, Mapped], tables: list[Table]) -> Iterator[str]:
    routing = used["routing"]
    table, sheet = routing.table, routing.table.sheet
    yield from (cell for number, cells in sheet.top if number < table.header_row for cell in cells)
    for row in range(len(table.numbers))[-_LAST_ROWS:]:
        cells = [column.cells[row] for column in table.columns.values() if column.cells[row]]
        yield from cells if len(cells) == 1 else ()
    for other in tables:
        is_of_notes = len(other.titles) == 1 and other.sheet.origin == "given"
        yield from (cells[0] for _, cells in other.sheet.top) if is_of_notes else ()
    if (setup := routing.column("setup")) and (unit := measure_in(setup.title).unit):
        yield unit
    listed = used.get("machines")
    for column in listed.table.columns.values() if listed else ():
        yield from (
            cell for cell in column.distinct[:_LAST_ROWS] if measure_of_cell(cell) and len(cell) > 2
        )


def _is_an_amount(text: str) -> bool:
    """Whether its unit only goes with a number, as in "The next 48 hours"."""
    return bool(re.search(r"\d (?:h|min|s)\w*$", " ".join(words_of(text))))
