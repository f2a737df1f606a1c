"""Searching on all cores until a deadline."""

import threading
from itertools import count

from sim.kernel import FixedSequence, Simulation
from sim.kernel.program import KERNEL_SOURCES
from sim.native.program import Program
from sim.native.threads import available_cores, on_threads
from sim.planning.arrays import Walk
from sim.planning.bursts import in_bursts
from sim.planning.problem import Layout

SEARCH = Program(
    "planning", "the plan search", (*KERNEL_SOURCES, "planning/arrays.py", "planning/steps/*.py")
)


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
        walks.append(walk := layout.walk(next(seeds)))
        if layout.task_count:
            in_bursts(
                lambda n: SEARCH.run(walk._replace(iterations=n)), deadline, stopped=stop.is_set
            )

    on_threads(search, threads or available_cores(), stop=stop.set)
    best = min(walks, key=lambda walk: walk.progress[["best", "best_work"]].item())
    return layout.sequence(best.best)
