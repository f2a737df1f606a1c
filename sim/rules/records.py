"""The records that the kernel keeps and that compiled rules read.

Each level of terminal has one record type. Its terminals are fields under their own names, so a
rule loads them where they live and nothing is copied into columns first.
"""

from typing import Any

import numpy as np

from sim.native.records import record
from sim.rules.terminals import TERMINALS, Level


def _terminals(level: Level) -> str:
    return " ".join(name for name, terminal in TERMINALS.items() if terminal.level == level)


# A compiled rule scores this many candidates at once.
LANES = 4

# One (operation, machine) pair being scored. `job` and `machine` index the records below.
CANDIDATE = record(floats=f"{_terminals('pair')} score", ints="job machine pair")

JOB_STATE = record(
    floats=f"{_terminals('job')} ready_at offset",
    # `offset` is added to its scores. `operation` is the next to start, and `slot` its place in
    # the ready list or -1.
    ints="operation slot family first_pair end_pair first_next_pair end_next_pair",
    flags="known released cancelled route_stale",
)

MACHINE_STATE = record(
    floats=" ".join(
        (
            _terminals("machine"),
            "idle_since planned_done changing back_at plan_work plan_queue",
            # Of the running operation. While it is paused, the times left replace the ends.
            "resumed_at worked planned planned_end planned_left actual_end actual_left",
        )
    ),
    # `start_rank` is how many operations had started before the running one.
    ints="job family family_work next_period end_period first_queued end_queued start_rank "
    "next_in_sequence end_of_sequence",
    flags="down closed stopped",
)

SHOP_STATE = record(
    floats=" ".join(
        (
            _terminals("shop"),
            "now makespan calendar_at unstarted_work ready_weight replan_below",
            "error_squares planned_squares",  # Sums over the finished operations.
        )
    ),
    ints="next_event event ready held active unstarted started open_jobs",
    flags="dispatch_due plan_stale max_work_stale has_offsets",
)

RECORDS: dict[Level, np.dtype[Any]] = {
    "pair": CANDIDATE,
    "job": JOB_STATE,
    "machine": MACHINE_STATE,
    "shop": SHOP_STATE,
}
