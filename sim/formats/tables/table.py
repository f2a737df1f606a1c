"""Sheets of text, and the tables that are found in them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from sim.errors import InputError, shown
from sim.formats.tables.layouts import Content, column_of
from sim.model.scenario import MAX_MACHINES, MAX_OPERATIONS, MAX_PAIRS
from sim.model.types import MAX_NAME

HEADER_WITHIN = 100
SPACE = " \t\n\r\xa0\u200b\u202f\u3000\ufeff"
BLANKS = {"-", "\u2013", "—", "n/a", "na", "nan", "nat", "null", "none"}
Value = TypeVar("Value")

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
    """The cells of the columns that are used, by the columns' own names. None is blank.

    A line of the file that holds several machines is several rows with the same number. Beside a
    column such as "time", a row may have its own "time header" and "time unit".
    """

    number: int
    cells: dict[str, str]


@dataclass
class Table:
    """The rows of one kind of table.

    Attributes:
        headers: each column that was found, as the file spells it.
        notes: the list that `note` adds to, which all the tables of a shop share.
        loose: the columns that were found by a name that may mean something else.
        named: the columns that the user has chosen.
        shape: the name of the shape that its lines were spread from, if any.
        has_routes: whether each of its lines is a whole job.
        by_part: whether its `job` column really names parts.
        dropped: the rows that were left out as closed or cancelled.
        ended: for each job that was left out so, whether it is cancelled, and not just closed.
    """

    kind: str
    source: str
    separator: str | None
    headers: dict[str, str]
    notes: list[str]
    rows: list[Row] = field(default_factory=list)
    loose: set[str] = field(default_factory=set)
    named: set[str] = field(default_factory=set)
    shape: str | None = None
    has_routes: bool = False
    by_part: bool = False
    dropped: list[Row] = field(default_factory=list)
    ended: dict[str, bool] = field(default_factory=dict)
    _noted: set[str] = field(default_factory=set)

    def title(self, column: str) -> str:
        """A column's header, as a message quotes it."""
        return shown(self.headers[column])

    def header(self, row: Row, column: str) -> str:
        """The header above one of a row's cells."""
        return row.cells.get(f"{column} header") or self.headers[column]

    def heading(self, row: Row, column: str) -> str:
        """All that is said of a cell's unit: its header, after any unit in a cell of its own."""
        header = row.cells.get(f"{column} header") or self.headers[column]
        return f"({unit}) {header}" if (unit := row.cells.get(f"{column} unit")) else header

    def error(self, row: Row, column: str | None, problem: str) -> InputError:
        """An error with its place."""
        where = f", column {shown(self.header(row, column))}" if column in self.headers else ""
        return InputError(f"{self.source}, row {row.number}{where}: {problem}")

    def note(self, text: str, row: Row | None = None, *, topic: str = "") -> None:
        """Say what was assumed. Only the first note with that text, or on that topic, is kept."""
        if (topic or text) not in self._noted:
            self._noted.add(topic or text)
            self.notes.append(f"{self.source}{f', row {row.number}' if row else ''}: {text}")

    def leave_out(self, column: str, reason: str = "") -> None:
        """Stop using a column that the table may have, and say so."""
        if column in self.headers:
            self.note(f"the column {self.title(column)} is not used{reason or '.'}")
            del self.headers[column]
            for row in self.rows:
                row.cells.pop(column, None)

    def read(self, row: Row, column: str, reader: Callable[[str], Value]) -> Value:
        """A cell that must be filled in."""
        if column not in row.cells:
            what = "part" if column == "job" and self.by_part else column
            raise self.error(row, column, f"the {what} is empty. Fill it in, or remove the row.")
        try:
            return reader(require_value(row.cells[column]))
        except InputError as problem:
            raise self.error(row, column, str(problem)) from None

    def name(self, row: Row, column: str) -> str:
        """A cell that names something."""
        text = row.cells.get(column)
        if type(text) is str and len(text) <= MAX_NAME and text not in _ERRORS:
            return text
        return self.read(row, column, _name)

    def distinct(self, column: str) -> set[str]:
        """The different cells of a column that the table may have."""
        rows = self.rows if column in self.headers else ()
        return {row.cells.get(column, "") for row in rows} - {""}

    def values(self, *contents: Content) -> set[str]:
        """The distinct cells of the columns with such content, but for a workbook's numbers."""
        names = [name for name in self.headers if column_of(self.kind, name).content in contents]
        cells = (row.cells.get(name) for name in names for row in self.rows)
        return {cell for cell in cells if type(cell) is str}

    def require_room(
        self, number: int, *, operations: int = 0, machines: int = 0, rows: int = 0
    ) -> None:
        """Refuse the table if it has grown past a limit by the row of that number."""
        if rows > MAX_PAIRS or operations > MAX_OPERATIONS or machines > MAX_MACHINES:
            raise InputError(
                f"{self.source}, row {number}: the table is past the limit of {MAX_OPERATIONS:,} "
                f"operations, {MAX_MACHINES:,} machines or {MAX_PAIRS:,} rows or machine choices. "
                "Split the shop."
            )


def _name(text: str) -> str:
    if len(text) > MAX_NAME:
        raise InputError(f"{shown(text)} is past the limit of {MAX_NAME} characters. Shorten it.")
    return str(text)


def is_faulty(cell: str) -> bool:
    """Whether a cell is a formula that has failed or was never worked out."""
    return isinstance(cell, Uncalculated) or cell in _ERRORS


def require_value(cell: str) -> str:
    """A cell, unless it is a formula that has failed or was never worked out."""
    if isinstance(cell, Uncalculated):
        raise InputError(
            "the formula was never calculated, so it was saved without its value. Open the file in "
            "a spreadsheet, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it."
        )
    if cell in _ERRORS:
        raise InputError(f"{cell} is a spreadsheet's error. Mend the formula.")
    return cell


def is_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number or a duration, even if it is not a valid one."""
    return cell.lstrip("-+.,=\"'PT")[:1].isdigit() or is_faulty(cell)


def some(names: Iterable[str]) -> str:
    """The first few of some names, for a message."""
    first = list(islice(names, 9))
    return ", ".join(map(shown, first[:8])) + ", ..." * (len(first) > 8)
