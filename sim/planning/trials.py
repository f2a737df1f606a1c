"""Trying guidance out on a forecast, and on futures that are drawn round it."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from sim.kernel import Guidance, Simulation
from sim.model.objective import Objective
from sim.rules.compiler import CompiledRule


def run_out(future: Simulation, rule: CompiledRule, guidance: Guidance | None) -> Simulation | None:
    """A copy that has run to the end, or None if the rule or the guidance failed."""
    run = future.copy()
    run.follow(guidance)
    return run if run.advance(rule, pause=False) == "finished" else None


def mean_key(
    futures: Sequence[Simulation],
    rule: CompiledRule,
    guidance: Guidance | None,
    objective: Objective,
) -> tuple[float, float]:
    """The mean of the objective's key over some futures. It is infinite if any run fails."""
    cost = tie_break = 0.0
    for future in futures:
        if (run := run_out(future, rule, guidance)) is None:
            return math.inf, math.inf
        key = objective.key(run.costs)
        cost, tie_break = cost + key[0], tie_break + key[1]
    return cost / len(futures), tie_break / len(futures)


def sampled_futures(forecast: Simulation, seeds: Iterable[int]) -> list[Simulation]:
    """The forecast with times that stray from the plan as much as finished work has."""
    times, (pace, spread) = forecast.planned_times, forecast.uncertainty()
    # Each has a generator of its own, so that jobs which have not arrived shift no draw.
    generators = map(np.random.default_rng, seeds)
    factors = (pace * rng.lognormal(-(spread**2) / 2, spread, len(times)) for rng in generators)
    return [forecast.with_actual_times(times * each) for each in factors]
