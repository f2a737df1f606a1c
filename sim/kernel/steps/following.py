"""Dispatching by a course: each machine takes its operations in a set order, and waits for them."""

from sim.kernel.arrays import CONSIDER, Call
from sim.kernel.steps.floor import pair_on, start
from sim.kernel.steps.jit import step


@step
def follow(call: Call) -> None:
    """Start each idle machine's next operation, if it is ready."""
    shop, state = call.shop, call.state
    for index in range(len(state.machines)):
        machine = state.machines[index]
        while machine.busy == 0 and machine.next_turn < machine.end_turn:
            turn = call.course[machine.next_turn]
            job = state.jobs[turn.job]
            # A real floor may have started it elsewhere.
            if job.cancelled or job.operation > turn.operation:
                machine.next_turn += 1
            elif job.operation < turn.operation or job.slot < 0:
                break
            elif call.task == CONSIDER:
                return
            else:
                start(shop, call.future, state, turn.job, pair_on(shop, job, index), False)
    state.shop[0].dispatch_due = False
