"""When each job would end in many futures, in which work strays and machines break."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Future, State
from sim.kernel.scenario_events import EventRow, event, in_order
from sim.kernel.simulation import Simulation
from sim.native.records import Floats
from sim.native.threads import available_cores, on_threads
from sim.rules.compiler import CompiledRule

# The deviation of the logarithm of a repair's length.
REPAIR_SPREAD = 0.5
# A running operation's length is drawn this often, until one is longer than it has run.
_TRIES = 8
# A machine breaks at most this often in a future, and once more for so many operations. Work takes
# far less time than that, so only a plan that stands still for years is spared any breakdowns.
_MOST_STOPS, _OPERATIONS_PER_FURTHER_STOP = 100, 20


class Hazards(NamedTuple):
    """How a floor strays from its plan."""

    pace: float  # The mean of actual over planned time.
    spread: float  # Its deviation.
    time_to_failure: float  # The mean, for one machine.
    repair: float  # The mean length.


def sampled_ends(
    forecast: Simulation,
    rule: CompiledRule,
    hazards: Hazards,
    *,
    futures: int,
    until: float,
    before_each: Callable[[], None] = lambda: None,
) -> Floats:
    """(futures, jobs) ends. They are NaN for a job that does not end, or where the rule fails.

    The same forecast always gets the same futures.

    Args:
        until: no machine breaks later than this.
        before_each: called before each future. It may end the work by raising.
    """
    stops = _MOST_STOPS + len(forecast.state.placements) / _OPERATIONS_PER_FURTHER_STOP
    until = min(until, forecast.now + stops * hazards.time_to_failure)
    ends, numbers = np.full((futures, len(forecast.state.jobs)), np.nan), count()

    def work() -> None:
        run = forecast.copy()
        while (number := next(numbers)) < futures:
            before_each()
            rng, run.state = np.random.default_rng(number), forecast.state.copy()
            _draw_running_work(run.state, hazards, rng)
            events = _draw_stops(forecast, hazards, until, rng)
            times = forecast.planned_times * _factors(hazards, rng, len(forecast.planned_times))
            run.future = Future(in_order(events), times, 0)
            if run.advance(rule, pause=False) == "finished":
                ends[number] = run.job_ends()

    on_threads(work, min(futures, available_cores()), stop=lambda: None)
    return ends


def _factors(hazards: Hazards, rng: np.random.Generator, shape: int | tuple[int, int]) -> Floats:
    sigma = np.sqrt(np.log1p((hazards.spread / hazards.pace) ** 2))
    factors: Floats = hazards.pace * np.exp(sigma * rng.standard_normal(shape) - sigma**2 / 2)
    return factors


def _draw_running_work(state: State, hazards: Hazards, rng: np.random.Generator) -> None:
    machines, now = state.machines, state.totals[0]["now"]
    worked = machines["worked"] + np.where(machines["stopped"], 0, now - machines["resumed_at"])
    lefts = machines["planned"] * _factors(hazards, rng, (_TRIES, len(machines))) - worked
    left = lefts[(lefts > 0).argmax(axis=0), np.arange(len(machines))].clip(min=0)
    working = (machines["job"] >= 0) & ~machines["stopped"]
    machines["actual_end"], machines["actual_left"] = np.where(working, now + left, np.inf), left


def _draw_stops(
    forecast: Simulation, hazards: Hazards, until: float, rng: np.random.Generator
) -> list[EventRow]:
    """The forecast's events, with its repairs sooner or later than expected, and new breakdowns."""

    def about(length: float) -> float:
        return length * rng.lognormal(-(REPAIR_SPREAD**2) / 2, REPAIR_SPREAD)

    now, events = forecast.now, list[EventRow]()
    up_at = np.full(len(forecast.state.machines), now)
    for time, back_at, kind, job, machine in forecast.future.events.tolist():
        if kind == arrays.REPAIR:
            time = up_at[machine] = now + about(time - now)
        events.append((time, back_at, kind, job, machine))
    breaks_at = up_at + rng.exponential(hazards.time_to_failure, len(up_at))
    for machine in np.flatnonzero(breaks_at < until).tolist():
        start = breaks_at[machine]
        while start < until:
            end = start + about(hazards.repair)
            events.append(event(start, arrays.BREAKDOWN, machine=machine, back_at=end))
            events.append(event(end, arrays.REPAIR, machine=machine))
            start = end + rng.exponential(hazards.time_to_failure)
    return events
