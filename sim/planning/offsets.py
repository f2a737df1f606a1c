"""Hill-climbing an offset for each job's score, judged by running the rule with them.

The rule still picks the machines and reacts to the floor, so offsets outlast surprises that spoil
a fixed order of work.
"""

import math
import threading
import time
from collections.abc import Sequence
from itertools import count

import numpy as np

from sim.kernel import JobOffsets, Simulation
from sim.model.objective import Objective
from sim.native.records import Floats, Ints
from sim.native.threads import available_cores, on_threads
from sim.planning.trials import mean_key
from sim.rules.compiler import CompiledRule

# A rule's scores have no unit, so the size of a step is sought between these powers of ten.
SMALLEST_POWER, LARGEST_POWER, HALVINGS = -4.0, 8.0, 6
# A usual step, if every job took one, would shuffle the jobs this much. Random order is 1.
SHUFFLE = 0.5
# Each step changes about this share of the jobs, and at least one.
CHANGED = 0.03


def step_size(forecast: Simulation, rule: CompiledRule, jobs: Ints) -> float:
    """The size of offset that reorders some of the jobs, but not all. It takes a few rollouts."""
    draws, plain = np.random.default_rng(0).normal(size=len(jobs)), forecast.probe(rule).job_spans

    def shuffle(power: float) -> float:
        run = forecast.copy()
        run.follow(JobOffsets(jobs, 10**power * draws))
        spans = run.probe(rule).job_spans
        return float(np.abs(spans - plain).sum()) if len(spans) == len(plain) else math.inf

    low, high, wanted = SMALLEST_POWER, LARGEST_POWER, SHUFFLE * shuffle(LARGEST_POWER)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if shuffle(middle) <= wanted else (low, middle)
    return float(10 ** ((low + high) / 2))


def climb(
    futures: Sequence[Simulation],
    rule: CompiledRule,
    objective: Objective,
    deadline: float,
    *,
    threads: int | None = None,
    steps: float = math.inf,
) -> JobOffsets | None:
    """The offsets with the least mean cost that are found by the deadline's `time.perf_counter`.

    It gives None if none that it tried beat the rule.

    Args:
        futures: one forecast, with different times for its work.
        steps: stop after so many. On one thread the result is then repeatable.
    """
    jobs = futures[0].unstarted_jobs()
    if len(jobs) < 2:
        return None
    size, stop, lock = step_size(futures[0], rule, jobs), threading.Event(), threading.Lock()
    best: Floats = np.zeros(len(jobs))
    least, seeds, taken = mean_key(futures, rule, None, objective), count(1), count(1)

    def search() -> None:
        nonlocal best, least
        rng = np.random.default_rng(next(seeds))
        while not stop.is_set() and time.perf_counter() < deadline and next(taken) <= steps:
            changed = rng.integers(len(jobs), size=1 + rng.poisson(CHANGED * len(jobs)))
            offsets = best.copy()
            offsets[changed] += size * rng.normal(size=len(changed))
            key = mean_key(futures, rule, JobOffsets(jobs, offsets), objective)
            with lock:
                if key < least:
                    best, least = offsets, key

    on_threads(search, threads or available_cores(), stop=stop.set)
    return JobOffsets(jobs[best != 0], best[best != 0]) if best.any() else None
