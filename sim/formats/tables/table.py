"""A table inside a sheet: its header, its columns and its rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from sim.errors import InputError, shown, suggestion
from sim.formats.tables.layouts import LAYOUTS, Content, fit
from sim.model.scenario import MAX_MACHINES, MAX_OPERATIONS, MAX_PAIRS
from sim.model.types import MAX_NAME

HEADER_WITHIN = 100
Value = TypeVar("Value")

_SPACE = " \t\n\r\xa0\u200b\u202f\u3000\ufeff"
_BLANKS = {"-", "\u2013", "—", "n/a", "na", "nan", "nat", "null", "none"}
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}


class Exact(str):
    """A workbook's number as text. Its point is a decimal point, whatever the file's language."""


class Uncalculated(str):
    """A workbook's formula that was saved without its value."""


Line = tuple[int, list[str]]


@dataclass
class Sheet:
    """Numbered lines of text cells. `separator` is None in a workbook."""

    source: str
    lines: Iterator[Line]
    separator: str | None = None

    def top(self) -> list[Line]:
        """The lines where a header may be, which are left to be read again."""
        first = list(islice(self.lines, HEADER_WITHIN))
        self.lines = chain(first, self.lines)
        return first


class Row(NamedTuple):
    """The cells of the columns that are used, by the columns' own names. None is blank."""

    number: int
    cells: dict[str, str]


@dataclass
class Table:
    """`headers` gives each column that was found as the file spells it."""

    kind: str
    source: str
    separator: str | None
    headers: dict[str, str]
    rows: list[Row]

    def error(self, row: Row, column: str | None, problem: str) -> InputError:
        """An error with its place."""
        where = f", column {shown(self.headers[column])}" if column in self.headers else ""
        return InputError(f"{self.source}, row {row.number}{where}: {problem}")

    def read(self, row: Row, column: str, reader: Callable[[str], Value]) -> Value:
        """A cell that must be filled in."""
        if column not in row.cells:
            raise self.error(row, column, f"the {column} is empty. Fill it in, or remove the row.")
        try:
            return reader(row.cells[column])
        except InputError as problem:
            raise self.error(row, column, str(problem)) from None

    def name(self, row: Row, column: str) -> str:
        """A cell that names something."""
        return self.read(row, column, _name)

    def values(self, *contents: Content) -> set[str]:
        """The distinct cells of the columns with such content."""
        columns = LAYOUTS[self.kind].columns
        names = [name for name in self.headers if columns[name].content in contents]
        cells = (row.cells.get(name) for name in names for row in self.rows)
        return {cell for cell in cells if cell and not isinstance(cell, Exact)}


def _name(text: str) -> str:
    if len(text) > MAX_NAME:
        raise InputError(f"{shown(text)} is past the limit of {MAX_NAME} characters. Shorten it.")
    return str(text)


def find_header(lines: Iterable[Line], kind: str, chosen: Mapping[str, str]) -> tuple[int, Line]:
    """The line that names the most of a kind's required columns, and how many are still missing."""
    columns = LAYOUTS[kind].columns
    required = [name for name, column in columns.items() if column.required]
    best: tuple[int, Line] = len(required) + 1, (1, [])
    for line in lines:
        missing = sum(not _candidates(line[1], name, kind, chosen) for name in required)
        best = min(best, (missing, line), key=lambda found: found[0])
        if not missing:
            break
    return best


def _candidates(cells: list[str], name: str, kind: str, chosen: Mapping[str, str]) -> list[int]:
    """The positions of the headers that fit a column best."""
    taken = {header.casefold() for header in chosen.values()}
    headers = {i: cell.strip(_SPACE).casefold() for i, cell in enumerate(cells) if cell.strip()}
    if name in chosen:
        return [i for i, header in headers.items() if header == chosen[name].casefold()]
    column = LAYOUTS[kind].columns[name]
    fits = {i: fit(header, name, column) for i, header in headers.items() if header not in taken}
    closest = min((each for each in fits.values() if each is not None), default=-1)
    return [i for i, each in fits.items() if each == closest]


def _positions(sheet: Sheet, line: Line, kind: str, chosen: Mapping[str, str]) -> dict[str, int]:
    (number, cells), positions = line, {}
    for name, column in LAYOUTS[kind].columns.items():
        found = _candidates(cells, name, kind, chosen)
        option = f", or say which with --column {name}=HEADER" if kind == "routing" else ""
        if len(found) > 1 and column.incidental and name not in chosen:
            continue
        if len(found) > 1:
            both = " and ".join(shown(cells[i].strip()) for i in found[:2])
            raise InputError(
                f"{sheet.source}, row {number}: {both} could each be the {name} column. "
                f"Rename one{option}."
            )
        if found:
            positions[name] = found[0]
        elif column.required or chosen.get(name):
            needed = [n for n, c in LAYOUTS[kind].columns.items() if c.required]
            seen = ", ".join(shown(cell.strip(), width=24) for cell in cells[:15] if cell.strip())
            raise InputError(
                f"{sheet.source}: no column is called {shown(chosen.get(name) or name)}. Row "
                f"{number} has {seen or 'nothing'}, and a {kind} table needs {', '.join(needed)}. "
                f"Add or rename the column{option}."
            )
    return positions


def read_table(sheet: Sheet, kind: str, chosen: Mapping[str, str], notes: list[str]) -> Table:
    """The table of a kind in a sheet.

    Args:
        chosen: headers that the user has given, by column. An empty one leaves the column out.
    """
    _, header = find_header(sheet.top(), kind, chosen)
    positions = _positions(sheet, header, kind, chosen)
    titles = [cell.strip(_SPACE) for cell in header[1]]
    headers = {name: titles[position] for name, position in positions.items()}
    table = Table(kind, sheet.source, sheet.separator, headers, [])
    columns = LAYOUTS[kind].columns
    for position, title in enumerate(titles):
        if title and position not in positions.values():
            # What is nearly called "weight" is likely to be a mass or a height.
            hint = suggestion(title, columns.keys() - {*positions, *chosen, title, "weight"})
            notes.append(f"{sheet.source}: the column {shown(title)} is not used.{hint}")
    for number, *cells in _used_cells(sheet, header, positions):
        row = Row(number, {})
        for name, cell in zip(positions, cells, strict=True):
            if cell and (text := _cleaned(table, row, name, cell)):
                row.cells[name] = text
        if any(not columns[name].incidental for name in row.cells):
            table.rows.append(row)
    return table


def _used_cells(sheet: Sheet, header: Line, positions: Mapping[str, int]) -> list[tuple[Any, ...]]:
    """Each row's number and used cells. It does little else, so that a limit is reached soon."""
    (first, titles), rows = header, []
    operations, machines = set[object](), set[str]()
    job, step, machine = (positions.get(name, -1) for name in ("job", "step", "machine"))
    pick, padding = itemgetter(-1, *positions.values()), [""] * len(titles)
    for number, cells in sheet.lines:
        if number <= first or cells == titles or _is_comment(cells):
            continue
        if sheet.separator and "".join(cells[len(titles) :]).strip():
            raise InputError(
                f"{sheet.source}, row {number}: it has {len(cells)} cells, but the header has "
                f"{len(titles)}. Put quotes round a value that holds {shown(sheet.separator)}, or "
                "give the last column a header."
            )
        cells = cells + padding[len(cells) :]
        rows.append(pick([*cells, number]))
        if job >= 0 and (name := cells[machine].strip()):
            operations.add((cells[job].strip(), cells[step].strip()))
            machines.add(name)
        if (
            len(rows) > MAX_PAIRS
            or len(operations) > MAX_OPERATIONS
            or len(machines) > MAX_MACHINES
        ):
            raise InputError(
                f"{sheet.source}, row {number}: the table is past the limit of {MAX_OPERATIONS:,} "
                f"operations, {MAX_MACHINES:,} machines or {MAX_PAIRS:,} rows. Split the shop."
            )
    return rows


def _is_comment(cells: list[str]) -> bool:
    return bool(cells) and cells[0].startswith("# ") and not any(map(str.isdigit, cells[1:]))


def require_value(cell: str) -> str:
    """A cell, unless it is a formula that has failed or was never worked out."""
    if isinstance(cell, Uncalculated):
        raise InputError(
            "the formula was saved without its value. Open the file and save it again."
        )
    if cell in _ERRORS:
        raise InputError(f"{cell} is a spreadsheet's error. Mend the formula.")
    return cell


def _cleaned(table: Table, row: Row, name: str, cell: str) -> str:
    column = LAYOUTS[table.kind].columns[name]
    text = cell if isinstance(cell, Exact | Uncalculated) else cell.strip(_SPACE)
    try:
        require_value(text)
    except InputError as problem:
        if column.incidental:
            return text  # Whoever reads the column will meet the fault.
        raise table.error(row, name, str(problem)) from None
    may_be_blank = column.incidental or (column.content != "text" and not column.required)
    if may_be_blank and text.casefold() in _BLANKS:
        return ""
    # The two ways in which exports keep a spreadsheet from converting text.
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
