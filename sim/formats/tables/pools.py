"""Pools of people or tools, and the columns `needs` that name them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from sim.errors import InputError, shown, suggestion
from sim.formats.tables.facts import agreed
from sim.formats.tables.name_lists import KnownNames
from sim.formats.tables.numbers import plain, whole_number
from sim.formats.tables.statuses import NO, YES
from sim.formats.tables.steps import Step
from sim.formats.tables.table import Row, Table, some
from sim.model.pools import MAX_NEEDS, MAX_POOLS, MAX_UNITS


class Pools:
    """Reads the table of resources, and what steps and machines need of it.

    Attributes:
        by_name: scenario data for each pool.
    """

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._listed = tables.get("resources")
        self.by_name = _read(self._listed) if self._listed else {}
        self._known = KnownNames(self.by_name)
        self._unneeded = set(self.by_name)
        for table in tables.values() if self._listed is None else ():
            table.leave_out("pool")
            if "needs" not in table.named and table.distinct("needs"):
                table.leave_out(
                    "needs",
                    ', since no table "resources" lists pools. If it names people or tools, add '
                    "one, with the columns resource and count.",
                )

    def of_step(self, table: Table, rows: Step) -> list[str]:
        """What a step needs, on whichever machine it runs."""
        given = [row for row in rows if "needs" in row.cells]
        cure = 'What only one machine needs goes in a column "needs" of the table "machines".'
        if 0 < len(given) < len(rows):
            table.note(
                f"{table.title('needs')} holds for all of a step's machines. {cure}", given[0]
            )
        if len(given) > 1:
            agreed(table, given, "needs", lambda row: set(self.of_row(table, row)), "step", cure)
        return self.of_row(table, given[0]) if given else []

    def of_row(self, table: Table, row: Row) -> list[str]:
        """The pools in a row's `needs`."""
        names = table.read(row, "needs", self._pools_in)
        if len(names) > 1 and ("|" in row.cells["needs"] or "/" in row.cells["needs"]):
            table.note(
                f"{shown(row.cells['needs'])} needs a unit of each. If any one will do, make them "
                "one pool.",
                row,
                topic="each",
            )
        self._unneeded.difference_update(names)
        return names

    def note_unneeded(self) -> None:
        """Name the pools that no row has needed."""
        if self._listed and self._unneeded:
            self._listed.note(
                f"no open order or machine needs {some(sorted(self._unneeded))}. If one does, name "
                'the pool in its column "needs".'
            )

    def _pools_in(self, cell: str) -> list[str]:
        names = self._known.in_cell(cell)
        for name in (name for name in names if name not in self.by_name):
            if plain(cell) in {*NO, "0"}:
                return []
            raise InputError(
                f"there is no pool {shown(name)}.{suggestion(name, sorted(self.by_name))} List it "
                'in the table "resources", or leave the column out with --column needs='
            )
        if len(set(names)) < len(names):
            raise InputError(
                f"{shown(cell)} names a pool twice, but a step holds one unit of each. For work in "
                "pairs, give the pairs a pool of their own."
            )
        if len(names) > MAX_NEEDS:
            raise InputError(f"it is past the limit of {MAX_NEEDS} pools. List only scarce ones.")
        return names


def _read(table: Table) -> dict[str, dict[str, Any]]:
    pools: dict[str, dict[str, Any]] = {}
    for row in table.rows:
        name, read = table.name(row, "resource"), partial(table.read, row)
        if name in pools:
            raise table.error(
                row, "resource", f"{shown(name)} is repeated. Give it one row, with its count."
            )
        if len(pools) == MAX_POOLS:
            raise table.error(row, None, f"it is past the limit of {MAX_POOLS:,} pools. Join some.")
        pools[name] = {
            "id": name,
            "count": read("count", _count) if "count" in row.cells else 1,
            "setup_only": "setup_only" in row.cells and read("setup_only", _is_yes),
        }
    return pools


def _count(text: str) -> int:
    if not (count := whole_number(text)) or count > MAX_UNITS:
        raise InputError(
            f"{shown(text)} is not a number of people or tools. Write a whole number from 1 to "
            f"{MAX_UNITS:,}."
        )
    return count


def _is_yes(text: str) -> bool:
    if plain(text) not in {*YES, *NO, "1", "0"}:
        raise InputError(f"{shown(text)} is neither yes nor no. Write one of them.")
    return plain(text) in {*YES, "1"}
