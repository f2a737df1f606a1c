"""Units that are given apart from the header: on a line below it, or in a column of their own."""

import re

from sim.errors import shown
from sim.formats.tables.headers import Header
from sim.formats.tables.layouts import column_of
from sim.formats.tables.measures import PIECES, UNIT_WORDS, measure_in, words_of
from sim.formats.tables.table import SPACE

_COUNTED = re.compile(rf"(?i)[(\[]?{PIECES}\.?[)\]]?")
_UNIT_HEADERS = {"unit", "units", "uom", "un", "einheit", "zeiteinheit", "timeunit", "单位"}


def take_units_row(header: Header) -> list[list[str]]:
    """If the first line below the header has only units, add them to the titles, and give it."""
    if not header.sample:
        return []
    cells = [cell.strip(SPACE) for cell in header.sample[0][: len(header.titles)]]
    names = {i for n, i in header.positions.items() if column_of(header.kind, n).content == "text"}
    units = {i: cell for i, cell in enumerate(cells) if i not in names and _is_a_unit(cell)}
    if not units or any(re.search(r"\d", c) for i, c in enumerate(cells) if i not in units):
        return []
    if header.kind != "routing" and not units.keys() & set(header.positions.values()):
        return []
    for position, cell in units.items():
        title, unit = header.titles[position], measure_in(cell).unit
        if unit and measure_in(title).unit not in (None, unit) and title.endswith((")", "]")):
            raise header.error(f"{shown(title)} has {shown(cell)} below it. Keep one unit.")
        if title and not _COUNTED.fullmatch(cell):
            header.titles[position] = f"{title} ({cell.strip('()[]')})"
    del header.sample[0]
    return [cells]


def _is_a_unit(cell: str) -> bool:
    measure = measure_in(cell[:200])
    says_something = measure.unit or measure.colons or measure.pieces
    return bool(_COUNTED.fullmatch(cell) or (says_something and not measure.rest))


def place_unit_columns(header: Header) -> None:
    """Find columns with cells such as "min" and "h", and which durations they are the units of.

    One that names its duration, as "Setup unit" does, is for that. Otherwise a lone one is for all,
    and each of several is for the duration on its left.
    """
    durations = {
        name: position
        for name, position in header.positions.items()
        if column_of(header.kind, name).content == "duration"
    }
    found = [i for i, title in header.unknown().items() if _holds_units(header, i, title)]
    for position in found:
        words = set(words_of(header.titles[position])) - _UNIT_HEADERS - {"time", "of"}
        named = [n for n, i in durations.items() if words & {n, *words_of(header.titles[i])}]
        beside = [name for name, i in durations.items() if i == position - 1]
        unstated = [n for n, i in durations.items() if not measure_in(header.titles[i]).unit]
        for name in named or (unstated if len(found) == 1 else beside):
            header.positions[f"{name} unit"] = position


def _holds_units(header: Header, position: int, title: str) -> bool:
    cells, words = [cell.casefold().rstrip(".") for cell in header.below(position)], words_of(title)
    known = [
        cell for cell in cells if cell in UNIT_WORDS or (_is_a_unit(cell) and measure_in(cell).unit)
    ]
    may_be_metres = set(known) == {"m"} and "time" not in words
    return not _UNIT_HEADERS.isdisjoint(words) and 2 * len(known) > len(cells) and not may_be_metres
