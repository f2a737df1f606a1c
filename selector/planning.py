"""Spending spare time on a plan, and following it only where it should beat the rule."""

import math
import time
from numbers import Real

import numpy as np

from sim.errors import InputError, shown
from sim.kernel import Simulation
from sim.kernel.arrays import NO_COURSE, Floats, Records
from sim.rules.compiler import CompiledRule
from sim.search import improve
from sim.search.improve import SEARCH

MAX_BUDGET = 3600
# Futures on which a plan is set against the rule, once actual times are seen to differ from plan.
MOST_FUTURES, FEWEST_FUTURES = 12, 2
_EXACT = 1e-6


def require_budget(budget: object) -> None:
    """Refuse what is no budget. For one above 0, have the search ready before any clock starts."""
    if (
        isinstance(budget, bool)
        or not isinstance(budget, Real)
        or not 0 <= float(budget) <= MAX_BUDGET
    ):
        raise InputError(f"budget is {shown(budget)}. Give seconds, from 0 to {MAX_BUDGET}.")
    if budget:
        SEARCH.load()


def better_course(forecast: Simulation, rule: CompiledRule, deadline: float) -> Records:
    """A course that is expected to end sooner than the rule would, or else an empty one.

    Args:
        deadline: the `time.perf_counter` by which to answer.
    """
    began, by_rule = time.perf_counter(), _run(forecast, rule, NO_COURSE)
    rollout, (pace, spread) = time.perf_counter() - began, _uncertainty(forecast)
    affordable = int((deadline - began) / (8 * rollout))
    futures = min(MOST_FUTURES, max(FEWEST_FUTURES, affordable)) if pace != 1 or spread else 0
    # A course is quicker to run than a rule is.
    search_until = deadline - (1 + 2 * futures) * rollout
    if by_rule is None or search_until - time.perf_counter() < 2 * rollout:
        return NO_COURSE
    course = improve(forecast, by_rule, search_until)

    def gain(actual: Floats) -> float:
        ruled, planned = (_run(forecast, rule, each, actual) for each in (NO_COURSE, course))
        return ruled.makespan - planned.makespan if ruled and planned else -math.inf

    by_course = _run(forecast, rule, course)
    if by_course is None or by_course.makespan >= by_rule.makespan:
        return NO_COURSE
    # A fixed order cannot react, so a plan that is better on paper may be worse on the floor.
    # Each has a generator of its own, so that jobs which have not arrived shift no draw.
    times, generators = forecast.packed.planned, map(np.random.default_rng, range(futures))
    factors = (pace * rng.lognormal(-(spread**2) / 2, spread, len(times)) for rng in generators)
    return course if not futures or sum(gain(times * f) for f in factors) > 0 else NO_COURSE


def _run(
    forecast: Simulation, rule: CompiledRule, course: Records, actual: Floats | None = None
) -> Simulation | None:
    run = forecast.copy()
    run.follow(course)
    if actual is not None:
        run.future = run.future._replace(actual=actual)
    return run if run.advance(rule, pause=False) == "finished" else None


def _uncertainty(forecast: Simulation) -> tuple[float, float]:
    """The mean and the deviation of actual over planned time, in the work finished so far."""
    totals, machines = forecast.state.shop[0], forecast.state.machines
    if (
        totals["error_squares"] <= _EXACT**2 * totals["planned_squares"]
        or not totals["planned_squares"]
    ):
        return 1.0, 0.0
    pace = float(machines["work_done"].sum() / machines["planned_done"].sum())
    variance = totals["error_squares"] / totals["planned_squares"] - (pace - 1) ** 2
    return pace, min(1.0, math.sqrt(max(0.0, variance)))
