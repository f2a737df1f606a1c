"""Running machine code on all cores. It holds no GIL, so threads are enough."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache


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
