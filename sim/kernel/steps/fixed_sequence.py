"""Follow a fixed order of work on each machine, in place of a rule. A machine waits for work."""

from sim.kernel.arrays import CONSIDER, Call
from sim.kernel.steps.floor import pair_on, start
from sim.native.jit import step


@step
def follow(call: Call) -> None:
    """Start each idle machine's next operation, if it is ready."""
    shop, state = call.shop, call.state
    for index in range(len(state.machines)):
        machine = state.machines[index]
        while machine.busy == 0 and machine.next_in_sequence < machine.end_of_sequence:
            entry = call.sequence[machine.next_in_sequence]
            job = state.jobs[entry.job]
            # A real floor may have started it elsewhere.
            if job.cancelled or job.operation > entry.operation:
                machine.next_in_sequence += 1
            elif job.operation < entry.operation or job.slot < 0:
                break
            elif call.task == CONSIDER:
                return
            else:
                start(shop, call.future, state, entry.job, pair_on(shop, job, index), False)
    state.totals[0].dispatch_due = False
