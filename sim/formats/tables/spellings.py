"""One name that is spelt in two ways, by a program or from one table to another."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping

from sim.errors import shown
from sim.formats.tables.numbers import plain
from sim.formats.tables.table import Table

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")
_Place = tuple[str, str]  # A kind of table, and a column.

# For each kind of name, the columns that bring names in, and those that only refer to them.
_NAMES: tuple[tuple[list[_Place], list[_Place]], ...] = (
    (
        [
            ("machines", "machine"),
            ("machines", "work_centre"),
            ("routing", "machine"),
            ("resources", "resource"),
        ],
        [
            ("orders", "running_on"),
            ("shifts", "pool"),
            ("closed", "pool"),
            *((kind, "machine") for kind in ("shifts", "closed", "breakdowns", "changeovers")),
        ],
    ),
    ([("routing", "job"), ("routing", "part")], [("orders", "part")]),
    ([("routing", "job")], [("orders", "job")]),
    (
        [
            ("routing", "family"),
            ("orders", "family"),
            ("machines", "family"),
            ("changeovers", "from"),
            ("changeovers", "to"),
        ],
        [],
    ),
)


def unify_spellings(tables: Mapping[str, Table]) -> None:
    """Give each name one spelling.

    Names are the same if nobody could see a difference, and the machine "1.0" is the machine "1".
    A name that only refers to another, as a shift's machine does, may also differ in case or in
    leading zeros.
    """
    for own, references in _NAMES:
        if references == [("orders", "job")] and tables["routing"].by_part:
            continue  # The order 42 has nothing to do with the part 0042.
        names = [
            name
            for kind, column in own
            if kind in tables
            for name in sorted(tables[kind].distinct(column))
        ]
        key = _as_a_machine if own[0][1] == "machine" else _as_seen
        # Jobs are kept as they are typed, so those of the routings are never joined.
        if own[0][1] != "job":
            first = {key(name): name for name in sorted(names, key=len, reverse=True)}
            _respell(tables, own, first, key)
            names = list(first.values())
        if any(kind in tables for kind, _ in references):
            _respell(tables, references, unambiguous(names), as_a_reference)


def note_rounded_names(tables: Mapping[str, Table]) -> None:
    """A spreadsheet saves a long number as 1.23E+11, which may make several orders into one."""
    for table in tables.values():
        for column in ("job", "part"):
            for name in sorted(filter(_ROUNDED.fullmatch, table.distinct(column)))[:1]:
                table.note(
                    f"{shown(name)} under {table.title(column)} seems to be a long number that a "
                    "spreadsheet has rounded, so several may have become one. Export it as text."
                )


def _respell(
    tables: Mapping[str, Table],
    places: Iterable[_Place],
    spellings: Mapping[str, str],
    key: Callable[[str], str],
) -> None:
    for kind, column in (place for place in places if place[0] in tables):
        table = tables[kind]
        meant = {name: spellings.get(key(name), name) for name in table.distinct(column)}
        changed = {name: other for name, other in meant.items() if name != other}
        for row in table.rows if changed else ():
            if (name := row.cells.get(column, "")) in changed:
                row.cells[column] = changed[name]
                if _as_seen(name) != _as_seen(changed[name]):
                    note = f"{shown(name)} is read as {shown(changed[name])}."
                    table.note(note, row, topic=f"spelling of {column}")


def unambiguous(names: Iterable[str]) -> dict[str, str]:
    """Each name by its form as a reference, unless another has that form too."""
    groups: dict[str, set[str]] = {}
    for name in names:
        groups.setdefault(as_a_reference(name), set()).add(name)
    return {key: group.pop() for key, group in groups.items() if len(group) == 1}


def _as_seen(name: str) -> str:
    """Accents may be stored apart from their letters, and a space may be one that never breaks."""
    return re.sub("[\xa0\u202f]", " ", unicodedata.normalize("NFC", name))


def _as_a_machine(name: str) -> str:
    return re.sub(r"^(\d+)\.0$", r"\1", _as_seen(name))


def as_a_reference(name: str) -> str:
    """A name without its case and leading zeros."""
    return re.sub(r"^0+(?=\d+$)", "", _as_a_machine(plain(name)))
