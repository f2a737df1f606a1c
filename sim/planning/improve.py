"""Searching on all cores until a deadline."""

import threading
import time
from itertools import count

from sim.kernel import FixedSequence, Simulation
from sim.kernel.program import KERNEL_SOURCES
from sim.native.program import Program
from sim.native.threads import available_cores, on_threads
from sim.planning.arrays import Walk
from sim.planning.problem import Layout

SEARCH = Program(
    "planning", "the plan search", (*KERNEL_SOURCES, "planning/arrays.py", "planning/steps/*.py")
)
# The clock is read between bursts of about this length.
_BURST_SECONDS = 0.005


def improve(
    forecast: Simulation, end: Simulation, deadline: float, threads: int | None = None
) -> FixedSequence:
    """The shortest sequence found by the `time.perf_counter` of the deadline.

    Args:
        end: the forecast after a rule has run to the end, which is where the search starts.
    """
    layout, stop, seeds = Layout(forecast, end), threading.Event(), count(1)
    walks: list[Walk] = []

    def search() -> None:
        walk, iterations = layout.walk(next(seeds)), 1
        walks.append(walk)
        while layout.task_count and not stop.is_set() and (began := time.perf_counter()) < deadline:
            SEARCH.run(walk._replace(iterations=iterations))
            now = time.perf_counter()
            fitting = iterations * min(_BURST_SECONDS, deadline - now) / (now - began)
            iterations = max(1, min(4 * iterations, int(fitting)))

    on_threads(search, threads or available_cores(), stop=stop.set)
    best = min(walks, key=lambda walk: walk.progress[["best", "best_work"]].item())
    return layout.sequence(best.best)
