"""A job that is named only on its first row, or on a row of its own above its steps."""

from sim.errors import shown
from sim.formats.tables.table import Row, Table
from sim.formats.tables.unused import DETAIL

_DITTO = {'"', "''", "〃", "”"}
_OF_A_STEP = {"step", "machine", "time", "operation"}
_OF_AN_ORDER = ("due", "arrival", "not_before", "priority", "customer", "order_status")


def fill_jobs(table: Table) -> None:
    """Give each row of a routing table its job, and what else only the job's first row has."""
    if all(_names_its_job(row) and "machine" in row.cells for row in table.rows):
        return
    _join_headings(table)
    later = [row for row in table.rows if not _names_its_job(row)]
    # An export of orders with their rows has the order's quantity only once.
    carried = [] if any("quantity" in row.cells for row in later) else ["quantity"]
    for above, row in zip(table.rows, table.rows[1:], strict=False):
        if _names_its_job(row) or "job" not in above.cells or "machine" not in row.cells:
            continue
        row.cells["job"] = above.cells["job"]
        table.note(f"an empty {table.title('job')} is the one above.", row)
        if row.number != above.number:
            _continue_step(table, above, row)
        for column in carried:
            if column in above.cells and row.cells.get("part") in (None, above.cells.get("part")):
                row.cells[column] = above.cells[column]
                table.note(f"{table.title(column)} on a job's first row holds for all its rows.")
    if later and "status" in table.headers and not any("status" in row.cells for row in later):
        table.note(
            f"{table.title('status')} is only on jobs' first rows, and is read as that step's. If "
            f"it is the job's, give --column {shown('order_status=' + table.headers['status'])}."
        )


def _names_its_job(row: Row) -> bool:
    return row.cells.get("job", '"') not in _DITTO


def _join_headings(table: Table) -> None:
    """Move the cells of a row that has no step to the row below, if that has no job of its own."""
    kept = []
    for row, below in zip(table.rows, [*table.rows[1:], None], strict=True):
        if not _OF_A_STEP.isdisjoint(row.cells):
            kept.append(row)
        elif (
            below
            and below.cells.get("job") in (None, row.cells.get("job"))
            and row.cells.keys() & {"job", "part"}
        ):
            below.cells.update(row.cells | below.cells)
        elif row.cells.keys() == {"job"} and " " in row.cells["job"] and below is None:
            table.note(f"the last row, {shown(row.cells['job'])}, has no step and is passed over.")
        elif row.cells.keys() != {"part"}:
            kept.append(row)
    table.rows = kept


def _continue_step(table: Table, above: Row, row: Row) -> None:
    step, last = row.cells.get("step", ""), above.cells.get("step", "")
    if last and not step and not table.shape and "operation" not in row.cells:
        row.cells["step"] = last
        table.note("a row without a job or a step is another machine for the step above.", row)
    same_part = row.cells.get("part") in (None, above.cells.get("part"))
    numbered = all(each.isdecimal() and len(each) < 16 for each in (step, last))
    if same_part and numbered and int(step) < int(last):
        raise table.error(
            row,
            "job",
            f"it is empty, but step {step} does not follow step {last} of the job above. "
            "Fill in the job.",
        )


def fill_orders(table: Table) -> None:
    """Give each line of an order its number, and what else only the order's first line has."""
    shared = [name for name in table.headers if name in _OF_AN_ORDER or name.startswith(DETAIL)]
    for above, row in zip(table.rows, table.rows[1:], strict=False):
        if not _names_its_job(row) and "job" in above.cells and "part" in row.cells:
            row.cells["job"] = above.cells["job"]
            table.note(
                f"an empty {table.title('job')} is the one above, with its other cells.", row
            )
            for column in shared:
                if column in above.cells:
                    row.cells.setdefault(column, above.cells[column])
