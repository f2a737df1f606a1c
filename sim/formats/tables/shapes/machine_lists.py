"""Several machines in one cell, as in "M1, M2", perhaps with a list of their times beside it."""

import re
from collections.abc import Collection

from sim.errors import shown
from sim.formats.options import ReadOptions
from sim.formats.tables.shapes.spread import steps_or_alternatives
from sim.formats.tables.table import Row, Table

_SURE = re.compile(r"(?i)\||;(?! (?-i:[a-z]))| or | oder ")
_SEPARATORS = (re.compile(rf"{_SURE.pattern}|[,;\n、\uff0c]"), re.compile("/"), re.compile(" "))
_TOGETHER = re.compile(r"(?i)[+&]| and ")
_NUMBERED = re.compile(r"(\D*)\d+[a-zA-Z]?|(.{2,}[ _-])[A-Z]")
_RANGE = re.compile(r"(?i)any|all|\*|(\D{1,30})\d+ ?(?:-|\u2013|\.\.+|to) ?\1\d+")
_ONE_NUMBER = re.compile(r"\d+,\d+")
_QUALIFIERS = {
    *("large", "small", "big", "little", "heavy", "light", "long", "short", "old", "new", "left"),
    *("right", "manual", "automatic", "auto", "vertical", "horizontal", "hall", "bay", "room"),
}
_DURATIONS = ("time", "setup", "actual")


def split_machine_lists(table: Table, listed: Collection[str], options: ReadOptions) -> None:
    """Make a row for each machine of a list. A name that only looks like a list is left whole.

    Args:
        listed: the names in the machines table, each of which is one machine.
    """
    if options.lists == "keep":
        return
    first_rows = {row.cells.get("machine", ""): row for row in reversed(table.rows)}
    lists = _lists(table, dict(reversed(first_rows.items())), listed, options)
    if not lists:
        return
    size = 0
    for row in table.rows:
        size += len(lists.get(row.cells.get("machine", ""), ())) or 1
        table.require_room(row.number, rows=size)
    decimal = options.decimal or _decimal_shown(table, lists)
    rows: list[Row] = []
    for row in table.rows:
        if names := lists.get(row.cells.get("machine", "")):
            own = {
                c: _one_each(table, row, c, len(names), decimal)
                for c in _DURATIONS
                if c in row.cells
            }
            for index, name in enumerate(names):
                cells = {column: values[index] for column, values in own.items()}
                rows.append(Row(row.number, row.cells | cells | {"machine": name}))
        else:
            rows.append(row)
    _require_steps(table, rows, options)
    table.rows = rows


def _lists(
    table: Table, first_rows: dict[str, Row], listed: Collection[str], options: ReadOptions
) -> dict[str, list[str]]:
    """The machines in each cell that is a list."""
    candidates, size = {}, 0
    for cell, row in first_rows.items():
        if cell not in listed and len(parts := _parts(cell)) > 1:
            candidates[cell], size = parts, size + len(parts)
            table.require_room(row.number, rows=size)
    known = {*listed, *(cell for cell in first_rows if cell not in candidates or _is_spaced(cell))}
    # What comes first in one cell and later in another is a name in its own right.
    firsts = {parts[0] for cell, parts in candidates.items() if not _is_spaced(cell)}
    known |= {
        p
        for cell, parts in candidates.items()
        for p in parts[1:]
        if p in firsts and not _is_spaced(cell)
    }
    lists: dict[str, list[str]] = {}
    for _ in range(2):  # The machines of one list may show that another is a list too.
        for cell, parts in candidates.items():
            if cell not in lists and _is_a_list(first_rows[cell], parts, known, options):
                lists[cell] = parts
        known.update(*lists.values())
    for cell in sorted(first_rows, key=lambda cell: first_rows[cell].number):
        row = first_rows[cell]
        if cell in lists and not options.lists:
            table.note(
                f"{shown(cell)} is read as machines that can each do the step, as is any such "
                "list. If it is one machine's name, give --lists keep.",
                row,
                topic="list",
            )
        elif cell in candidates and cell not in lists and not _is_spaced(cell):
            table.note(
                f"{shown(cell)} is read as one machine. If it is a list of machines, give "
                "--lists split.",
                row,
                topic="no list",
            )
        elif _may_be_several(cell, known) and cell not in listed:
            table.note(
                f"{shown(cell)} is read as one more machine, since a step holds only one. If "
                'any of several will do, name each, with "|" between them.',
                row,
                topic="together",
            )
    return lists


def _may_be_several(cell: str, known: set[str]) -> bool:
    """Whether a cell is like "M1 + M2", "M1-M3" or "any"."""
    parts = [part.strip() for part in _TOGETHER.split(cell)]
    if len(parts) == 1:
        return bool(_RANGE.fullmatch(cell))
    stems = _stems(parts)
    return known.issuperset(parts) or (len(stems) == 1 and None not in stems)


def _stems(names: list[str]) -> set[str | None]:
    """What each name has before its number, or None if it has no number."""
    return {
        (found[1] or found[2] or "").casefold() if found else None
        for found in map(_NUMBERED.fullmatch, names)
    }


def _is_spaced(cell: str) -> bool:
    """Whether a cell has nothing but spaces to separate machines."""
    return not any(separator.search(cell) for separator in _SEPARATORS[:2])


def _parts(cell: str) -> list[str]:
    text = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}", "()") else cell
    for separator in _SEPARATORS:
        if separator.search(text):
            return [
                name
                for part in separator.split(text)
                if (name := part.strip().strip("'\"").strip())
            ]
    return [cell]


def _is_a_list(row: Row, parts: list[str], known: set[str], options: ReadOptions) -> bool:
    cell = row.cells["machine"]
    if any(part.count("(") != part.count(")") for part in parts):
        return False
    stems = _stems(parts)
    alike = len(stems) == 1 and None not in stems
    if _is_spaced(cell):
        return alike and stems != {""}
    if known.issuperset(parts) or (alike and stems != {""}):
        return True
    times = _listed_values(row.cells.get("time", ""))
    has_times = len(times) == len(parts) and not _ONE_NUMBER.fullmatch(row.cells["time"])
    if options.lists == "split" or has_times or _SURE.search(cell):
        return True
    if _SEPARATORS[1].search(cell) and " / " not in cell:
        return False
    if alike or not known.isdisjoint(parts[1:]):
        return True
    return (parts[0] in known or len(parts) > 2) and not any(
        _qualifies(parts[0], p) for p in parts[1:]
    )


def _qualifies(name: str, part: str) -> bool:
    """Whether a part only says more of a name, as "large" does in "Saw, large"."""
    goes_on = part[0].isdigit() or (part[0].islower() and not name[0].islower())
    return goes_on or part.split()[0].casefold() in _QUALIFIERS


def _listed_values(cell: str) -> list[str]:
    if type(cell) is not str:
        return [cell]
    text = cell.strip("[]{}()")
    for separator in (r"[|;/\n]| or ", ", ", ","):
        if len(parts := re.split(separator, text)) > 1:
            return [part.strip() for part in parts]
    return [cell]


def _decimal_shown(table: Table, lists: Collection[str]) -> str | None:
    """What the rows of single machines show of the decimal sign, or else the kind of file."""
    times = {
        row.cells[column]
        for row in table.rows
        for column in _DURATIONS
        if column in row.cells and row.cells.get("machine") not in lists
    }
    if any(map(_ONE_NUMBER.fullmatch, times)):
        return "comma"
    has_points = any("." in time for time in times)
    return "point" if has_points or table.separator in (",", None) else None


def _one_each(table: Table, row: Row, column: str, count: int, decimal: str | None) -> list[str]:
    """A duration for each machine of a list."""
    cell = row.cells[column]
    values = _listed_values(cell)
    if _ONE_NUMBER.fullmatch(cell):
        in_doubt = count == 2 and ("," in row.cells["machine"] or decimal == "point")
        if in_doubt and decimal is None:
            raise table.error(
                row,
                column,
                f"{shown(cell)} is a time for each machine with --decimal point, and one time for "
                "both with --decimal comma. Give one of them.",
            )
        if in_doubt:
            other = "comma" if decimal == "point" else "point"
            meaning = "a time for each machine" if decimal == "point" else "one time for both"
            table.note(
                f"{shown(cell)} is {meaning}. If not, give --decimal {other}.", row, topic="times"
            )
        values = values if in_doubt and decimal == "point" else [cell]
    if len(values) not in (1, count):
        raise table.error(
            row,
            column,
            f"{shown(cell)} has {len(values)} times for {count} machines. Give one for each, or "
            "one for all.",
        )
    return values * count if len(values) == 1 else values


def _require_steps(table: Table, rows: list[Row], options: ReadOptions) -> None:
    """Lists of machines and of times, on one line for each job, may just as well be routes."""
    if options.side_by_side or table.headers.keys() & {"step", "operation"}:
        return
    has_time_lists = len({(r.number, r.cells.get("time")) for r in rows}) > len(table.rows)
    if has_time_lists and len(table.distinct("job")) == len(table.rows):
        raise table.error(table.rows[0], "machine", steps_or_alternatives("the lists"))
