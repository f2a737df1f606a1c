"""Setups, waits and needs beside a whole route: one for all its steps, or a list like "0 > 60"."""

from itertools import groupby

from sim.errors import shown
from sim.formats.tables.shapes.route import ARROW
from sim.formats.tables.table import BLANKS, Row, Table

_COLUMNS = ("setup", "wait", "needs")


def split_step_lists(table: Table) -> None:
    """Give each step of a route its own cell of a list."""
    headers = table.headers if table.has_routes else {}
    for column in (c for c in _COLUMNS if c in headers and f"{c} header" not in headers):
        for _, line in groupby(table.rows, key=lambda row: row.number):
            if column in (rows := list(line))[0].cells:
                _share(table, rows, column)


def _share(table: Table, rows: list[Row], column: str) -> None:
    cell = rows[0].cells[column]
    steps = {step: i for i, step in enumerate(dict.fromkeys(r.cells.get("step") for r in rows))}
    items = [item.strip() for item in ARROW.split(cell)]
    if len(items) == 1:
        if len(steps) > 1:
            table.note(
                f"{table.title(column)} holds for each step of a route. To give each its own, "
                'write ">" between them, and "-" for none.',
                rows[0],
            )
        return
    if len(items) != len(steps):
        problem = f"{shown(cell)} has {len(items)} entries for {len(steps)} step(s)."
        raise table.error(rows[0], column, f"{problem} Give one for each, or one for all.")
    for row in rows:
        item = row.cells[column] = items[steps[row.cells.get("step")]]
        if not item or item.casefold() in BLANKS:
            del row.cells[column]
