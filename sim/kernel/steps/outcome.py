"""The costs of a finished rollout, and measures of its behaviour."""

import numpy as np

from sim.kernel.arrays import Shop, State
from sim.native.jit import step
from sim.native.records import Record


@step
def _variation(count: int, total: float, squares: float) -> float:
    """The coefficient of variation of some values, from their sum and the sum of their squares."""
    if total == 0:
        return 0.0
    return float(np.sqrt(max(0.0, count * squares / total**2 - 1)))


@step
def _imbalance(state: State) -> float:
    total = squares = 0.0
    for index in range(len(state.machines)):
        total += state.machines[index].work_done
        squares += state.machines[index].work_done ** 2
    return _variation(len(state.machines), total, squares)


@step
def _total_cost(shop: Shop, state: State, tariff: Record) -> float:
    """What the jobs that ran to their end cost under a tariff."""
    # Work of a job that was cut short, or has left the arrays, still puts off the last end.
    is_last_end = not (tariff.is_sum or tariff.from_release or tariff.from_due)
    total = state.totals[0].makespan if is_last_end else 0.0
    for index in range(len(shop.jobs)):
        job = shop.jobs[index]
        if not job.first_operation < state.jobs[index].operation == job.end_operation:
            continue
        mark = max(job.arrival, job.not_before) if tariff.from_release else 0.0
        over = state.placements[job.end_operation - 1].end - (job.due if tariff.from_due else mark)
        weight = job.weight if tariff.is_sum else 1.0
        cost = weight * tariff.fee + weight / tariff.unit * over if over > 0 else 0.0
        total = total + cost if tariff.is_sum else max(total, cost)
    return float(total)


@step
def summarise(shop: Shop, state: State, outcome: Record) -> None:
    """Fill in the costs and the measures of behaviour that `roll_out` describes."""
    for index in range(len(shop.tariffs)):
        outcome.costs[index] = _total_cost(shop, state, shop.tariffs[index])
    waiting = stays = stay_squares = 0.0
    jobs = signature = 0
    for index in range(len(shop.jobs)):
        job, end_operation = shop.jobs[index], state.jobs[index].operation
        working = stay = 0.0
        for operation in range(job.first_operation, end_operation):
            placed = state.placements[operation]
            working += placed.end - placed.start
            stay = placed.end - max(job.arrival, job.not_before)
            bits = np.float64(placed.start).view(np.int64) + placed.machine
            # Unsigned, since only then may the product overflow.
            mixed = np.uint64(signature ^ bits ^ (signature >> 29))
            signature = int(np.int64(mixed * np.uint64(0x2545F4914F6CDD1D)))
        if stay > 0:
            waiting += 1 - working / stay
            jobs, stays, stay_squares = jobs + 1, stays + stay, stay_squares + stay * stay
    outcome.signature = signature
    outcome.imbalance, outcome.waiting = _imbalance(state), waiting / max(jobs, 1)
    outcome.spread = _variation(jobs, stays, stay_squares)
