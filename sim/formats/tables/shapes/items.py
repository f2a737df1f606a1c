"""An order with several parts, each of which is a job of its own."""

from collections import defaultdict

from sim.errors import shown
from sim.formats.tables.table import Row, Table

_OF_AN_ORDER = ("arrival", "not_before", "due", "cancelled", "priority", "weight", "customer")


def item_id(order: str, part: str) -> str:
    """The id of the job for one of an order's several parts."""
    return f"{order}/{part}"


def split_items(table: Table) -> None:
    """Rename the jobs that have several parts, each with steps of its own.

    A column "Item" may also number an order's rows, or give what each step uses up. Then no two
    parts have the same step, and the order stays one job.
    """
    if "part" not in table.headers:
        return
    orders: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    current: dict[str, str] = {}
    for row in table.rows:
        order = table.name(row, "job")
        if "part" in row.cells:
            current[order] = table.name(row, "part")
        orders[order][current.get(order, "")].append(row)
    several = {order: parts for order, parts in orders.items() if len(parts.keys() - {""}) > 1}
    if not several:
        return
    if "part" not in table.named and not any(_are_apart(table, p) for p in several.values()):
        option = shown(f"part={table.headers['part']}")
        table.leave_out(
            "part", f". If each part of an order is a job of its own, give --column {option}."
        )
        return
    table.headers["order"] = table.headers["job"]
    for order, parts in several.items():
        _share_facts(parts)
        for part, rows in parts.items():
            if not part or item_id(order, part) in orders:
                problem = (
                    "its job's name is another order's. Rename one."
                    if part
                    else "it is empty, but the order has several. Fill it in."
                )
                raise table.error(rows[0], "part", problem)
            for row in rows:
                row.cells.update(job=item_id(order, part), order=order, part=part)
    order, parts = next(iter(several.items()))
    table.note(
        f"each {table.title('part')} of an order is a job of its own, such as "
        f"{shown(item_id(order, next(iter(parts))))}. If not, give --column part="
    )


def _are_apart(table: Table, parts: dict[str, list[Row]]) -> bool:
    if "step" not in table.headers:
        return True
    steps = [{row.cells.get("step") for row in rows} for rows in parts.values()]
    different = len(set().union(*steps))
    numbers_its_rows = all(len(rows) == 1 for rows in parts.values()) and different > 1
    return different < sum(map(len, steps)) and not numbers_its_rows


def _share_facts(parts: dict[str, list[Row]]) -> None:
    """What an order says only once, such as its due date, holds for all of its parts."""
    for column in (*_OF_AN_ORDER, "order_status"):
        cells = [
            row.cells[column] for rows in parts.values() for row in rows if column in row.cells
        ]
        if len(set(cells)) == 1:
            for rows in parts.values():
                rows[0].cells.setdefault(column, cells[0])
