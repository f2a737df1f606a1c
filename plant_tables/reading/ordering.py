"""Putting a job's rows in order, as steps. The rows of one step are its alternative machines."""

import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import groupby
from typing import Any

from plant_tables.mapping.measures import key_of, plain
from plant_tables.reading.fields import Context, Field
from plant_tables.reading.grouping import Grouped
from plant_tables.reading.names import Names, name_in, natural_key
from sim.errors import shown, suggestion
from sim.model.types import MAX_NAME

Rows = list[int]
_NUMBER = re.compile(r"([^\W\d]*)[-_. #]*(\d{1,15}(?:[-.,_]\d{1,9}){0,5})")
_NUMBER_IN_A_NAME = re.compile(r"\d+[^\W\d]{0,2}\b")
_NUMBER_AND_NAME = re.compile(r"()(?:op ?)?(\d{1,15})(?:[.:)]? |[-_]).*")


class Ordering:
    """By the steps' numbers if they have any, and otherwise in the order of the rows.

    Attributes:
        names: the column that names the steps, if any does.
    """

    def __init__(self, context: Context, grouped: Grouped) -> None:
        self.context = context
        mapped = context.tables["routing"]
        self._doubt = context.interview.doubt
        self._above, self._heads = grouped.steps_above, grouped.heads
        step, self._operation = (Field(mapped, each, name_in) for each in ("step", "operation"))
        self.names = step if step else self._operation
        self._rank = Field(mapped, "rank", name_in)
        self._blocked_by = Field(mapped, "blocked_by", lambda cell, _: cell)
        self._preset = mapped.preset
        self._keys = self._sort_keys() if self.names else None
        orders = context.tables.get("orders")
        self._may_be_alternatives = (
            bool(orders and orders.column("can_run_on"))
            or mapped.meanings.get(mapped.table.titles[0]) == "machine"
        )

    def name_of(self, row: int) -> str:
        """That of a row's step."""
        return self.names.required(self._above.get(row, row))

    def _sort_keys(self) -> dict[str, Any] | None:
        """What each step's name is sorted by, or None if they are not numbers."""
        assert self.names.column is not None
        cells = {name_in(cell[:200]): cell for cell in self.names.column.distinct}
        for pattern in _NUMBER, _NUMBER_AND_NAME:
            found = {name: match for name in cells if (match := pattern.fullmatch(plain(name)))}
            letters = {match[1] for match in found.values()}
            is_numbered = (
                len(letters) == 1 or "" in letters or all(len(each) == 1 for each in letters)
            )
            if is_numbered and len(found) == len(cells):
                return self._numbered(found, cells)
            if (
                is_numbered
                and pattern is _NUMBER
                and 2 * len(found) > len(cells)
                and not all(
                    _NUMBER_AND_NAME.fullmatch(plain(name)) for name in cells.keys() - found.keys()
                )
            ):
                return self._numbered(found, cells)  # The odd ones are refused if they are used.
        return None

    def _numbered(self, found: dict[str, re.Match[str]], cells: dict[str, str]) -> dict[str, Any]:
        outline: dict[str, Any] = {
            name: tuple(map(int, re.findall(r"\d+", re.sub(r"[.,]0$", "", match[2]))))
            for name, match in found.items()
        }
        if any(len(key) > 2 for key in outline.values()):
            return outline
        decimal = {name: float(re.sub("[-,_]", ".", match[2])) for name, match in found.items()}
        pairs = zip(
            sorted(found, key=lambda n: (outline[n], n)),
            sorted(found, key=lambda n: (decimal[n], n)),
            strict=True,
        )
        counts_on = any(
            re.search(r"\D\d+0$", match[2]) and len(key) == 2 and key[1]
            for match, key in zip(found.values(), outline.values(), strict=True)
        )
        if counts_on or not (differing := next(((a, b) for a, b in pairs if a != b), None)):
            return outline if counts_on else decimal
        assert self.names.column is not None
        one, other = differing
        place = self.names.place(self.names.column.cells.index(cells[one]))
        likely = "decimal" if any(key[1:] >= (25,) for key in outline.values()) else "outline"
        answer = self._doubt("step_numbers", place, likely=likely, one=one, other=other)
        return outline if answer == "outline" else decimal

    def steps(self, job: str, rows: Rows) -> list[Rows]:
        """A job's steps in turn."""
        if self._rank:
            rows = sorted(rows, key=lambda row: natural_key(self._rank.required(row)))
        if not self.names:
            place = self.context.tables["routing"].table.place(rows[-1])
            is_in_doubt = self._may_be_alternatives and len(rows) > 1
            as_one = is_in_doubt and self._doubt("rows", place, job=job) == "alternatives"
            return [rows] if as_one else [[row] for row in rows]
        steps = self._by_number(job, rows) if self._keys else self._as_listed(job, rows)
        if self._preset and self._preset.rows_are_steps:
            steps = [[row] for step in steps for row in step]
        return self._unblocked(steps) if self._blocked_by else steps

    def labels(self, steps: list[Rows]) -> list[str | None]:
        """What each of a job's steps is called. Those that share a number have their names too."""
        if not self.names:
            return [None] * len(steps)
        numbers = [self.name_of(rows[0]).removesuffix(".0") for rows in steps]
        if self.names is self._operation or len({*numbers}) == len(numbers):
            return [*numbers]
        counts, names = Counter(numbers), (self._operation.text(rows[0]) for rows in steps)
        return [
            number
            if counts[number] == 1 or not name
            else name
            if name.isdecimal()
            else f"{number} {name}"[:MAX_NAME]
            for number, name in zip(numbers, names, strict=True)
        ]

    def _as_listed(self, job: str, rows: Rows) -> list[Rows]:
        """Steps that have names. Numbers in those, or the system that listed them, may disagree."""
        steps = [[*run] for _, run in groupby(rows, lambda row: self.name_of(row).casefold())]
        names = [self.name_of(step[0]) for step in steps]
        if len(steps) < 2 or self._rank or self._blocked_by:
            return steps
        if self._preset and self._preset.newest_first:
            values = {"job": job, "first": names[0], "last": names[-1]}
            answer = self._doubt(
                "newest_first", self.names.place(rows[0]), about="", likely="", **values
            )
            return steps[::-1] if answer == "reversed" else steps
        if len({_NUMBER_IN_A_NAME.sub("#", name) for name in names}) > 1:
            return steps
        by_name = sorted(steps, key=lambda step: natural_key(self.name_of(step[0])))
        return self._one_of(job, steps, by_name, "numbered")

    def _one_of(
        self, job: str, listed: list[Rows], numbered: list[Rows], likely: str
    ) -> list[Rows]:
        if listed == numbered:
            return listed
        first, lowest = next((a[0], b[0]) for a, b in zip(listed, numbered, strict=True) if a != b)
        values = {"job": job, "first": self.name_of(first), "lowest": self.name_of(lowest)}
        answer = self._doubt(
            "step_order", self.names.place(first), about="", likely=likely, **values
        )
        return listed if answer == "listed" else numbered

    def _by_number(self, job: str, rows: Rows) -> list[Rows]:
        keys, groups = self._keys or {}, defaultdict(list)
        for row in rows:
            if (name := self.name_of(row)) not in keys:
                raise self.names.place(row).error(
                    f"{shown(name)} is not a step's number, as the others are. Write 10, 20, 30."
                )
            groups[keys[name]].append(row)
        steps = [groups[key] for key in sorted(groups)]
        if self.names.column and key_of(self.names.column.title).endswith("code"):
            steps = self._one_of(job, [*groups.values()], steps, "listed")
        if len(steps) == len(rows):
            return steps
        apart = [each for step in steps for each in self._by_operation(step)]
        self._require_own_job(job, apart, rows)
        names = [self._operation.text(each[0]) or self.name_of(each[0]) for each in apart]
        is_ordered = self._rank or self._blocked_by or all(map(str.isdecimal, names))
        if len(steps) > 1 or len(apart) == 1 or is_ordered:
            return apart
        place, cell = self.names.place(rows[0]), self.name_of(rows[0])
        answer = self._doubt("row_order", place, job=job, cell=cell, first=names[0], last=names[-1])
        return apart[::-1] if answer == "reversed" else apart

    def _require_own_job(self, job: str, steps: list[Rows], rows: Rows) -> None:
        """A step that comes again below an empty job is more likely that of another job."""
        if not self._heads:
            return
        above = dict(zip(rows[1:], rows, strict=False))
        for row in (row for step in steps for row in step[1:] if row in self._heads):
            if self.name_of(row) != self.name_of(above.get(row, row)):
                raise self.names.place(row).error(
                    f"{shown(job)} has had this step, and this row names no job. Fill in the job."
                )

    def _by_operation(self, rows: Rows) -> list[Rows]:
        """Rows with one number but different names must all run, and are no alternatives."""
        if not self._operation and len({*map(self.names.text, rows)}) == 1:
            return [rows]
        groups: dict[str, Rows] = defaultdict(list)
        name = ""
        for row in rows:
            own = self._operation(row) or (
                self.name_of(row) if not _NUMBER.fullmatch(plain(self.name_of(row))) else ""
            )
            groups[name := own.casefold() or name].append(row)
        named = [name for name in groups if name]
        if len(named) < 2:
            return [rows]
        return [
            groups[name]
            for name in (sorted(groups, key=int) if all(map(str.isdecimal, groups)) else groups)
        ]

    def _unblocked(self, steps: list[Rows]) -> list[Rows]:
        """The same order, but with each step after those that block it."""
        places = {
            name: index
            for index, rows in enumerate(steps)
            for name in (self.name_of(rows[0]), self._operation(rows[0]))
            if name
        }
        names, sorter = Names(places), TopologicalSorter[int]()
        for index, rows in enumerate(steps):
            sorter.add(index)
            for row in (row for row in rows if self._blocked_by(row) not in (None, "0")):
                for listed in names.in_cell(self._blocked_by.text(row)):
                    # An export may put the order's name in front, as in "MO/1 - Weld".
                    if (
                        name := listed
                        if listed in names
                        else names.spelling(listed.partition(" - ")[2])
                    ) not in names:
                        fix = suggestion(listed, places) or " Correct it, or clear the cell."
                        raise self._blocked_by.place(row).error(
                            f"the order has no step {shown(listed)}.{fix}"
                        )
                    sorter.add(index, places[name])
        try:
            sorter.prepare()
        except CycleError as error:
            raise self._blocked_by.place(steps[error.args[1][0]][0]).error(
                "these steps block one another. Take one link out."
            ) from None
        ready, ordered = list[int](), []
        while sorter.is_active():
            for index in sorter.get_ready():
                heappush(ready, index)
            ordered.append(steps[first := heappop(ready)])
            sorter.done(first)
        return ordered
