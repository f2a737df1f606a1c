"""Routing tables in CSV or Excel, with the tables that go with them.

The reading goes through these modules in turn:

1. `companions` and `sources` find the sheets, which `delimited` and `workbook` give as text.
   `resources` settles whether a sheet of that name has pools or machines.
2. `headers` finds a sheet's columns, by the `layouts`, their `names` and ERPs' `habits`. `rows`
   makes a `table` of it, and `unused` notes the other columns.
3. `shapes` turns every shape of routing table into a row for each job, step and machine,
   and `spellings` gives each name one. `name_lists` reads cells that refer to several.
4. `numbers` and `moments` read cells, in the units that `measures` finds in headers.
5. `routing` makes the jobs from `orders`, `statuses`, `steps`, `costs`, `waits` and `facts`.
   `links` makes them follow one another, and `weights` weighs them.
6. `plant` adds the machines, their `centres`, the `pools`, and the calendars of both.

`settings` reads options from a table, and `template` writes an example.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.formats.options import ReadOptions
from sim.formats.reading import Reading, TableReading
from sim.formats.tables.companions import SUFFIXES, companion_kind, companions
from sim.formats.tables.moments import Moments
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.orders import link_orders
from sim.formats.tables.plant import describe_plant
from sim.formats.tables.pools import Pools
from sim.formats.tables.routing import read_jobs
from sim.formats.tables.shapes.first_row import fill_jobs
from sim.formats.tables.shapes.items import split_items
from sim.formats.tables.shapes.machine_lists import split_machine_lists
from sim.formats.tables.shapes.step_lists import split_step_lists
from sim.formats.tables.shapes.versions import require_one_version
from sim.formats.tables.sources import find_tables, is_workbook, looks_like_a_table, refuse_options
from sim.formats.tables.spellings import note_rounded_names, unify_spellings
from sim.formats.tables.table import Sheet, Table
from sim.formats.tables.unused import DETAIL
from sim.formats.tables.weights import read_weights
from sim.model.clock import Clock
from sim.model.objective import MAKESPAN, Objective

__all__ = [
    "SUFFIXES",
    "companion_kind",
    "companions",
    "is_workbook",
    "looks_like_a_table",
    "parse_tables",
    "refuse_options",
]


def parse_tables(
    content: str | bytes | dict[str, Sheet],
    source: str,
    others: Mapping[str, Path],
    options: ReadOptions,
    notes: list[str],
    objective: Objective | None = None,
    frames: Mapping[str, Sheet] | None = None,
) -> dict[str, Any]:
    """Scenario data from a table's text or a workbook's bytes or sheets, and other tables' files.

    Args:
        objective: the one that the user has asked for. It decides whether weights are needed.
        frames: by kind, those of the `others` that are in memory, and so are not opened.
    """
    tables, options, own = find_tables(content, source, others, options, notes, frames or {})
    if isinstance(notes, Reading) and notes.usual_start:
        options = _with_usual_start(options, notes.usual_start, notes)
    routing = tables["routing"]
    machines = _in_plain_rows(tables, options)
    if orders := link_orders(routing, tables.pop("orders", None), options):
        tables["orders"] = orders
    require_one_version(routing)
    numbers = Numbers(tables, options, notes)
    moments = Moments(tables, options, numbers, notes)
    pools = Pools(tables)
    jobs = read_jobs(routing, orders, pools, numbers, moments, options)
    needed = (objective or own or MAKESPAN).is_sum
    weights: dict[str, float] = {}
    for table in filter(None, (orders, routing)):
        weights |= read_weights(table, numbers, options, notes, needed=needed)
    for job in jobs:
        job["weight"] = weights.get(job["id"], 1.0)
    data = describe_plant(tables, jobs, machines, pools, numbers, moments, notes)
    if isinstance(notes, Reading):
        _record(notes, tables, numbers)
    return data | {"objective": own and own.name}


def _with_usual_start(options: ReadOptions, usual: Clock, notes: list[str]) -> ReadOptions:
    start = options.start or usual.start.isoformat(" ")
    if not options.start:
        notes.append(f"the table gives no start, so a moment that is a number counts from {start}.")
    timezone = options.timezone or usual.timezone
    return options.model_copy(update={"start": start, "timezone": timezone})


def _in_plain_rows(tables: Mapping[str, Table], options: ReadOptions) -> set[str]:
    """Give each row one job and one machine, and return the names of the machines."""
    routing, machines = tables["routing"], tables.get("machines")
    listed = machines.distinct("machine") | machines.distinct("work_centre") if machines else set()
    fill_jobs(routing)
    if not routing.rows:
        raise InputError(f"{routing.source}: there is a header but no rows. Add the routings.")
    split_step_lists(routing)
    split_machine_lists(routing, listed, options)
    unify_spellings(tables)
    note_rounded_names(tables)
    split_items(routing)
    return {str(name) for name in routing.distinct("machine")}


def _record(reading: Reading, tables: Mapping[str, Table], numbers: Numbers) -> None:
    routing = tables["routing"]
    kind = "routings by part" if routing.by_part else "routing table"
    reading.layout = kind + (f", with {routing.shape}" if routing.shape else "")
    reading.unit = numbers.stated_unit
    for table in tables.values():
        reading.ended |= table.ended
        renamed = {"job": "part"} if table.by_part else {}
        columns = [
            (header, "shown in the plan" if name.startswith(DETAIL) else renamed.get(name, name))
            for name, header in table.headers.items()
            if name != "order" and not name.endswith(" header")
        ]
        reading.tables.append(TableReading(table.kind, table.source, columns))
