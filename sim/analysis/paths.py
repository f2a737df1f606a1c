"""The least time before and after each operation, and what that asks of the pools.

These serve the lower bounds, so they know the future too.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sim.calendars.closures import pool_closed_periods
from sim.calendars.intervals import Floats
from sim.model.links import cancellations, leaders_first
from sim.model.scenario import Job, Operation, Scenario

# Keeps rounding error from lifting a bound above a makespan that meets it.
SAFETY = 1 - 1e-12


class Steps(NamedTuple):
    """The operations that are sure to run, in order of their jobs' releases."""

    operations: list[Operation | None]  # None if under way, when it may have overdrawn a pool.
    times: list[dict[str, float]]  # With the setup.
    heads: list[float]  # The earliest that each can start.
    tails: list[float]  # The least time from its end to the last end.
    releases: list[float]  # Of its job.


def steps_of(scenario: Scenario, *, actual: bool) -> Steps:
    """Those of the jobs that are never cancelled."""
    cancelled = cancellations(scenario.jobs)
    jobs = sorted(
        (job for job in scenario.jobs if job.id not in cancelled), key=lambda j: j.release
    )
    steps, spans = Steps([], [], [], [], []), []
    for job in jobs:
        own = job.remaining
        spans.append(range(len(steps.times), len(steps.times) + len(own)))
        steps.operations.extend([None, *own[1:]] if job.running else own)
        steps.times.extend(
            [op.with_setup(op.times | op.actual if actual else op.times) for op in own]
        )
        steps.releases.extend([job.release] * len(own))
    fastest = [min(times.values()) for times in steps.times]
    waits = [operation.wait for job in jobs for operation in job.operations[job.done :]]
    heads, tails, order = [0.0] * len(waits), [0.0] * len(waits), leaders_first(jobs)

    frees: dict[str, float] = {}
    for position in order:
        job = jobs[position]
        now = max([job.release, *(frees[name] for name in job.awaited)])
        for index in spans[position]:
            heads[index], now = now, now + fastest[index] + waits[index]
        frees[job.id] = now

    following: dict[str, float] = {}  # Only for jobs that some operation comes after.
    for position in reversed(order):
        ahead = following.get(jobs[position].id, -math.inf)
        for index in reversed(spans[position]):
            tails[index] = tail = ahead + waits[index] if ahead >= 0 else 0.0
            ahead = tail + fastest[index]
        for name in jobs[position].awaited:
            following[name] = max(following.get(name, -math.inf), ahead)
    return steps._replace(heads=heads, tails=tails)


def lead_times(jobs: Sequence[Job]) -> dict[str, float]:
    """For each job, the mean work and the waits on the longest path to its end."""
    times = {job.id: [operation.mean_time for operation in job.remaining] for job in jobs}
    found: dict[str, float] = {}
    frees: dict[str, float] = {}
    for job in (jobs[position] for position in leaders_first(jobs)):
        waits = [operation.wait for operation in job.remaining] or [0.0]
        before = max((frees[name] for name in job.awaited), default=0.0)
        found[job.id] = before + sum(times[job.id]) + sum(waits[:-1])
        frees[job.id] = found[job.id] + waits[-1]
    return found


def around_calendar(closed: Floats, now: float, work: float) -> float:
    """When work that begins now ends, if it pauses for these (periods, 2)."""
    starts, openings = closed.T
    for index in range(bisect_right(openings, now), len(starts)):
        # The allowance keeps rounding from carrying the answer across a whole period.
        if (now + work) * SAFETY <= starts[index]:
            break
        now, work = openings[index], work - max(0.0, starts[index] - now)
    return float(now + work)


def _demands(scenario: Scenario, steps: Steps) -> dict[str, list[tuple[float, float, float]]]:
    """For each pool, the head, length and tail of each hold that no routing avoids."""
    machines = {machine.id: set(machine.needs) for machine in scenario.machines}
    for_setups = {pool.id for pool in scenario.resources if pool.setup_only}
    demands = defaultdict(list)
    for operation, times, head, tail, _ in zip(*steps, strict=True):
        if operation is None:
            continue
        least = min(times.values())
        for name in set.intersection(*(machines[each] for each in times)).union(operation.needs):
            if held := operation.setup if name in for_setups else least:
                demands[name].append((head, held, tail + (least - held)))
    return demands


def pool_loads(scenario: Scenario) -> list[float]:
    """The planned work that a unit of each pool is sure to have."""
    if not scenario.resources:
        return []
    demands = _demands(scenario, steps_of(scenario, actual=False))
    return [
        sum(held for _, held, _ in demands[pool.id]) / pool.count for pool in scenario.resources
    ]


def pool_bound(scenario: Scenario, steps: Steps) -> float:
    """The earliest that all can end, given the work that each pool is sure to have."""
    if not scenario.resources:
        return 0.0
    demands, bound = _demands(scenario, steps), 0.0
    for pool, closed in zip(scenario.resources, pool_closed_periods(scenario), strict=True):
        # The work from each head on must be shared among the units. The worst is walked in full.
        work, least_tail, worst = 0.0, math.inf, (0.0, 0.0, 0.0)
        for head, held, tail in sorted(demands[pool.id], reverse=True):
            work, least_tail = work + held / pool.count, min(least_tail, tail)
            worst = max(worst, (head, work, least_tail), key=sum)
        for head, share, tail in worst, (min(demands[pool.id], default=worst)[0], work, least_tail):
            if share:
                bound = max(bound, around_calendar(closed, head, share) + tail)
    return bound
