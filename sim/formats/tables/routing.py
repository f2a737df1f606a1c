"""The routing table as jobs. The order of its rows changes nothing."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from sim.errors import InputError, shown
from sim.formats.options import ReadOptions
from sim.formats.tables.moments import Moments
from sim.formats.tables.numbers import Numbers, plain
from sim.formats.tables.table import Row, Table

Value = TypeVar("Value")

_STEP = re.compile(r"([^\W\d]*)[-_. #]*(\d{1,15})(?:[.,](\d{1,9}))?")
_STATUSES = {
    **dict.fromkeys(("done", "finished", "complete", "completed"), "done"),
    **dict.fromkeys(("running", "started", "in progress"), "running"),
    **dict.fromkeys(("", "-", "open", "waiting", "planned", "not started"), ""),
}
_JOINS: dict[str, Callable[[list[float]], float]] = {"shortest": min, "longest": max, "sum": sum}


def naturally(names: Iterable[str]) -> list[str]:
    """Sorted so that M2 comes before M10."""

    def key(name: str) -> tuple[list[Any], str]:
        parts = re.split(r"([0-9]+)", name.casefold())
        return [int(part) if odd % 2 else part for odd, part in enumerate(parts)], name

    return sorted(names, key=key)


def _step_number(text: str) -> tuple[str, float]:
    """Any letters before the number, and the number."""
    found = _STEP.fullmatch(plain(text))
    if found is None:
        raise InputError(
            f"{shown(text)} is not a step's number. Write 10, 20, 30, or name the column that has "
            "them with --column step=HEADER."
        )
    return found[1], float(f"{found[2]}.{found[3] or 0}")


def read_jobs(
    table: Table, numbers: Numbers, moments: Moments, options: ReadOptions, notes: list[str]
) -> list[dict[str, Any]]:
    """Scenario data for each job, in natural order of id."""
    if not table.rows:
        raise InputError(f"{table.source}: there is a header but no rows. Add the routings.")
    jobs: dict[str, dict[tuple[str, float], list[Row]]] = defaultdict(lambda: defaultdict(list))
    step_number = cache(_step_number)
    for row in table.rows:
        jobs[table.name(row, "job")][table.read(row, "step", step_number)].append(row)
    reader = _Reader(table, numbers, moments, options.duplicates, {})
    result = [reader.job(name, jobs[name]) for name in naturally(jobs)]
    notes += [f"{table.source}, row {number}: {note}" for note, number in reader.notes.items()]
    return result


@dataclass
class _Reader:
    table: Table
    numbers: Numbers
    moments: Moments
    duplicates: str | None
    notes: dict[str, int]  # Each with the first row that it applies to.

    def job(self, name: str, steps: dict[tuple[str, float], list[Row]]) -> dict[str, Any]:
        ordered = [steps[key] for key in sorted(steps)]
        if len({letters for letters, _ in steps}) > 1:
            first, last = (shown(rows[0].cells["step"]) for rows in (ordered[0], ordered[-1]))
            raise self.table.error(
                ordered[-1][0], "step", f"{first} and {last} cannot be put in order. Use numbers."
            )
        rows = [row for step in ordered for row in step]
        job: dict[str, Any] = {"id": name, "operations": [self._operation(s) for s in ordered]}
        for column in ("arrival", "not_before", "due", "cancelled"):
            read = partial(self.moments.time, self.table, column=column, closing=column == "due")
            if (time := self._agreed(rows, column, read, "job")) is not None:
                job[column] = time if column == "due" else max(0.0, time)
        unfilled = [row for row in rows if "quantity" not in row.cells]
        if 0 < len(unfilled) < len(rows):
            note = "an empty quantity counts as 1, though other rows of the job have one."
            self.notes.setdefault(note, unfilled[0].number)
        return job | self._progress(ordered)

    def _agreed(
        self, rows: list[Row], column: str, read: Callable[[Row], Value], whole: str
    ) -> Value | None:
        """A value that may be on any of some rows, and must be the same on all that have it."""
        if column not in self.table.headers:
            return None
        values = [(read(row), row) for row in rows if column in row.cells]
        for value, row in values:
            if value != values[0][0]:
                first = values[0][1]
                raise self.table.error(
                    row,
                    column,
                    f"{shown(row.cells[column])} differs from {shown(first.cells[column])} in row "
                    f"{first.number}, and a {whole} has only one. Make them agree, or leave the "
                    f"column out with --column {column}=",
                )
        return values[0][0] if values else None

    def _operation(self, rows: list[Row]) -> dict[str, Any]:
        table, by_machine = self.table, defaultdict(list)
        for row in rows:
            by_machine[table.name(row, "machine")].append(row)
        operation: dict[str, Any] = {"times": {}, "actual": {}}
        for machine in sorted(by_machine):
            for field, column in (("times", "time"), ("actual", "actual")):
                given = [
                    row for row in by_machine[machine] if column == "time" or column in row.cells
                ]
                if given:
                    operation[field][machine] = self._one_time(given, column)
        operation["family"] = self._agreed(
            rows, "family", partial(table.name, column="family"), "step"
        )
        return operation | {"step": min(table.name(row, "step") for row in rows).removesuffix(".0")}

    def _time(self, row: Row, column: str) -> float:
        time = self.numbers.duration(self.table, row, column)
        if column == "time" and "quantity" in row.cells:
            return time * self.table.read(row, "quantity", self.numbers.quantity)
        return time

    def _one_time(self, rows: list[Row], column: str) -> float:
        times = [self._time(row, column) for row in rows]
        if self.duplicates:
            return _JOINS[self.duplicates](sorted(times))
        for time, row in zip(times[1:], rows[1:], strict=True):
            if time != times[0]:
                raise self.table.error(
                    row,
                    column,
                    f"job {shown(row.cells['job'])}, step {row.cells['step']} takes {time:g} on "
                    f"{shown(row.cells['machine'])} here, and {times[0]:g} in row "
                    f"{rows[0].number}. Remove one, or give --duplicates shortest, longest or sum.",
                )
            note = "a repeated row counts once. To add repeats up, give --duplicates sum."
            self.notes.setdefault(note, row.number)
        return times[0]

    def _status(self, row: Row) -> str:
        word = plain(row.cells.get("status", ""))
        if word not in _STATUSES:
            note = 'a status other than "done" or "running" counts as not started.'
            self.notes.setdefault(note, row.number)
        if word and word in _STATUSES:
            return _STATUSES[word]
        has_time_left = "left" in row.cells and self.numbers.duration(self.table, row, "left") > 0
        return "running" if has_time_left else ""

    def _progress(self, steps: list[list[Row]]) -> dict[str, Any]:
        """The steps that are done, and the one that is running."""
        table = self.table
        progress: dict[str, Any] = {"done": 0}
        for index, rows in enumerate(steps if table.headers.keys() & {"status", "left"} else ()):
            done, running = ([r for r in rows if self._status(r) == s] for s in ("done", "running"))
            if (done or running) and progress["done"] < index:
                earlier = steps[progress["done"]][0]
                raise table.error(
                    (done + running)[0],
                    "status",
                    f"this step has begun, but step {earlier.cells['step']} in row "
                    f"{earlier.number} is not done. Mark it done, or clear this.",
                )
            running = [row for row in running if "left" in row.cells] or running
            if running and (done or len({row.cells["machine"] for row in running}) > 1):
                raise table.error(
                    running[-1], "status", "mark only the row of the machine that runs the step."
                )
            if running and "left" not in running[0].cells:
                raise table.error(
                    running[0], None, 'a running step needs its time left, in a column "left".'
                )
            if running:
                left = self.numbers.duration(table, running[0], "left")
                progress["running"] = {"machine": table.name(running[0], "machine"), "left": left}
            progress["done"] += bool(done)
        return progress
