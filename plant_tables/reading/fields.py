"""A column's values. Each different cell is parsed once, and an error gets its place."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from plant_tables.mapping.interview import Interview
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import words_of
from plant_tables.mapping.vocabulary import BLANKS
from plant_tables.sheets.sheet import require_value
from plant_tables.table import Column, Place
from sim.errors import InputError, shown

if TYPE_CHECKING:
    from plant_tables.reading.moments import Moments
    from plant_tables.reading.numbers import Numbers

Value = TypeVar("Value")
Parser = Callable[[str, Place], Value]
# In these, "n/a" is not nothing: it is a name, or a number that nobody knows.
_NEVER_BLANK = (
    "job",
    "machine",
    "step",
    "time",
    "quantity",
    "quantity_open",
    "setting",
    "family",
    "from",
    "to",
)


class Field(Generic[Value]):
    """Call it with a row's index for its value. That is None without a cell or a column."""

    def __init__(
        self,
        mapped: Mapped | None,
        meaning: str,
        parse: Parser[Value],
        column: Column | None = None,
    ) -> None:
        self.mapped, self.meaning, self._parse = mapped, meaning, parse
        self.column = column or (mapped.column(meaning) if mapped else None)
        self.cells = self.column.cells if self.column else None
        self._known: dict[str, Value | None] = {"": None}

    def __bool__(self) -> bool:
        return bool(self.column and self.column.distinct)

    def __call__(self, row: int) -> Value | None:
        """A row's value."""
        if self.cells is None:
            return None
        try:
            return self._known[self.cells[row]]
        except KeyError:
            return self.of(self.cells[row], row)

    def of(self, cell: str, row: int) -> Value | None:
        """The value of a cell, or of a part of one, in a row."""
        if cell not in self._known:
            is_blank = cell.casefold() in BLANKS and self.meaning not in _NEVER_BLANK
            try:
                self._known[cell] = (
                    None if is_blank else self._parse(require_value(cell), self.place(row))
                )
            except InputError as problem:
                raise self.place(row).error(problem) from None
        return self._known[cell]

    def text(self, row: int) -> str:
        """A row's cell."""
        return self.cells[row] if self.cells else ""

    def place(self, row: int) -> Place:
        """That of a row's cell."""
        assert self.mapped is not None
        return self.mapped.table.place(row, self.column.title if self.column else None)

    def required(self, row: int) -> Value:
        """The value of a cell that must be filled in."""
        if (value := self(row)) is None:
            what = self.meaning.partition(" ")[0].replace("_", " ")
            raise self.place(row).error(f"the {what} is empty. Fill it in, or remove the row.")
        return value

    def agreed(self, rows: Iterable[int], whole: str) -> Value | None:
        """A value that may be on any of some rows, and must be the same on all that have it."""
        first, value = 0, None
        for row in rows if self.cells else ():
            if (own := self(row)) is not None and value is None:
                first, value = row, own
            elif own is not None and own != value:
                raise self.place(row).error(
                    f"{shown(self.text(row))} differs from {shown(self.text(first))} in row "
                    f"{self.place(first).row}, and {whole} has only one. Make them agree."
                )
        return value


def unit_column(mapped: Mapped, column: Column) -> Column | None:
    """The column of units that goes with a column of times.

    That is the one whose header names it, or else a bare one right after it, or else the only one.
    """
    units, titles = mapped.all("unit"), mapped.table.titles
    meaning = mapped.meanings[column.title].partition(" ")[0]
    owners = {"setup": "setup", "wait": "wait", "run": "time", "time": "time"}

    def owner(unit: Column) -> str | None:
        return next((owners[word] for word in owners if word in words_of(unit.title)), None)

    bare = [unit for unit in units if not owner(unit)]
    beside = [unit for unit in bare if titles.index(unit.title) == titles.index(column.title) + 1]
    is_shared = len(units) == 1 and meaning in (
        "time",
        "labour_time",
        "setup",
        "fixed_time",
        "left",
        "spent",
    )
    found = [unit for unit in units if owner(unit) == meaning] or beside or bare * is_shared
    return found[0] if found else None


@dataclass
class Context:
    """What every part of the reading needs."""

    tables: Mapping[str, Mapped]
    interview: Interview
    numbers: "Numbers"
    moments: "Moments"
    notes: list[str]

    def rows(self, kind: str) -> range:
        """The indices of a table's rows. There are none if there is no such table."""
        return range(len(self.tables[kind].table.numbers) if kind in self.tables else 0)

    def word(self, mapped: Mapped | None, meaning: str) -> Field[str]:
        """A column of statuses, or of yes and no, as the mapping has each word."""
        column = mapped and mapped.column(meaning)
        words = mapped.entries.words.get(column.title, {}) if mapped and column else {}
        return Field(mapped, meaning, lambda cell, _: words[cell])
