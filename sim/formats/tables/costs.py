"""What a step costs: its setup, and its time for the quantity on each machine."""

import math
from collections.abc import Callable
from typing import Any

from sim.errors import shown
from sim.formats.options import ReadOptions
from sim.formats.tables.measures import measure_in, words_of
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.shapes.spread import WIDE
from sim.formats.tables.steps import Step
from sim.formats.tables.table import Row, Table
from sim.model.types import MAX_TIME

_JOINS: dict[str, Callable[[list[float]], float]] = {"shortest": min, "longest": max, "sum": sum}
_FOR_A_PIECE = ("run", "cycle", "unit", "piece", "stück")
_FOR_AN_ORDER = ("total", "expectedduration", "durationexpected", "expectedtimerequired")


class Costs:
    """Reads the times of a routing table's steps.

    Args:
        orders: the table of orders, if it is that one which gives the quantities.
    """

    def __init__(
        self, table: Table, orders: Table | None, numbers: Numbers, options: ReadOptions
    ) -> None:
        self._table, self._numbers, self._options = table, numbers, options
        self._zero_means_cannot = (
            options.zeros == "cannot" if options.zeros else table.shape == WIDE
        )
        self.multiplies = _settle_quantity(table, orders or table, options)
        self._scales = self.multiplies or bool(measure_in(table.headers["time"]).pieces)
        if "total" in words_of(table.headers["time"]) and not table.named & {"time", "setup"}:
            table.leave_out("setup", f", since {table.title('time')} is taken to include it.")

    def fill_quantities(self, steps: list[Step]) -> None:
        """Settle a job's empty quantities: each is 1, or else that of the step before."""
        rows = [row for step in steps for row in step]
        given = [row.cells["quantity"] for row in rows if "quantity" in row.cells]
        if not 0 < len(given) < len(rows) or self._options.quantities == "per-row":
            return
        last = given[0]
        for row in rows:
            if self._options.quantities == "per-job":
                last = row.cells.setdefault("quantity", last)
            elif "quantity" not in row.cells:
                self._table.note(
                    f"an empty {self._table.title('quantity')} counts as 1, though other rows of "
                    "the job have one. To carry that down, give --quantities per-job.",
                    row,
                )

    def of_step(self, rows: Step, quantity: float | None) -> dict[str, Any]:
        """An operation's `times`, and its `actual` and `setup` if it has them.

        Args:
            quantity: the order's, or None if each row has its own.
        """
        times = self._by_machine(rows, "time", quantity)
        if len(times) > 1 and 0 in times.values() and any(times.values()):
            times = self._without_zeros(times, rows)
            rows = [row for row in rows if row.cells["machine"] in times]
        operation: dict[str, Any] = {"times": times}
        if "actual" in self._table.headers:
            operation["actual"] = self._by_machine(rows, "actual")
        if "setup" in self._table.headers and (setups := self._by_machine(rows, "setup")):
            # An operation has one setup, so what a machine needs beyond it counts as work there.
            operation["setup"] = least = min(setups.values())
            for each in (times, operation.get("actual", {})):
                each |= {m: each[m] + (setup - least) for m, setup in setups.items() if m in each}
        return operation

    def _by_machine(
        self, rows: Step, column: str, quantity: float | None = None
    ) -> dict[str, float]:
        found: dict[str, list[tuple[float, Row]]] = {}
        for row in rows:
            if column == "time" or column in row.cells:
                machine = self._table.name(row, "machine")
                time = self._numbers.duration(self._table, row, column)
                if column == "time" and self._scales:
                    time = self._for_quantity(row, time, quantity)
                if len(rows) == 1:
                    return {machine: time}
                found.setdefault(machine, []).append((time, row))
        return {
            machine: times[0][0] if len(times) == 1 else self._joined(times, column)
            for machine, times in sorted(found.items())
        }

    def _for_quantity(self, row: Row, time: float, quantity: float | None) -> float:
        table, count = self._table, self._numbers.count
        if quantity is None:
            quantity = count(table, row, "quantity") if "quantity" in row.cells else 1.0
        if "batch_size" in row.cells and (size := count(table, row, "batch_size")):
            time *= math.ceil(round(min(quantity / size, 2 * MAX_TIME), 9))
        else:
            per = count(table, row, "per") if "per" in row.cells else None
            time = time * quantity / (per or measure_in(table.heading(row, "time")).pieces or 1)
        if time > MAX_TIME:
            raise table.error(
                row,
                "time",
                f"for the quantity it is past the limit of {MAX_TIME:g}. Use a larger unit.",
            )
        return time

    def _joined(self, times: list[tuple[float, Row]], column: str) -> float:
        """One time from several rows for the same job, step and machine."""
        if self._options.duplicates:
            return _JOINS[self._options.duplicates](sorted(time for time, _ in times))
        (first, earlier), *others = times
        for time, row in others:
            if time != first:
                step = f", step {row.cells['step']}" if "step" in row.cells else ""
                raise self._table.error(
                    row,
                    column,
                    f"job {shown(row.cells['job'])}{step} takes {time:g} on "
                    f"{shown(row.cells['machine'])} here, and {first:g} in row {earlier.number}. "
                    "Remove one, or give --duplicates shortest, longest or sum.",
                )
            self._table.note(
                "a repeated row counts once. To add repeats up, give --duplicates sum.", row
            )
        return first

    def _without_zeros(self, times: dict[str, float], rows: Step) -> dict[str, float]:
        if not self._options.zeros:
            row = next(row for row in rows if not times[row.cells["machine"]])
            self._table.note(
                "a time of zero means that the machine cannot do the step. If it takes no time "
                "there, give --zeros instant."
                if self._zero_means_cannot
                else "a time of zero makes that machine the step's fastest. If it means that the "
                "machine cannot do the step, give --zeros cannot.",
                row,
            )
        return {m: time for m, time in times.items() if time or not self._zero_means_cannot}


def _settle_quantity(table: Table, counted: Table, options: ReadOptions) -> bool:
    """Whether quantities multiply the times. Columns that are then of no use are left out.

    Args:
        counted: the table that may have the quantities.
    """
    measure, time = measure_in(table.headers["time"]), table.title("time")
    stated = bool(measure.pieces or "per" in table.headers)
    piecewise = stated or any(word in measure.rest for word in _FOR_A_PIECE)
    if "quantity" not in counted.headers:
        if stated:
            table.note(
                f"no column is the quantity, so {time} is taken for one piece. If one is, "
                "give --column quantity=HEADER."
            )
        table.leave_out(
            "batch_size",
            ", since no column is the quantity. If it is that, give --column quantity=HEADER.",
        )
        table.leave_out("per")
        return False
    quantity, batched = counted.title("quantity"), "batch_size" in table.headers
    whole = (measure.per_lot and not batched) or (
        measure.rest.startswith(_FOR_AN_ORDER) and "time" not in table.named and not table.by_part
    )
    doubtful = "quantity" in counted.loose and not piecewise
    if options.times == "per-order" or (not options.times and (whole or doubtful)):
        reason = f", since {time} is read as for the whole order."
        reason += "" if options.times else " If it is for one piece, give --times per-piece."
        if counted is table:
            table.leave_out("quantity", reason)
        else:
            counted.note(f"the column {quantity} does not multiply the times{reason}")
        table.leave_out("batch_size")
        table.leave_out("per")
        return False
    as_documented = (table.headers["time"], counted.headers["quantity"]) == ("time", "quantity")
    if not options.times and (batched or not (piecewise or as_documented or counted is not table)):
        factor = f"the batches of {table.title('batch_size')} in " if batched else ""
        table.note(
            f"{time} is multiplied by {factor}{quantity}. If it is already for the whole order, "
            "give --times per-order."
        )
    return True
