"""What every format does with its rows: keep them within the limits, and fill merged cells."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from sim.errors import InputError
from sim.formats.tables.table import Line
from sim.model.scenario import MAX_MACHINES, MAX_PAIRS

MAX_SHEETS = 1_000
MAX_ROWS = MAX_PAIRS
MAX_COLUMNS = MAX_MACHINES + 200  # A table may have a column for each machine.
MAX_CELLS = 20_000_000
MAX_CHARACTERS = 256 * 2**20
MAX_MERGES = 1_000_000

# By a merged range's first row: its first column, counted from 0, and its last row.
Merges = Mapping[int, list[tuple[int, int]]]


@dataclass
class Allowance:
    """How much of a workbook has been read. A small file can stand for a huge table."""

    source: str
    sheets: int = 0
    rows: int = 0
    cells: int = 0
    characters: int = 0
    merges: int = 0

    def add_sheet(self) -> None:
        """Count a sheet."""
        self.sheets += 1
        self._require(self.sheets, MAX_SHEETS, "sheets")

    def add_merges(self, count: int) -> None:
        """Count merged ranges."""
        self.merges += count
        self._require(self.merges, MAX_MERGES, "merged ranges")

    def add_rows(self, cells: list[str], count: int = 1) -> None:
        """Count so many rows of the same cells."""
        self.rows += count
        self._require(self.rows, MAX_ROWS, "rows")
        self.add_cells(cells, count)

    def add_cells(self, cells: list[str], count: int = 1) -> None:
        """Count some cells so many times."""
        self.cells += count * len(cells)
        self.characters += count * sum(map(len, cells))
        self._require(self.cells, MAX_CELLS, "cells, with the empty ones inside its rows")
        self._require(self.characters, MAX_CHARACTERS, "characters")

    def _require(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            raise InputError(
                f"{self.source}: the workbook is past the limit of {limit:,} {what}. Remove what "
                "is not needed, or save the routings as CSV."
            )


def with_merged_cells(
    lines: Iterable[Line], merges: Merges, allowance: Allowance
) -> Iterator[Line]:
    """The lines, with a merged cell repeated down each of its rows that holds anything else."""
    carried: dict[int, tuple[str, int]] = {}
    for number, cells in lines:
        if carried:
            carried = {column: each for column, each in carried.items() if number <= each[1]}
            padding = [""] * (max(carried, default=0) + 1 - len(cells))
            allowance.add_cells(padding + [text for text, _ in carried.values()])
            cells += padding
            for column, (text, _) in carried.items():
                cells[column] = text
        for column, last in merges.get(number, ()):
            if column < len(cells) and last > number:
                carried[column] = cells[column], last
        yield number, cells
