"""A dynamic scenario from a static skeleton: orders, breakdowns and uncertain times."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sim.analysis.bounds import fluid_load
from sim.calendars.closures import closed_periods
from sim.calendars.intervals import time_inside
from sim.errors import InputError, shown
from sim.model.scenario import MAX_OPERATIONS, Breakdown, Job, Operation, Scenario

MOST_ORDERS = 10
MOST_BREAKDOWNS = 3
# A larger skeleton gives each scenario a sample of its jobs, so that builds stay affordable.
MOST_FIRST_OPERATIONS = 500
_DIGITS = 6

Factors = Callable[[int], NDArray[np.float64]]


class Skeleton:
    """A shop's machines, calendars and routings. What has happened or will happen is not used."""

    def __init__(self, scenario: Scenario) -> None:
        self.name, self.machines = scenario.name, scenario.machines
        self.routings = [job.operations for job in scenario.jobs if job.operations]
        jobs = tuple(Job(id=str(n), operations=routing) for n, routing in enumerate(self.routings))
        self.scenario = scenario.model_copy(update={"jobs": jobs, "breakdowns": ()})
        named = {m for routing in self.routings for op in routing for m in op.times}
        self.used = [machine.id for machine in self.machines if machine.id in named]
        affordable = MOST_FIRST_OPERATIONS * len(jobs) // max(1, self.scenario.operation_count)
        self.size = min(len(jobs), max(affordable, len(self.used)))
        if (MOST_ORDERS + 1) * self.size * max(map(len, self.routings), default=0) > MAX_OPERATIONS:
            raise InputError(
                f"skeleton {shown(self.name)}: with {MOST_ORDERS} orders it could pass the limit "
                f"of {MAX_OPERATIONS:,} operations. Keep fewer jobs in it."
            )
        self.load = _rounded(fluid_load(self.scenario) * (self.size / max(1, len(jobs))))
        if self.load == 0:
            raise InputError(f"skeleton {shown(self.name)}: it has no work. Add jobs or remove it.")
        calendars = zip(self.machines, closed_periods(scenario), strict=True)
        self._calendars = [closed for machine, closed in calendars if machine.id in named]

    def elapsed(self, work: float) -> float:
        """The time by which the machines in use have been open for that long, on average."""
        if not any(map(len, self._calendars)):
            return work
        times = work * np.geomspace(1, 100, 400)
        opened = times - np.mean([time_inside(c, 0, times) for c in self._calendars], axis=0)
        return float(np.interp(work, opened, times))


def _rounded(value: float) -> float:
    """Short in files, and the same whatever the solver's last digits."""
    return float(f"{value:.{_DIGITS}g}")


def generate(skeleton: Skeleton, rng: np.random.Generator, *, name: str) -> Scenario:
    """The skeleton's jobs at time 0, then orders of more like them."""
    size, first = skeleton.size, skeleton.routings
    if size < len(first):
        first = [first[index] for index in np.sort(rng.permutation(len(first))[:size])]
    orders = int(rng.integers(1, MOST_ORDERS, endpoint=True))
    order_size = max(1, round(size * rng.uniform(0.2, 1)))
    horizon = skeleton.elapsed(skeleton.load * (size + orders * order_size) / size)
    arrivals = np.sort(rng.uniform(0.02, rng.uniform(0.3, 0.9), orders)) * horizon
    releases = [(0.0, routing) for routing in first] + [
        (_rounded(arrival), skeleton.routings[drawn])
        for arrival in arrivals
        for drawn in rng.integers(len(skeleton.routings), size=order_size)
    ]
    breakdowns = _breakdowns(skeleton, horizon, rng)
    factors = _uncertainty(rng)
    jobs = tuple(
        Job(id=f"J{number}", arrival=arrival, operations=_realised(routing, factors))
        for number, (arrival, routing) in enumerate(releases, start=1)
    )
    return skeleton.scenario.model_copy(
        update={"name": name, "jobs": jobs, "breakdowns": breakdowns}
    )


def static(skeleton: Skeleton, rng: np.random.Generator, *, name: str) -> Scenario:
    """A draw of the skeleton's jobs at time 0, with no events and exact times."""
    drawn = rng.integers(len(skeleton.routings), size=skeleton.size)
    jobs = tuple(
        Job(id=f"J{number}", operations=skeleton.routings[index])
        for number, index in enumerate(drawn, start=1)
    )
    return skeleton.scenario.model_copy(update={"name": name, "jobs": jobs})


def _breakdowns(
    skeleton: Skeleton, horizon: float, rng: np.random.Generator
) -> tuple[Breakdown, ...]:
    used, breakdowns = skeleton.used, []
    for index in rng.permutation(len(used))[: rng.integers(MOST_BREAKDOWNS, endpoint=True)]:
        start = rng.uniform(0.05, 0.8) * horizon
        end = start + rng.uniform(0.03, 0.15) * horizon
        breakdowns.append(Breakdown(machine=used[index], start=_rounded(start), end=_rounded(end)))
    return tuple(sorted(breakdowns, key=lambda breakdown: breakdown.start))


def _uncertainty(rng: np.random.Generator) -> Factors:
    """A source of actual-over-planned ratios: symmetric, or in a third of scenarios all late."""
    if rng.random() < 1 / 3:
        return lambda count: 1 + rng.exponential(0.1, count)
    spread = rng.uniform(0.1, 0.3)
    return lambda count: rng.triangular(1 - spread, 1, 1 + spread, count)


def _realised(routing: tuple[Operation, ...], factors: Factors) -> tuple[Operation, ...]:
    drawn = iter(factors(sum(len(operation.times) for operation in routing)).tolist())
    return tuple(
        Operation(
            times=operation.times,
            actual={m: _rounded(time * next(drawn)) for m, time in operation.times.items()},
            family=operation.family,
            step=operation.step,
        )
        for operation in routing
    )
