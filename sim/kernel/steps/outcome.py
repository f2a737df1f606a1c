"""What a finished rollout is remembered by."""

import numpy as np

from sim.kernel.arrays import Shop, State
from sim.native.jit import step
from sim.native.records import Record


@step
def _imbalance(state: State) -> float:
    """Coefficient of variation of the machines' working time."""
    total = squares = 0.0
    for index in range(len(state.machines)):
        total += state.machines[index].work_done
        squares += state.machines[index].work_done ** 2
    if total == 0:
        return 0.0
    return float(np.sqrt(max(0.0, len(state.machines) * squares / total**2 - 1)))


@step
def summarise(shop: Shop, state: State, outcome: Record) -> None:
    """Makespan, load imbalance, mean share of a job's stay spent waiting, and a hash of starts."""
    waiting, jobs, signature = 0.0, 0, 0
    for index in range(len(shop.jobs)):
        job = shop.jobs[index]
        working = stay = 0.0
        for operation in range(job.first_operation, state.jobs[index].operation):
            placed = state.placements[operation]
            working += placed.end - placed.start
            stay = placed.end - max(job.arrival, job.not_before)
            bits = np.float64(placed.start).view(np.int64) + placed.machine
            signature = (signature ^ bits ^ (signature >> 29)) * 0x2545F4914F6CDD1D
        if stay > 0:
            waiting += 1 - working / stay
            jobs += 1
    outcome.makespan, outcome.signature = state.totals[0].makespan, signature
    outcome.imbalance, outcome.waiting = _imbalance(state), waiting / max(jobs, 1)
