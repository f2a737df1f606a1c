"""Finding a table's header in a sheet, and which of its cells is which column."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sim.errors import InputError, shown
from sim.formats.tables.layouts import LAYOUTS
from sim.formats.tables.names import LOOSE, fits, key_of
from sim.formats.tables.table import SPACE, Line, Sheet

MAX_HEADERS = 5_000
ROUTE_NAMES = ("route", "routing", "routes", "operations", "steps", "machinesequence", "path")

# The marks that a header is recognised by. Any column of a group will do for it.
_SIGNS = {
    "routing": (("job", "part"), ("step",), ("machine",), ("time",)),
    "orders": (
        ("job", "part"),
        ("part", "quantity", "due", "priority", "weight", "order_status", "after", "goes_into"),
    ),
}


@dataclass
class Header:
    """A table's header, and the first lines below it.

    Attributes:
        titles: its cells, with any units that a line of their own gives them.
        positions: where each column that was found is, by the column's name.
        chosen: headers that the user has given, by column. An empty one leaves the column out.
        loose: the columns that were found by a name that may mean something else.
        sample: the first lines below it, each at least as long as `titles`.
    """

    kind: str
    source: str
    number: int
    titles: list[str]
    chosen: Mapping[str, str]
    sample: list[list[str]]
    positions: dict[str, int] = field(default_factory=dict)
    loose: set[str] = field(default_factory=set)

    def unknown(self) -> dict[int, str]:
        """The titles that name no column, by position."""
        taken = set(self.positions.values())
        return {i: title for i, title in enumerate(self.titles) if title and i not in taken}

    def below(self, position: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [cell for cells in self.sample if (cell := cells[position].strip(SPACE))]

    def take_parts_as_jobs(self) -> bool:
        """Let the parts stand for the jobs if there are none, and say whether they do."""
        if "job" in self.positions or "part" not in self.positions or self.chosen.get("job"):
            return False
        self.positions["job"] = self.positions.pop("part")
        self.chosen = {name: title for name, title in self.chosen.items() if name != "part"}
        return True

    def error(self, problem: str) -> InputError:
        """An error with its place."""
        return InputError(f"{self.source}, row {self.number}: {problem}")


def find_header(lines: Iterable[Line], kind: str, chosen: Mapping[str, str]) -> tuple[int, Line]:
    """How many of a kind's marks the likeliest header lacks, and that line."""
    columns = LAYOUTS[kind].columns
    signs = _SIGNS.get(kind) or [(name,) for name, column in columns.items() if column.required]
    best: tuple[tuple[int, int], Line] = (len(signs) + 1, 0), (1, [])
    for line in lines:
        titles = [cell.strip(SPACE) for cell in line[1][:MAX_HEADERS]]
        found = set(_candidates(titles, kind, chosen))
        if found & {"job", "part"} and any(key_of(title) in ROUTE_NAMES for title in titles):
            found |= {"machine", "time"}
        missing = sum(found.isdisjoint(group) for group in signs)
        # Among lines that lack as much, a title has fewer cells than the header.
        rank = missing, -sum(map(bool, titles)) if found else 0
        if rank < best[0]:
            best = rank, line
        if not missing:
            break
    return best[0][0], best[1]


def header_of(sheet: Sheet, kind: str, chosen: Mapping[str, str]) -> Header:
    """A sheet's header, whose columns are yet to be placed."""
    top = sheet.top()
    _, (number, cells) = find_header(top, kind, chosen)
    titles = [cell.strip(SPACE) for cell in cells]
    header = Header(kind, sheet.source, number, titles, chosen, [])
    if len(titles) > MAX_HEADERS:
        raise header.error(f"the table is past the limit of {MAX_HEADERS:,} columns. Remove some.")
    below = (line for at, line in top if at > number and line != cells)
    header.sample = [line + [""] * (len(titles) - len(line)) for line in below]
    return header


def _candidates(
    titles: list[str], kind: str, chosen: Mapping[str, str]
) -> dict[str, list[tuple[int, int]]]:
    """For each column that some title fits, the distance and position of all that do."""
    found = defaultdict(list)
    for position, title in enumerate(titles):
        asked = [name for name, wanted in chosen.items() if wanted.casefold() == title.casefold()]
        for name in asked if title else ():
            found[name].append((0, position))
        for name, distance in fits(title[:200], kind).items() if title and not asked else ():
            if name not in chosen:
                found[name].append((distance, position))
    return found


def place_columns(header: Header) -> None:
    """Give each column the title that fits it best, of those that no earlier column has."""
    candidates = _candidates(header.titles, header.kind, header.chosen)
    for name, column in LAYOUTS[header.kind].columns.items():
        taken = set(header.positions.values())
        free = sorted(each for each in candidates.get(name, ()) if each[1] not in taken)
        if not free:
            continue
        distance, position = free[0]
        rivals = [header.titles[i] for each, i in free if each == distance]
        needed = column.required or name in header.chosen or name == "job"
        if len(rivals) == 1:
            header.positions[name] = position
            header.loose |= {name} if distance >= LOOSE else set()
        elif needed or not (column.incidental or distance >= LOOSE):
            raise header.error(
                f"{shown(rivals[0])} and {shown(rivals[1])} could each be the {name} column. "
                f"Rename one{naming_option(header.kind, name)}."
            )


def naming_option(kind: str, name: str) -> str:
    """The end of a sentence that offers `--column`, for the tables that it applies to."""
    return f", or say which with --column {name}=HEADER" if kind in _SIGNS else ""
