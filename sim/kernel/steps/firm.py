"""Starting firm work. A machine that has any takes nothing else, and waits for it if need be."""

import numpy as np

from sim.kernel.arrays import Call, State
from sim.kernel.steps.floor import start
from sim.kernel.steps.pools import pools_allow
from sim.native.jit import step


@step
def is_firm(state: State, operation: int) -> bool:
    """Whether an operation that has not started is kept for a machine."""
    return bool(state.placements[operation].machine >= 0)


@step
def start_firm_work(call: Call, state: State) -> None:
    """Start each idle machine's next firm operation, if it is ready."""
    while True:
        chosen, pair, soonest = -1, -1, np.inf
        for index in range(len(state.machines)):
            machine = state.machines[index]
            if machine.busy or machine.firm_left == 0:
                continue
            for slot in range(machine.first_queued, machine.end_queued):
                job, p = state.queues[slot].job, state.queues[slot].pair
                kept = state.placements[state.jobs[job].operation]
                is_next = kept.machine == index and kept.rank == machine.firm_left
                if not (is_next and kept.start < soonest):
                    continue
                if not len(state.pools) or pools_allow(call.shop, state, state.jobs[job], p):
                    chosen, pair, soonest = job, p, kept.start
        if chosen < 0:
            return
        state.machines[call.shop.pairs[pair].machine].firm_left -= 1
        state.totals[0].firm_left -= 1
        start(call.shop, call.future, state, chosen, pair, False)
