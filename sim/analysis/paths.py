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


class Step(NamedTuple):
    """An operation that is sure to run. `times` include its setup."""

    operation: Operation | None  # None if it is under way, when it may have overdrawn a pool.
    times: dict[str, float]
    head: float  # The earliest that it can start.
    tail: float  # The least time from its end to the last end.
    release: float  # Of its job.


def steps_of(scenario: Scenario, *, actual: bool) -> list[Step]:
    """The operations of the jobs that are never cancelled, in order of their jobs' releases."""
    cancelled = cancellations(scenario.jobs)
    kept = [job for job in scenario.jobs if job.id not in cancelled]
    ordered = [kept[position] for position in leaders_first(kept)]
    times = {
        job.id: [
            op.with_setup(op.times | op.actual if actual else op.times) for op in job.remaining
        ]
        for job in kept
    }
    fastest = {name: [min(each.values()) for each in own] for name, own in times.items()}
    heads, tails = _heads(ordered, fastest), _tails(ordered, fastest)
    steps = []
    for job in sorted(kept, key=lambda job: job.release):
        operations: list[Operation | None] = list(job.remaining)
        if job.running:
            operations[0] = None
        rows = zip(operations, times[job.id], heads[job.id], tails[job.id], strict=True)
        release = job.release
        steps += [Step(operation, own, head, tail, release) for operation, own, head, tail in rows]
    return steps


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


def _heads(jobs: list[Job], fastest: dict[str, list[float]]) -> dict[str, list[float]]:
    """For jobs that are listed leaders first, like the next."""
    heads: dict[str, list[float]] = {}
    frees: dict[str, float] = {}
    for job in jobs:
        now = max([job.release, *(frees[name] for name in job.awaited)])
        own = heads[job.id] = []
        for operation, time in zip(job.operations[job.done :], fastest[job.id], strict=True):
            own.append(now)
            now = now + time + operation.wait
        frees[job.id] = now
    return heads


def _tails(jobs: list[Job], fastest: dict[str, list[float]]) -> dict[str, list[float]]:
    tails: dict[str, list[float]] = {}
    following: dict[str, float] = {}  # Only for jobs that some operation comes after.
    for job in reversed(jobs):
        ahead, own = following.get(job.id, -math.inf), []
        operations = reversed(job.operations[job.done :])
        for operation, time in zip(operations, reversed(fastest[job.id]), strict=True):
            own.append(max(0.0, ahead + operation.wait))
            ahead = own[-1] + time
        tails[job.id] = own[::-1]
        for name in job.awaited:
            following[name] = max(following.get(name, -math.inf), ahead)
    return tails


def around_calendar(closed: Floats, now: float, work: float) -> float:
    """When work that begins now ends, if it pauses for these (periods, 2)."""
    starts, openings = closed.T
    for index in range(bisect_right(openings, now), len(starts)):
        # The allowance keeps rounding from carrying the answer across a whole period.
        if (now + work) * SAFETY <= starts[index]:
            break
        now, work = openings[index], work - max(0.0, starts[index] - now)
    return float(now + work)


def _demands(scenario: Scenario, steps: list[Step]) -> dict[str, list[tuple[float, float, float]]]:
    """For each pool, the head, length and tail of each hold that no routing avoids."""
    machines = {machine.id: set(machine.needs) for machine in scenario.machines}
    for_setups = {pool.id for pool in scenario.resources if pool.setup_only}
    demands = defaultdict(list)
    for operation, times, head, tail, _ in steps if scenario.resources else ():
        if operation is None:
            continue
        least = min(times.values())
        for name in set.intersection(*(machines[each] for each in times)).union(operation.needs):
            if held := operation.setup if name in for_setups else least:
                demands[name].append((head, held, tail + (least - held)))
    return demands


def pool_loads(scenario: Scenario) -> list[float]:
    """The planned work that a unit of each pool is sure to have."""
    demands = _demands(scenario, steps_of(scenario, actual=False) if scenario.resources else [])
    return [
        sum(held for _, held, _ in demands[pool.id]) / pool.count for pool in scenario.resources
    ]


def pool_bound(scenario: Scenario, steps: list[Step]) -> float:
    """The earliest that all can end, given the work that each pool is sure to have."""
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
