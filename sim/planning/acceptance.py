"""Spending spare time on a plan, and following it only where it should beat the rule."""

import math
import time
from numbers import Real

import numpy as np

from sim.errors import InputError, shown
from sim.kernel import FixedSequence, Simulation
from sim.model.objective import MAKESPAN, Objective
from sim.native.records import Floats
from sim.planning.improve import SEARCH, improve
from sim.rules.compiler import CompiledRule

MAX_BUDGET = 3600
# Once work is seen to stray from its planned times, a plan meets the rule on this many samples.
MOST_TRIALS, FEWEST_TRIALS = 12, 2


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


def better_sequence(
    forecast: Simulation, rule: CompiledRule, deadline: float, objective: Objective = MAKESPAN
) -> FixedSequence | None:
    """A sequence that is expected to end sooner than the rule would, if one is found.

    Args:
        deadline: the `time.perf_counter` by which to answer.
    """
    began, by_rule = time.perf_counter(), _run(forecast, rule, None)
    rollout, (pace, spread) = time.perf_counter() - began, forecast.uncertainty()
    affordable = int((deadline - began) / (8 * rollout))
    trials = min(MOST_TRIALS, max(FEWEST_TRIALS, affordable)) if pace != 1 or spread else 0
    # A sequence is quicker to run than a rule is.
    search_until = deadline - (1 + 2 * trials) * rollout
    if by_rule is None or search_until - time.perf_counter() < 2 * rollout:
        return None
    sequence = improve(forecast, by_rule, search_until)

    def gain(actual: Floats) -> float:
        sampled = forecast.with_actual_times(actual)
        ruled, planned = (_run(sampled, rule, each) for each in (None, sequence))
        return (
            objective.cost(ruled.costs) - objective.cost(planned.costs)
            if ruled and planned
            else -math.inf
        )

    by_sequence = _run(forecast, rule, sequence)
    if by_sequence is None or objective.key(by_sequence.costs) >= objective.key(by_rule.costs):
        return None
    # A fixed order cannot react, so a plan that is better on paper may be worse on the floor.
    # Each trial has a generator of its own, so that jobs which have not arrived shift no draw.
    times, generators = forecast.planned_times, map(np.random.default_rng, range(trials))
    factors = (pace * rng.lognormal(-(spread**2) / 2, spread, len(times)) for rng in generators)
    return sequence if not trials or sum(gain(times * f) for f in factors) > 0 else None


def _run(
    forecast: Simulation, rule: CompiledRule, sequence: FixedSequence | None
) -> Simulation | None:
    run = forecast.copy()
    run.follow(sequence)
    return run if run.advance(rule, pause=False) == "finished" else None
