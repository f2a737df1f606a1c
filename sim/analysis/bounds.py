"""Lower bounds on the makespan. They know the future, so no decision may use them.

Take any price for each machine's time, and any moment. The jobs released from then on need at
least their cheapest priced work, and the machines must be open long enough to supply it. That
holds whatever the prices, so the bound is valid however they were found; a linear programme
finds the prices that make it tightest.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from heapq import nlargest
from itertools import chain

import highspy
import numpy as np
from numpy.typing import NDArray

from sim.analysis.paths import SAFETY, Steps, around_calendar, pool_bound, steps_of
from sim.calendars.closures import closed_periods, with_breakdowns
from sim.calendars.intervals import Floats, time_inside
from sim.model.links import cancellations
from sim.model.scenario import Job, Scenario

Ints = NDArray[np.int64]

# Prices come from an even sample of the operations when there are more pairs than this.
MAX_PRICED_PAIRS = 4_000
MAX_PROGRAMMES = 4
MAX_WALKED_JOBS = 50


@dataclass(frozen=True)
class _Work:
    """(operation, machine) pairs, with the operations in order of their job's release."""

    operation: Ints
    machine: Ints
    time: Floats
    head: Floats  # The earliest that the pair's operation can start.
    tail: Floats  # The least time that must follow it.
    release: Floats

    @property
    def firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self.operation, prepend=-1))

    def where(self, keep: NDArray[np.bool_]) -> "_Work":
        return _Work(**{name: column[keep] for name, column in vars(self).items()})

    def cheapest(self, prices: Floats) -> Floats:
        return np.minimum.reduceat(self.time * prices[self.machine], self.firsts)


def fluid_load(scenario: Scenario) -> float:
    """The smallest largest load when planned work and setups may be split freely among machines."""
    work = _work(scenario, steps_of(scenario, actual=False))
    if not work.time.any():
        return 0.0
    return float(work.cheapest(_prices(work, np.zeros(len(scenario.machines)))).sum())


def lower_bound(scenario: Scenario) -> float:
    """A time before which no feasible schedule can end. Cancelled jobs are left out."""
    steps = steps_of(scenario, actual=True)
    work = _work(scenario, steps)
    if not len(work.time):
        return 0.0
    calendars = closed_periods(scenario)
    downtime, ever_closed = with_breakdowns(scenario, calendars), any(map(len, calendars))

    bound = float(np.minimum.reduceat(work.head + work.time + work.tail, work.firsts).max())
    bound = max(bound, pool_bound(scenario, steps))
    if ever_closed:
        bound = max(bound, _longest_job(scenario, calendars))
    releases = work.release[work.firsts]
    moment, tried = releases[0], set()
    for _ in range(MAX_PROGRAMMES):
        later = work.where(work.release >= moment)
        if not later.time.any():
            break
        supply = _Supply(later, downtime)
        forced = np.zeros(len(downtime))
        if any(machine.changeover for machine in scenario.machines):
            forced = _forced_changeovers(scenario, moment)
        even = np.full(len(downtime), 1 / len(downtime))
        evenly = later.cheapest(even).sum()
        horizon = max(bound, moment + evenly)
        if ever_closed:
            horizon = max(horizon, supply.reaches(evenly, even))
        lost = horizon - supply.by(horizon) + forced
        if (key := (moment, *np.round(lost / (horizon or 1), 4))) in tried:
            break
        tried.add(key)
        prices = _prices(later, lost)
        bound = max(bound, supply.reaches(later.cheapest(prices).sum() + prices @ forced, prices))
        # The same prices tell roughly which moment is worth a programme of its own.
        needs = np.cumsum(work.cheapest(prices)[::-1])[::-1]
        stopped = sum(
            price * time_inside(periods, releases, bound)
            for price, periods in zip(prices, downtime, strict=True)
            if price and len(periods)
        )
        moment = releases[np.argmax(releases + needs + stopped)]
    return _rounded_down(bound)


def _rounded_down(bound: float) -> float:
    whole = round(bound)
    return float(whole) if 0 <= bound - whole <= bound * (1 - SAFETY) else float(bound * SAFETY)


def _work(scenario: Scenario, steps: Steps) -> _Work:
    position = {machine.id: index for index, machine in enumerate(scenario.machines)}
    counts = np.array(list(map(len, steps.times)), np.int64)
    return _Work(
        np.repeat(np.arange(len(counts)), counts),
        np.fromiter(map(position.__getitem__, chain.from_iterable(steps.times)), np.int64),
        np.fromiter(chain.from_iterable(times.values() for times in steps.times), np.float64),
        *(np.repeat(column, counts) for column in (steps.heads, steps.tails, steps.releases)),
    )


def _longest_job(scenario: Scenario, calendars: list[Floats]) -> float:
    """The latest that any of the longest jobs would end if it had the machines to itself."""
    closed = {machine.id: c for machine, c in zip(scenario.machines, calendars, strict=True)}

    def ends(job: Job, on: Callable[[str, float, float], float]) -> float:
        now, wait = job.release, 0.0
        for operation in job.remaining:
            times = operation.with_setup(operation.times | operation.actual)
            now = min(on(machine, now + wait, time) for machine, time in times.items())
            wait = operation.wait
        return now

    cancelled = cancellations(scenario.jobs)
    jobs = [job for job in scenario.jobs if job.id not in cancelled and job.remaining]
    longest = nlargest(MAX_WALKED_JOBS, jobs, key=lambda j: ends(j, lambda _, now, t: now + t))
    return max(ends(job, lambda m, now, t: around_calendar(closed[m], now, t)) for job in longest)


def _forced_changeovers(scenario: Scenario, moment: float) -> Floats:
    """(machines,) changeover time that the jobs released from a moment on cannot avoid.

    A machine must change to each family that has work for it alone, but for the first of them.
    """
    possible: dict[str, set[str]] = {
        m.id: {m.family} if m.family else set() for m in scenario.machines
    }
    needed: dict[str, set[str]] = {machine.id: set() for machine in scenario.machines}
    cancelled = cancellations(scenario.jobs)
    for job in scenario.jobs:
        counts = job.id not in cancelled and job.release >= moment
        for operation in job.remaining:
            for name in operation.times if operation.family else ():
                possible[name].add(str(operation.family))
                if counts and len(operation.times) == 1:
                    needed[name].add(str(operation.family))
    forced = []
    for machine in scenario.machines:
        olds = possible[machine.id]
        costs = [
            min((machine.changeover_time(old, new) for old in olds if old != new), default=0.0)
            if isinstance(machine.changeover, dict)
            else machine.changeover
            for new in needed[machine.id]
        ]
        forced.append(sum(sorted(costs)[:-1]))
    return np.array(forced)


class _Supply:
    """The time that each machine can give to some work, if all is to end by a deadline."""

    def __init__(self, work: _Work, downtime: list[Floats]) -> None:
        self.head, self.tail = np.full((2, len(downtime)), np.inf)
        np.minimum.at(self.head, work.machine, work.head)
        np.minimum.at(self.tail, work.machine, work.tail)
        # Machines that share a calendar are asked about together.
        sharing = defaultdict(list)
        for machine in np.unique(work.machine):
            if len(downtime[machine]):
                sharing[id(downtime[machine])].append(machine)
        self.stopping = [(np.array(group), downtime[group[0]]) for group in sharing.values()]

    def by(self, deadline: float) -> Floats:
        hours: Floats = np.maximum(0.0, deadline - self.tail - self.head)
        for group, periods in self.stopping:
            near = periods[: np.searchsorted(periods[:, 0], deadline)]
            hours[group] -= time_inside(near, self.head[group], deadline - self.tail[group])
        return hours

    def reaches(self, need: float, prices: Floats) -> float:
        """The earliest deadline by which the priced supply meets the need."""
        # Asking for a hair less keeps rounding from carrying the answer across a whole stop.
        need *= 1 - 1e-9 * bool(self.stopping)
        if need <= 0:
            return 0.0
        low, high = 0.0, need
        while prices @ self.by(high) < need:
            low, high = high, 2 * high
        for _ in range(56):
            middle = (low + high) / 2
            low, high = (middle, high) if prices @ self.by(middle) < need else (low, middle)
        return high


def _prices(work: _Work, lost: Floats) -> Floats:
    """Prices that sum to 1: the duals of splitting the work so that the last machine ends soonest.

    Args:
        lost: (machines,) time that each machine cannot give.
    """
    stride = -(-len(work.time) // MAX_PRICED_PAIRS)
    scale = work.time.max()
    used = np.unique(work.machine)
    if stride > 1:
        chosen = np.random.default_rng(0).random(work.operation[-1] + 1) < 1 / stride
        chosen[work.operation[0]] = True
        work = work.where(chosen[work.operation])
    duals = _machine_duals(
        np.unique(work.operation, return_inverse=True)[1],
        np.searchsorted(used, work.machine),
        work.time * stride / scale,
        (lost[used] - lost[used].min()) / scale,
    )
    prices = np.zeros(len(lost))
    prices[used] = duals / duals.sum() if duals.any() else 1 / len(used)
    return prices


def _machine_duals(operation: Ints, machine: Ints, time: Floats, lost: Floats) -> Floats:
    """Columns are each pair's fraction, then the end time. Rows are machines, then operations."""
    pairs, machines, operations = len(time), len(lost), int(operation[-1]) + 1
    programme = highspy.HighsLp()
    programme.num_col_, programme.num_row_ = pairs + 1, machines + operations
    programme.col_cost_ = np.append(np.zeros(pairs), 1.0)
    programme.col_lower_, programme.col_upper_ = [0.0] * (pairs + 1), [np.inf] * (pairs + 1)
    programme.row_lower_ = [-np.inf] * machines + [1.0] * operations
    programme.row_upper_ = [*-lost, *[1.0] * operations]
    matrix = programme.a_matrix_
    matrix.start_ = [*range(0, 2 * pairs + 1, 2), 2 * pairs + machines]
    matrix.index_ = [*np.column_stack([machine, machines + operation]).flat, *range(machines)]
    matrix.value_ = [*np.column_stack([time, np.ones(pairs)]).flat, *[-1.0] * machines]
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "ipm")
    solver.passModel(programme)
    solver.run()
    solution = solver.getSolution()
    duals = -np.array(solution.row_dual[:machines]) if solution.dual_valid else np.zeros(machines)
    return np.maximum(0.0, np.nan_to_num(duals))
