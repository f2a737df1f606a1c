"""Each Parquet table's steps: the first turns version 1 into 2, the second 2 into 3, and so on."""

from collections.abc import Callable
from typing import Any

import pyarrow as pa

# Turns an Arrow table of one version into the next. The order of its columns does not matter.
Step = Callable[[Any], Any]


def _adding(**columns: Callable[[Any], Any]) -> Step:
    """A step that appends columns, each worked out from the old rows."""

    def step(rows: Any) -> Any:
        for name, values in columns.items():
            rows = rows.append_column(name, values(rows))
        return rows

    return step


def _unknown(rows: Any) -> Any:
    return pa.nulls(len(rows), pa.float64())


# Version 1 of every table knew only the makespan.
_FOR_MAKESPAN = _adding(objective=lambda rows: pa.repeat("makespan", len(rows)))

RULES = (_adding(spread=_unknown),)
LABELS = (_adding(costs=lambda rows: rows["makespans"], scale=_unknown),)
RESULTS = (_adding(cost=lambda rows: rows["makespan"], scale=lambda rows: rows["lower_bound"]),)
BENCH_SUMMARY = (_adding(percent_below_classical=_unknown),)
DECISIONS = (_FOR_MAKESPAN,)
PROMOTIONS = (
    _FOR_MAKESPAN,
    _adding(
        plant=lambda rows: pa.nulls(len(rows), pa.string()),
        **dict.fromkeys(("days", "late", "late_before"), _unknown),
        **dict.fromkeys(("real_days", "real_gain", "real_late", "real_late_before"), _unknown),
        inherited=lambda rows: pa.repeat(False, len(rows)),
        held_until=lambda rows: pa.nulls(len(rows), pa.timestamp("us")),
    ),
)
