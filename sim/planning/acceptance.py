"""Spending spare time on guidance, and following it only where it should beat the rule."""

import time

from sim.kernel import FixedSequence, Guidance, JobOffsets, Simulation
from sim.model.objective import MAKESPAN, Objective
from sim.planning.annealing.cooling import ANNEALING, anneal
from sim.planning.effort import Effort, checked_budget
from sim.planning.offsets import climb
from sim.planning.problem import Layout
from sim.planning.tabu import TABU, tabu_search
from sim.planning.trials import mean_key, run_out, sampled_futures
from sim.rules.compiler import CompiledRule

# Once work is seen to stray from its planned times, guidance meets the rule on this many samples.
MOST_TRIALS, FEWEST_TRIALS = 12, 2
# The share of the time that goes to offsets: while times hold, and once they have strayed.
CLIMBING_IF_EXACT, CLIMBING_IF_STRAYED = 0.15, 0.8
# Offsets are climbed on as many samples as leave time for this many steps, within these limits.
WANTED_STEPS, MOST_SAMPLES, FEWEST_SAMPLES = 250, 12, 3
# With time for fewer rollouts than this, offsets are not sought.
FEWEST_ROLLOUTS = 30


def require_budget(budget: object) -> None:
    """Refuse what is no budget. For one above 0, have the search ready before any clock starts."""
    if checked_budget(budget):
        TABU.load()
        ANNEALING.load()


def better_guidance(
    forecast: Simulation, rule: CompiledRule, deadline: float, objective: Objective = MAKESPAN
) -> Guidance | None:
    """A sequence or offsets that are expected to cost less than the rule alone, if any are found.

    Args:
        deadline: the `time.perf_counter` by which to answer.
    """
    began, by_rule = time.perf_counter(), run_out(forecast, rule, None)
    rollout, strayed = time.perf_counter() - began, forecast.uncertainty() != (1, 0)
    kinds = 2 if objective.is_sum else 1  # Of guidance: offsets are only for sums over jobs.
    affordable = int((deadline - began) / (8 * kinds * rollout))
    trials = min(MOST_TRIALS, max(FEWEST_TRIALS, affordable)) if strayed else 0
    # A sequence is quicker to run than a rule is.
    search_until = deadline - (kinds + (1 + kinds) * trials) * rollout
    if by_rule is None or search_until - time.perf_counter() < 2 * rollout:
        return None
    offsets = _offsets(forecast, rule, objective, search_until, rollout) if kinds > 1 else None
    by_offsets = run_out(forecast, rule, offsets) if offsets else None
    sequence = _sequence(forecast, by_offsets or by_rule, objective, search_until)

    # Among equals the earlier wins, since it leaves the rule freer to react.
    candidates: list[Guidance | None] = [None, offsets] if by_offsets else [None]
    planned = mean_key([forecast], rule, sequence, objective)
    if planned < objective.key((by_offsets or by_rule).costs):
        candidates.append(sequence)
    if not trials or len(candidates) == 1:
        return candidates[-1]  # Each was better than the one before, at planned times.
    # A fixed order cannot react, so what is better on paper may be worse on the floor.
    futures = sampled_futures(forecast, range(trials))
    return min(candidates, key=lambda guidance: mean_key(futures, rule, guidance, objective))


def _sequence(
    forecast: Simulation, end: Simulation, objective: Objective, until: float
) -> FixedSequence:
    layout, effort = Layout(forecast, end), Effort(until - time.perf_counter(), by_the_clock=True)
    if objective is MAKESPAN and not forecast.needs_pools:
        return tabu_search(layout, effort)
    return anneal(layout, objective, effort)


def _offsets(
    forecast: Simulation, rule: CompiledRule, objective: Objective, until: float, rollout: float
) -> JobOffsets | None:
    """Offsets from their share of the time that is left, in which a rollout takes `rollout`."""
    now, strayed = time.perf_counter(), forecast.uncertainty() != (1, 0)
    seconds = (until - now) * (CLIMBING_IF_STRAYED if strayed else CLIMBING_IF_EXACT)
    if seconds < FEWEST_ROLLOUTS * rollout:
        return None
    futures = [forecast]
    if strayed:
        samples = min(MOST_SAMPLES, max(FEWEST_SAMPLES, int(seconds / rollout / WANTED_STEPS)))
        # Not the trials' samples, on which offsets that only fit these would look good.
        futures = sampled_futures(forecast, range(MOST_TRIALS, MOST_TRIALS + samples))
    return climb(futures, rule, objective, now + seconds)
