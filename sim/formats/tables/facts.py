"""What belongs to a job or a step as a whole, so that one of its rows is enough."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from sim.errors import InputError, shown
from sim.formats.tables.moments import Moments
from sim.formats.tables.table import Row, Table, is_faulty
from sim.formats.tables.unused import DETAIL
from sim.model.fields import MAX_DETAIL
from sim.model.types import MAX_NAME

Value = TypeVar("Value")

MOMENTS = ("arrival", "not_before", "due", "cancelled")


def agreed(
    table: Table,
    rows: list[Row],
    column: str,
    read: Callable[[Row], Value],
    whole: str,
    cure: str = "",
) -> Value | None:
    """A value that may be on any of some rows, and must be the same on all that have it.

    Args:
        whole: what the rows are of, for the message.
        cure: what to advise if they differ, in place of making them agree.
    """
    first, value = None, None
    for row in rows:
        if column not in row.cells:
            continue
        if first is None:
            first, value = row, read(row)
        elif row.cells[column] is not first.cells[column] and read(row) != value:
            raise table.error(
                row,
                column,
                f"{shown(row.cells[column])} differs from {shown(first.cells[column])} in row "
                f"{first.number}, and a {whole} has only one. "
                + (cure or f"Make them agree, or leave the column out with --column {column}="),
            )
    return value


def job_facts(
    table: Table, jobs: Mapping[str, list[Row]], moments: Moments
) -> dict[str, dict[str, Any]]:
    """Each job's moments and details, from its rows in a table of routings or of orders."""
    facts: dict[str, dict[str, Any]] = {job: {} for job in jobs}
    for column in (column for column in MOMENTS if column in table.headers):
        read = partial(moments.time, table, column=column, closing=column == "due")
        try:
            times = {job: agreed(table, rows, column, read, "job") for job, rows in jobs.items()}
        except InputError as fault:
            if column not in table.loose:
                raise
            table.leave_out(column, f" as the {column}, since it cannot be read. {fault}")
            continue
        for job, time in times.items():
            if time is not None:
                facts[job][column] = time if column == "due" else max(0.0, time)
    shown_too = ("order", "part", "customer", *["quantity"] * (table.kind == "orders"))
    columns = [name for name in table.headers if name in shown_too or name.startswith(DETAIL)]
    for job, rows in jobs.items() if columns else ():
        facts[job]["details"] = _details(table, rows, columns)
    return facts


def _details(table: Table, rows: list[Row], columns: list[str]) -> dict[str, str]:
    details: dict[str, str] = {}
    for column in columns:
        cells = (row.cells.get(column, "") for row in rows)
        text = ", ".join(dict.fromkeys(cell for cell in cells if cell and not is_faulty(cell)))
        if len(text) > MAX_DETAIL:
            table.note(f"the plan shows only {MAX_DETAIL} characters of {table.title(column)}.")
        header = table.headers[column][:MAX_NAME]
        if text:
            details[f"{header[:190]} ({len(details)})" if header in details else header] = text[
                :MAX_DETAIL
            ]
    return details
