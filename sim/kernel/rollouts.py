"""Many rules from many states, on threads."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Call, Records
from sim.kernel.native import KERNEL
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
    pieces = deque(
        (row, slice(first, first + width))
        for row in range(len(origins))
        for first in range(0, len(rules), width)
    )

    def work() -> None:
        """Take pieces until none is left. Those of one origin share their working space."""
        last = -1
        while True:
            try:
                row, columns = pieces.popleft()
            except IndexError:
                return
            if row != last:
                last, origin = row, origins[row]
                space = origin.state.copy(), origin.packed.scratch()
            start = origin.packed.shop, origin.future, origin.state
            KERNEL.run(Call(*start, *space, table[columns], outcomes[row, columns]))

    on_threads(work, min(threads, len(pieces)), stop=pieces.clear)
    return outcomes


def on_threads(work: Callable[[], None], threads: int, *, stop: Callable[[], None]) -> None:
    """Do some work on this thread and on others. `stop` makes the others end, as after Ctrl-C."""
    helpers = [_pool(threads - 1, os.getpid()).submit(work) for _ in range(threads - 1)]
    try:
        work()
    finally:
        stop()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
