"""A table of orders, each of which takes its routing by its part or by its own number."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from sim.errors import InputError, shown, suggestion
from sim.formats.options import ReadOptions
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.shapes.first_row import fill_orders
from sim.formats.tables.shapes.items import item_id
from sim.formats.tables.statuses import drop_closed
from sim.formats.tables.steps import Step
from sim.formats.tables.table import Row, Table, some

_NOT_OF_A_PART = (
    *("arrival", "not_before", "due", "cancelled", "weight", "priority", "customer"),
    *("status", "order_status", "left", "actual"),
)


class Order(NamedTuple):
    """A job to be: its steps in the routing table, and its rows in the table of orders."""

    steps: list[Step]
    rows: list[Row]


def link_orders(routing: Table, orders: Table | None, options: ReadOptions) -> Table | None:
    """Find what ties orders to routings. Afterwards `routing.by_part` says that it is the part.

    Returns:
        The orders, or None if there are none or they have nothing to do with the routings.
    """
    if orders is None:
        if routing.by_part:
            routing.note("no table lists orders, so each part is one job. Give them with --orders.")
        return None
    fill_orders(orders)
    jobs, parts = routing.distinct("job"), orders.distinct("part")
    if "part" in orders.headers and (
        routing.by_part or (parts & jobs and "part" not in routing.headers)
    ):
        _key_by_part(routing, orders)
    elif orders.distinct("job") & (jobs | routing.distinct("order")):
        routing.by_part = False
        # The routing table is whole without them, so what cannot be read of them only gets a note.
        orders.loose |= set() if options.orders else orders.headers.keys() - orders.named
        orders.loose |= {"quantity"} - orders.named
    elif parts & routing.distinct("part"):
        _rename_to_parts(routing)
        _key_by_part(routing, orders)
    elif options.orders or routing.by_part:
        raise InputError(
            f"{orders.source}: no order or part of it is in {routing.source}, which has "
            f"{some(sorted(jobs))}. Name the column that has them with --column part=HEADER."
        )
    else:
        orders.note("it is not used, since none of its orders or parts has a routing.")
        return None
    return orders


def _key_by_part(routing: Table, orders: Table) -> None:
    routing.by_part = True
    orders.loose.clear()
    for column in _NOT_OF_A_PART:
        routing.leave_out(column, ", since these routings are of parts, not of orders.")
    if "quantity" not in orders.headers and "quantity" not in routing.headers:
        orders.note(
            "no column is the quantity, so each order is for one piece. If one is, give "
            "--column quantity=HEADER."
        )
    elif "quantity" in orders.headers and "quantity" in routing.headers:
        option = shown(f"per={routing.headers['quantity']}")
        routing.leave_out(
            "quantity",
            f", since the orders have one. If the times are for that many, give --column {option}.",
        )


def _rename_to_parts(routing: Table) -> None:
    """The job's column numbers the routings, as that of a bill of materials does."""
    owners: dict[str, str] = {}
    for row in (row for row in routing.rows if "part" in row.cells):
        job, part = routing.name(row, "job"), routing.name(row, "part")
        if owners.setdefault(part, job) != job:
            both = f"{shown(owners[part])} and {shown(job)}"
            raise routing.error(row, "part", f"{shown(part)} has two routings, {both}. Keep one.")
    parts = {job: part for part, job in owners.items()}
    for row in routing.rows:
        row.cells["job"] = parts.get(routing.name(row, "job"), row.cells["job"])
    routing.note(
        f"the orders take their routings by {routing.title('part')}, so {routing.title('job')} is "
        "not used."
    )
    routing.headers["job"] = routing.headers.pop("part")


def orders_by_part(
    orders: Table, routings: dict[str, list[Step]], options: ReadOptions
) -> dict[str, Order]:
    """A job for each open order. It is named for the order, and for the part if that is needed."""
    _name_jobs(orders, options)
    drop_closed(orders)
    jobs, operations, pairs = {}, 0, 0
    sizes = {part: sum(map(len, steps)) for part, steps in routings.items()}
    for row in orders.rows:
        if (part := orders.name(row, "part")) not in routings:
            raise orders.error(
                row,
                "part",
                f"{shown(part)} has no routing.{suggestion(part, routings)} Add its routing, mark "
                "the order closed, or name the right column with --column part=HEADER.",
            )
        operations, pairs = operations + len(routings[part]), pairs + sizes[part]
        orders.require_room(row.number, operations=operations, rows=pairs)
        jobs[orders.name(row, "job")] = Order(routings[part], [row])
    return jobs


def _name_jobs(orders: Table, options: ReadOptions) -> None:
    numbered = "job" in orders.headers
    if numbered and options.duplicates != "sum":
        distinct: dict[object, Row] = {}
        for row in orders.rows:
            if distinct.setdefault(frozenset(row.cells.items()), row) is not row:
                orders.note("a repeated row counts once. To make each, give --duplicates sum.", row)
        orders.rows = list(distinct.values())
    names = [orders.name(row, "job" if numbered else "part") for row in orders.rows]
    lines, taken, copies = Counter(names), set(names), Counter[str]()
    orders.headers.setdefault("job", orders.headers["part"])
    for name, row in zip(names, orders.rows, strict=True):
        job = name
        if lines[name] > 1:
            if numbered:
                orders.headers["order"], row.cells["order"] = orders.headers["job"], name
                name = job = item_id(name, orders.name(row, "part"))
            while job in taken:
                copies[name] += 1
                job = item_id(name, str(copies[name] + numbered))
            taken.add(job)
            orders.note(f"each row is a job of its own, such as {shown(job)}.", row, topic="lines")
        row.cells["job"] = job


def orders_by_number(
    orders: Table, routings: dict[str, list[Step]], closed: set[str]
) -> dict[str, Order]:
    """A job for each routing whose order is open, with that order's rows.

    Args:
        closed: the jobs that the routing table itself has closed.
    """
    items = defaultdict(list)
    for job, steps in routings.items():
        items[steps[0][0].cells.get("order", job)].append(job)
    rows = []
    for row in orders.rows:
        order = orders.name(row, "job")
        own = item_id(order, row.cells.get("part", ""))
        jobs = [own] if own in routings or own in closed else items.get(order, [order])
        rows += [Row(row.number, row.cells | {"job": job}) for job in jobs]
        orders.require_room(row.number, rows=len(rows))
    orders.rows = rows
    ended = drop_closed(orders)
    found = {job: Order(steps, []) for job, steps in routings.items() if job not in ended}
    if stray := sorted(orders.distinct("job") - found.keys() - closed):
        orders.note(f"without a routing, and so not scheduled: {some(stray)}.")
    orders.rows = [row for row in orders.rows if row.cells["job"] in found]
    for row in orders.rows:
        found[row.cells["job"]].rows.append(row)
    if unlisted := [job for job, order in found.items() if not order.rows]:
        orders.note(f"not among these orders, but scheduled all the same: {some(unlisted)}.")
    return found


def progress_of_order(orders: Table, order: Order, numbers: Numbers) -> dict[str, Any]:
    """The steps before the one that an order is at are done, and that one may be running."""
    row = next((r for r in order.rows if r.cells.keys() & {"at_step", "running_on", "left"}), None)
    if row is None:
        return {}
    if "at_step" not in row.cells:
        raise orders.error(row, None, 'a running order needs its step, in a column "at step".')
    labels = [step[0].cells.get("step", str(i)) for i, step in enumerate(order.steps, start=1)]
    wanted, *keys = (
        text.casefold().removesuffix(".0").lstrip("0") for text in (row.cells["at_step"], *labels)
    )
    if wanted not in keys:
        problem = f"{shown(row.cells['at_step'])} is not a step of the routing. Write one of"
        raise orders.error(row, "at_step", f"{problem} {some(labels)}.")
    progress: dict[str, Any] = {"done": keys.index(wanted)}
    if row.cells.keys() & {"running_on", "left"}:
        able = sorted({each.cells["machine"] for each in order.steps[progress["done"]]})
        machine = row.cells.get("running_on", able[0] if len(able) == 1 else None)
        if machine not in able or "left" not in row.cells:
            raise orders.error(
                row,
                "running_on",
                f'a running step needs its time "left", and its machine: one of {some(able)}.',
            )
        progress["running"] = {
            "machine": str(machine),
            "left": numbers.duration(orders, row, "left"),
        }
    return progress
