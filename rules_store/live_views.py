"""The live shops' shipments and baselines as Arrow tables, for SQL.

Times are in each shop's unit. Where it has a clock, a column that ends in `_at` has the wall time.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

import pyarrow as pa

from rules_store.baselines import Actuals
from rules_store.home import Home
from rules_store.journal import Journal, ShopRow
from rules_store.shipments import whole_record
from sim.model.clock import Clock

Row = dict[str, Any]


def _schema(moments: str, **others: Any) -> Any:
    times = {name: pa.float64() for name in moments.split()}
    walls = {f"{name}_at": pa.timestamp("s") for name in times}
    return pa.schema({"shop": pa.string(), "job": pa.string(), **others, **times, **walls})


def _with_wall_times(row: Row, schema: Any, clock: Clock | None) -> Row:
    names = (name.removesuffix("_at") for name in schema.names if name.endswith("_at"))
    return row | {
        f"{name}_at": clock.moment_of(row[name]).replace(tzinfo=None)
        for name in names
        if clock and row[name] is not None
    }


_SHIPMENTS = _schema(
    "due actual_end",
    known_from=pa.string(),
    lateness=pa.float64(),
    shipped=pa.bool_(),
    details=pa.map_(pa.string(), pa.string()),
)
_BASELINES = _schema(
    "revised due planned_start planned_end actual_start actual_end job_planned_end job_actual_end",
    revision=pa.string(),
    index=pa.int64(),
    **dict.fromkeys(("step", "planned_machine", "actual_machine"), pa.string()),
)


def _shipments(journal: Journal, shop: ShopRow) -> Iterator[Row]:
    scenario, _, ended = whole_record(journal, shop)
    for each in ended:
        row = dict(each) | {"actual_end": each.end, "details": list(each.details.items())}
        yield _with_wall_times(row, _SHIPMENTS, scenario.clock)


def _baselines(journal: Journal, shop: ShopRow) -> Iterator[Row]:
    actuals = Actuals(*(record := whole_record(journal, shop)))
    for baseline in journal.baselines(shop.number):
        for job in actuals.against(baseline):
            shared = {"revision": baseline.id, "revised": baseline.time, "job": job.job}
            ends = {"job_planned_end": job.planned_end, "job_actual_end": job.actual_end}
            for step in job.steps:
                row = shared | ends | {"due": job.due} | dict(step)
                yield _with_wall_times(row, _BASELINES, record[0].clock)


LIVE_VIEWS: dict[str, tuple[Any, Callable[[Journal, ShopRow], Iterator[Row]]]] = {
    "shipments": (_SHIPMENTS, _shipments),
    "baselines": (_BASELINES, _baselines),
}


def live_view(home: Home, name: str) -> Any:
    """One of the `LIVE_VIEWS`, over the open and the closed shops."""
    (schema, rows_of), rows = LIVE_VIEWS[name], []
    if journal := Journal.existing(home):
        with closing(journal):
            for shop in (*journal.shops(closed=True), *journal.shops(closed=False)):
                rows += [row | {"shop": shop.id} for row in rows_of(journal, shop)]
    return pa.Table.from_pylist(rows, schema)
