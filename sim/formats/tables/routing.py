"""Routings and orders as jobs."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

from sim.errors import InputError
from sim.formats.options import ReadOptions
from sim.formats.tables.costs import Costs
from sim.formats.tables.facts import MOMENTS, agreed, job_facts
from sim.formats.tables.links import find_links, with_links
from sim.formats.tables.moments import Moments
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.orders import Order, orders_by_number, orders_by_part, progress_of_order
from sim.formats.tables.pools import Pools
from sim.formats.tables.statuses import drop_closed, progress_of
from sim.formats.tables.steps import Step, in_steps
from sim.formats.tables.table import Table
from sim.formats.tables.waits import settle_waits, wait_of
from sim.model.fields import MAX_DETAILS


def naturally(names: Iterable[str]) -> list[str]:
    """Sorted so that M2 comes before M10."""

    def key(name: str) -> tuple[list[Any], str]:
        parts = re.split(r"([0-9]+)", name.casefold())
        return [int(part) if odd % 2 else part for odd, part in enumerate(parts)], name

    return sorted(names, key=key)


def read_jobs(
    routing: Table,
    orders: Table | None,
    pools: Pools,
    numbers: Numbers,
    moments: Moments,
    options: ReadOptions,
) -> list[dict[str, Any]]:
    """Scenario data for each job that is open, but for its weight, in natural order of id."""
    found = _open_orders(routing, orders, options)
    if orders:
        for column in (*MOMENTS, "weight", "priority", "quantity"):
            if column in routing.headers:
                orders.leave_out(column, ", since the routings have their own.")
    counted = orders if orders and "quantity" in orders.headers else None
    costs = Costs(routing, counted, numbers, options)
    settle_waits(routing, numbers)
    links, ended = find_links(routing, orders, found)
    facts = _facts(routing, orders, found, moments)
    jobs = []
    for name in naturally(found):
        order = found[name]
        quantity = _quantity(counted, order, numbers) if counted and costs.multiplies else None
        if "quantity" in routing.headers:
            costs.fill_quantities(order.steps)
        operations = [_operation(routing, costs, step, quantity) for step in order.steps]
        if routing.headers.keys() & {"wait", "needs"}:
            for operation, step in zip(operations, order.steps, strict=True):
                operation["wait"] = wait_of(routing, step, numbers)
                operation["needs"] = pools.of_step(routing, step)
        job = {"id": name, "operations": operations, **facts[name]}
        if routing.headers.keys() & {"status", "left"}:
            job |= progress_of(routing, order.steps, numbers)
        if orders:
            _give_family(orders, order, operations)
            job |= progress_of_order(orders, order, numbers)
        jobs.append(job)
    return with_links(jobs, links, ended)


def _facts(
    routing: Table, orders: Table | None, found: dict[str, Order], moments: Moments
) -> dict[str, dict[str, Any]]:
    """Each job's moments and details, from its order and from any routing of its own."""
    of_orders = {job: order.rows for job, order in found.items()}
    if orders and routing.by_part:
        return job_facts(orders, of_orders, moments)
    rows = {job: [row for step in order.steps for row in step] for job, order in found.items()}
    facts = job_facts(routing, rows, moments)
    for job, more in job_facts(orders, of_orders, moments).items() if orders else ():
        details = more.get("details", {}) | facts[job].get("details", {})
        facts[job] |= more | {"details": dict(islice(details.items(), MAX_DETAILS))}
    return facts


def _open_orders(routing: Table, orders: Table | None, options: ReadOptions) -> dict[str, Order]:
    closed = drop_closed(routing)
    routings = in_steps(routing) if routing.rows else {}
    if orders is None:
        found = {job: Order(steps, []) for job, steps in routings.items()}
    elif routing.by_part:
        found = orders_by_part(orders, routings, options)
    else:
        found = orders_by_number(orders, routings, closed)
        routing.rows = [row for row in routing.rows if row.cells["job"] in found]
    if not found:
        raise InputError(
            f"{(orders or routing).source}: no order is open, so there is nothing to schedule. "
            "Add one that is neither cancelled nor closed."
        )
    return found


def _quantity(orders: Table, order: Order, numbers: Numbers) -> float:
    read = partial(numbers.count, orders, column="quantity")
    quantity = agreed(orders, order.rows, "quantity", read, "job")
    if quantity is None:
        orders.note(f"an empty {orders.title('quantity')} counts as 1.", *order.rows[:1])
    return 1.0 if quantity is None else quantity


def _give_family(orders: Table, order: Order, operations: list[dict[str, Any]]) -> None:
    """An order's family is that of its steps that have none of their own."""
    family = agreed(orders, order.rows, "family", partial(orders.name, column="family"), "job")
    for operation in operations if family else ():
        operation["family"] = operation.get("family") or family


def _operation(table: Table, costs: Costs, rows: Step, quantity: float | None) -> dict[str, Any]:
    operation = costs.of_step(rows, quantity)
    if "family" in table.headers:
        read = partial(table.name, column="family")
        operation["family"] = agreed(table, rows, "family", read, "step")
    if "step" in table.headers:
        operation["step"] = min([table.name(row, "step") for row in rows]).removesuffix(".0")
    return operation
