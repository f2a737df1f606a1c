"""What a finished rollout is remembered by."""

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
def summarise(shop: Shop, state: State, outcome: Record) -> None:
    """Fill in the costs and the measures of behaviour that `roll_out` describes."""
    tardiness = flow_time = waiting = stays = stay_squares = 0.0
    jobs = signature = 0
    for index in range(len(shop.jobs)):
        job, end_operation = shop.jobs[index], state.jobs[index].operation
        working = stay = end = 0.0
        for operation in range(job.first_operation, end_operation):
            placed = state.placements[operation]
            working += placed.end - placed.start
            end, stay = placed.end, placed.end - max(job.arrival, job.not_before)
            bits = np.float64(placed.start).view(np.int64) + placed.machine
            # Unsigned, since only then may the product overflow.
            mixed = np.uint64(signature ^ bits ^ (signature >> 29))
            signature = int(np.int64(mixed * np.uint64(0x2545F4914F6CDD1D)))
        if job.first_operation < end_operation == job.end_operation:
            flow_time += job.weight * stay
            tardiness += job.weight * max(0.0, end - job.due)
        if stay > 0:
            waiting += 1 - working / stay
            jobs, stays, stay_squares = jobs + 1, stays + stay, stay_squares + stay * stay
    outcome.makespan, outcome.signature = state.totals[0].makespan, signature
    outcome.weighted_tardiness, outcome.flow_time = tardiness, flow_time
    outcome.imbalance, outcome.waiting = _imbalance(state), waiting / max(jobs, 1)
    outcome.spread = _variation(jobs, stays, stay_squares)
