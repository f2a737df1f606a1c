"""Follow a fixed order of work on each machine and pool, in place of a rule. They wait for work."""

from sim.kernel.arrays import CONSIDER, NEVER, Call, State
from sim.kernel.steps.firm import is_firm
from sim.kernel.steps.floor import pair_on, start
from sim.kernel.steps.pools import pools_allow
from sim.native.jit import step
from sim.native.records import Record


@step
def _next_rank(call: Call, owner: Record) -> int:
    """Move to the first entry of a machine or a pool that may yet start, and give its rank."""
    while owner.next_in_sequence < owner.end_of_sequence:
        entry = call.sequence[owner.next_in_sequence]
        job = call.state.jobs[entry.job]
        # A real floor may have started it elsewhere.
        is_ahead = not job.cancelled and job.operation <= entry.operation
        if is_ahead and not is_firm(call.state, entry.operation):
            return int(entry.rank)
        owner.next_in_sequence += 1
    return NEVER


@step
def _has_its_turn(call: Call, job: Record, p: int, rank: int) -> bool:
    """Whether an operation's pools can serve it, and have no earlier one to serve."""
    needs = call.shop.needs_of[p]
    for need in range(needs.first_need, needs.end_need):
        pool = call.state.pools[call.shop.needs[need]]
        may_set_up = job.family >= 0 or call.shop.operations[job.operation].setup > 0
        if (may_set_up or not pool.setup_only) and _next_rank(call, pool) < rank:
            return False
    return pools_allow(call.shop, call.state, job, p)


@step
def follow(call: Call, state: State) -> None:
    """Start each idle machine's next operation, if it is ready."""
    shop, again = call.shop, True
    while again:
        again = False
        for index in range(len(state.machines)):
            machine = state.machines[index]
            if machine.busy or machine.firm_left or _next_rank(call, machine) == NEVER:
                continue
            entry = call.sequence[machine.next_in_sequence]
            job = state.jobs[entry.job]
            if job.operation < entry.operation or job.slot < 0:
                continue
            p = pair_on(shop, job, index)
            if len(state.pools) and not _has_its_turn(call, job, p, entry.rank):
                continue
            if call.task == CONSIDER:
                return
            start(shop, call.future, state, entry.job, p, False)
            again = len(state.pools) > 0  # It may be another operation's turn now.
    state.totals[0].dispatch_due = False
