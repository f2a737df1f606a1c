"""Choosing a plan: some are judged on shared futures, and the best is improved by search.

Much of a rollout's cost is luck, and the best of several has had the most. So what comes of this
replaces the favourite only if it also wins on futures that it was not chosen on.
"""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from sim.kernel import Futures, Guidance, Simulation
from sim.model.objective import Objective
from sim.native.records import Floats
from sim.planning.effort import Effort
from sim.planning.search import improvements
from sim.planning.trials import Plan, best_of, keys_on, run_out

# Orders come and machines break for this share of the time that the known work takes.
HORIZON = 0.5
# A future gets at most a job for each operation in so many, or else this many jobs.
OPERATIONS_PER_NEW_JOB, FEW_JOBS = 6, 20
# The shares of an effort that the two rounds of trials may take, and their futures at most.
SHARED_SHARE, FRESH_SHARE, MOST_SHARED, MOST_FRESH = 0.45, 0.4, 6, 12
# The search sees so many of the shared futures.
SEARCHED_FUTURES = 3
# A challenger must lead by so many standard errors.
LEAD = 1.5
# The work of drawing a future: once, and for each of its operations.
DRAW_SECONDS, DRAWN_OPERATION_SECONDS = 8e-4, 6e-7


class Verdict(NamedTuple):
    """The position of the plan whose rule is to be used, and the guidance to follow with it.

    It `is_proven` if it has beaten the favourite on futures that were sampled.
    """

    position: int
    guidance: Guidance | None
    is_proven: bool = False


def look_ahead(
    futures: Futures,
    plans: Sequence[Plan],
    objective: Objective,
    effort: Effort,
    *,
    most_search: float = math.inf,
) -> Verdict:
    """The plan to follow. Counted effort is overdrawn if it cannot pay for the fewest trials.

    Args:
        plans: the favourite, and then its rivals.
        most_search: the seconds of the effort that the search may have.
    """
    forecast, favourite, before = futures.forecast, Verdict(0, plans[0].guidance), effort.spent
    expected = run_out(forecast, plans[0], effort) or forecast
    rollout = effort.spent - before
    if effort.by_the_clock and effort.left * effort.lanes < (len(plans) + 4) * rollout:
        return favourite
    until = forecast.now + HORIZON * max(0.0, expected.makespan - forecast.now)
    most_jobs = max(FEW_JOBS, forecast.unstarted_operations // OPERATIONS_PER_NEW_JOB)
    numbers, whole = count(), effort.left * effort.lanes

    def drawn(size: int) -> list[Simulation]:
        some = [futures.draw(next(numbers), until, most_jobs=most_jobs) for _ in range(size)]
        for each in some:
            effort.spend(DRAW_SECONDS + DRAWN_OPERATION_SECONDS * len(each.planned_times))
        return some

    trial = rollout * (2 if futures.expects_orders else 1)
    shared = []
    if not futures.are_certain:
        shared = drawn(_within(SHARED_SHARE * whole / (trial * len(plans)), 1, MOST_SHARED))
    leader = 0
    if len(plans) > 1:
        leader = best_of(keys_on(shared or [forecast], plans, objective, effort))

    fresh = _within(FRESH_SHARE * whole / (3 * trial), 2, MOST_FRESH) if shared else 1
    spare = min(most_search, effort.left - 4 * fresh * trial / effort.lanes)
    searching = effort.part(spare / effort.left if spare > 0 else 0.0)
    samples = shared[:SEARCHED_FUTURES]
    found = improvements(forecast, samples, plans[leader], objective, searching, rollout=trial)
    challengers = [plans[leader]] * bool(leader) + found
    if not challengers:
        return favourite
    keys = keys_on(
        drawn(fresh) if shared else [forecast], [plans[0], *challengers], objective, effort
    )
    winner = best_of(keys)
    if not winner or (shared and not _leads_clearly(keys[winner, :, 0], keys[0, :, 0])):
        return favourite
    return Verdict(leader, challengers[winner - 1].guidance, is_proven=bool(shared))


def _within(affordable: float, fewest: int, most: int) -> int:
    return max(fewest, int(min(most, affordable)))


def _leads_clearly(costs: Floats, others: Floats) -> bool:
    """Whether some finite costs lie below others of the same futures by more than luck explains."""
    if not np.isfinite(others).all():
        return True
    gains = others - costs
    return bool(gains.mean() > LEAD * gains.std(ddof=1) / math.sqrt(len(gains)))
