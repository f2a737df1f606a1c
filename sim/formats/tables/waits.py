"""The column `wait`: time that must pass after a step, whatever the quantity."""

import re
from functools import partial

from sim.errors import InputError
from sim.formats.tables.facts import agreed
from sim.formats.tables.measures import measure_in
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.steps import Step
from sim.formats.tables.table import Table, is_faulty

# Meant as a duration, even if it is negative or ambiguous.
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")


def settle_waits(table: Table, numbers: Numbers) -> None:
    """Leave the column out if most of its cells are no durations, unless the user has chosen it."""
    if "wait" not in table.headers or "wait" in table.named:
        return
    rows = {row.cells["wait"]: row for row in table.rows if "wait" in row.cells}
    faults = []
    for cell, row in rows.items():
        try:
            numbers.duration(table, row, "wait")
        except InputError as fault:
            faults += [] if is_faulty(cell) or _NUMBER.fullmatch(cell) else [str(fault)]
    if 2 * len(faults) > len(rows):
        table.leave_out("wait", f", since it holds no durations. {faults[0]}")
    elif rows and measure_in(table.headers["wait"]).rest.rstrip("0123456789") != "wait":
        table.note(
            f"{table.title('wait')} is read as time that must pass after the step. If it is "
            "something else, give --column wait="
        )


def wait_of(table: Table, rows: Step, numbers: Numbers) -> float:
    """A step's wait, which may be on any of its rows."""
    read = partial(numbers.duration, table, column="wait")
    wait = agreed(table, rows, "wait", read, "step") or 0.0
    if wait and any("wait" not in row.cells for row in rows):
        row = next(row for row in rows if "wait" in row.cells)
        table.note(f"{table.title('wait')} holds for all of a step's machines.", row)
    return wait
