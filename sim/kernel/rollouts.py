"""Many rules from many states, on threads."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from sim.kernel import arrays, native
from sim.kernel.arrays import Call, Records
from sim.kernel.simulation import Simulation, rule_table
from sim.rules.compiler import CompiledRule

_PIECES_PER_THREAD = 16


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(threads: int, _process: int) -> ThreadPoolExecutor:
    """Kept between calls, since a look-ahead is over in the time that threads take to start.

    A forked process has none of its parent's threads, so it gets a pool of its own.
    """
    return ThreadPoolExecutor(threads, thread_name_prefix="rollout")


def roll_out(
    origins: Sequence[Simulation], rules: Sequence[CompiledRule], *, threads: int | None = None
) -> Records:
    """Run every rule to the end from every origin, which is left as it is.

    Returns:
        (origins, rules) records of `makespan`, `imbalance`, `waiting` and `signature`. The
        makespan is NaN where the rule gave a score that is not finite.
    """
    table = rule_table(rules)
    outcomes = np.zeros((len(origins), len(rules)), arrays.OUTCOME)
    outcomes["makespan"] = np.nan
    if not outcomes.size:
        return outcomes
    threads = threads or available_cores()
    splits = 1 if threads == 1 else -(-threads * _PIECES_PER_THREAD // len(origins))
    width = -(-len(rules) // splits)
    pieces = [
        (row, slice(first, first + width))
        for row in range(len(origins))
        for first in range(0, len(rules), width)
    ]

    def work(piece: tuple[int, slice]) -> None:
        origin = origins[piece[0]]
        shop, state, scratch = origin.packed.shop, origin.state.copy(), origin.packed.scratch()
        native.run(
            Call(
                shop, origin.future, origin.state, state, scratch, table[piece[1]], outcomes[piece]
            )
        )

    spread = map if threads == 1 or len(pieces) == 1 else _pool(threads, os.getpid()).map
    list(spread(work, pieces))
    return outcomes
