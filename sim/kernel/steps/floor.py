"""What happens to jobs and machines, and the running totals that follow from it."""

import numpy as np

from sim.kernel.arrays import Future, Shop, State
from sim.kernel.steps.expectation import changeover_time, choice_of
from sim.kernel.steps.links import (
    begin_waiting,
    count_part_work,
    free_followers,
    inherit,
    may_wait,
    priced,
)
from sim.kernel.steps.pools import count_pool_work, return_units, take_units
from sim.native.jit import step
from sim.native.records import Record


@step
def count_unstarted(shop: Shop, state: State, operation: int, sign: int) -> None:
    """Add an operation to the known, unstarted work, or with a sign of -1 take it out."""
    totals, index = state.totals[0], shop.operations[operation].kind
    kind = shop.kinds[index]
    state.unstarted[index] += sign
    totals.unstarted += sign
    totals.unstarted_work += sign * np.float64(np.float32(kind.mean_pt))
    for p in range(kind.first_pair, kind.end_pair):
        pair = shop.pairs[p]
        machine = state.machines[pair.machine]
        machine.load += sign * pair.even_work
        machine.plan_work += sign * state.fluid_plan[p].share * pair.work
    if shop.operations[operation].family >= 0:
        offset = shop.operations[operation].first_choice - kind.first_pair
        for p in range(kind.first_pair, kind.end_pair):
            state.family_work[shop.family_work_of[offset + p]].load += (
                sign * shop.pairs[p].even_work
            )
    if len(state.pools):
        count_pool_work(shop, state, index, sign)


@step
def _count_queued(shop: Shop, state: State, index: int, sign: int) -> None:
    """Add a job's ready operation to its machines' queues, or take it out."""
    job, queues = state.jobs[index], state.queues
    even_weight = sign * np.float64(np.float32(job.weight / job.options))
    state.totals[0].ready_weight += sign * np.float64(np.float32(job.weight))
    for p in range(job.first_pair, job.end_pair):
        pair = shop.pairs[p]
        machine = state.machines[pair.machine]
        if sign > 0:
            queues[machine.end_queued].job, queues[machine.end_queued].pair = index, p
        else:
            slot = machine.first_queued
            while queues[slot].job != index:
                slot += 1
            queues[slot] = queues[machine.end_queued - 1]
        machine.end_queued += sign
        machine.queue_length += sign
        machine.queue_work += sign * pair.work
        machine.queue_weight += even_weight
        if len(state.pools) and shop.operations[job.operation].setup == 0:
            machine.queued_without_setup += sign
        machine.plan_queue += sign * state.fluid_plan[p].share * pair.work
    if job.family >= 0:
        for p in range(job.first_pair, job.end_pair):
            state.family_work[shop.family_work_of[choice_of(shop, job, p)]].queue += (
                sign * shop.pairs[p].work
            )


@step
def move_on(shop: Shop, state: State, index: int) -> None:
    """Queue a job's next operation, or have it wait, or close the job if it has none."""
    totals, job = state.totals[0], state.jobs[index]
    if job.cancelled:
        totals.open_jobs -= 1
    elif job.operation == shop.jobs[index].end_operation:
        totals.open_jobs -= 1
        job.ended = True
        if may_wait(state):
            free_followers(shop, state, job)
    elif may_wait(state) and job.clear_at > totals.now:
        begin_waiting(state, index, job.clear_at)
    else:
        _make_ready(shop, state, index)


@step
def describe_next(shop: Shop, state: State, index: int) -> None:
    """Fill in what a job's record says of its next operation to start."""
    totals, job, end = state.totals[0], state.jobs[index], shop.jobs[index].end_operation
    operation = shop.operations[job.operation]
    kind = shop.kinds[operation.kind]
    job.first_pair, job.end_pair = kind.first_pair, kind.end_pair
    job.min_pt, job.mean_pt = kind.min_pt, kind.mean_pt
    job.options = kind.end_pair - kind.first_pair
    job.work_left, job.ops_left = operation.work_left, end - job.operation
    job.path_left = operation.path_left
    if may_wait(state):
        job.work_left += job.work_after
        job.path_left += job.path_after
    job.family, job.next_pt = operation.family, 0.0
    job.first_next_pair = job.end_next_pair = 0
    if job.operation + 1 < end:
        following = shop.kinds[shop.operations[job.operation + 1].kind]
        job.next_pt = following.mean_pt
        job.first_next_pair, job.end_next_pair = following.first_pair, following.end_pair
    job.ready_at, job.route_stale, job.deadline_stale = totals.now, True, True


@step
def _make_ready(shop: Shop, state: State, index: int) -> None:
    totals, job = state.totals[0], state.jobs[index]
    describe_next(shop, state, index)
    job.slot = totals.ready
    state.ready[job.slot] = index
    totals.ready += 1
    totals.max_work_left = max(totals.max_work_left, job.work_left)
    _count_queued(shop, state, index, 1)


@step
def end_waits(shop: Shop, state: State) -> None:
    """Move on the jobs whose waits are over. One without operations just hands its wait on."""
    totals, slot, soonest = state.totals[0], 0, np.inf
    while slot < totals.waiting:
        index = state.waiting[slot]
        job = state.jobs[index]
        is_empty = job.operation == shop.jobs[index].end_operation
        if job.clear_at <= totals.now or job.cancelled or is_empty or not job.released:
            totals.waiting -= 1
            state.waiting[slot], job.waiting = state.waiting[totals.waiting], False
            totals.dispatch_due = True
            if job.released:
                move_on(shop, state, index)
        else:
            soonest, slot = min(soonest, job.clear_at), slot + 1
    totals.waits_end_at = soonest


@step
def pass_urgency_on(shop: Shop, state: State) -> None:
    """Have every linked job inherit afresh, now that a follower has arrived or been cancelled."""
    totals, kept = state.totals[0], 0
    for slot in range(totals.linked):
        job = state.jobs[state.linked[slot]]
        job.linked = not (job.ended or job.cancelled)
        state.linked[kept], kept = state.linked[slot], kept + job.linked
    totals.linked, totals.links_stale, totals.max_work_stale = kept, False, True
    totals.costs_stale = totals.deadlines_stale = True
    for slot in range(kept - 1, -1, -1):
        index = state.linked[slot]
        job = state.jobs[index]
        inherit(shop, state, index)
        weight = max(shop.jobs[index].weight, job.inherited_weight)
        if job.slot >= 0:
            _reweigh_queues(shop, state, job, weight)
            job.work_left = shop.operations[job.operation].work_left + job.work_after
            job.path_left = shop.operations[job.operation].path_left + job.path_after
            job.route_stale = True
        job.weight = weight


@step
def _reweigh_queues(shop: Shop, state: State, job: Record, weight: float) -> None:
    """Count a ready job at a new weight."""
    old, new = np.float32(job.weight / job.options), np.float32(weight / job.options)
    for p in range(job.first_pair, job.end_pair):
        state.machines[shop.pairs[p].machine].queue_weight += np.float64(new) - np.float64(old)
    old, new = np.float32(job.weight), np.float32(weight)
    state.totals[0].ready_weight += np.float64(new) - np.float64(old)


@step
def leave_queue(shop: Shop, state: State, index: int) -> None:
    """Take a job's operation out of those that are ready."""
    totals, job = state.totals[0], state.jobs[index]
    totals.ready -= 1
    moved = state.ready[job.slot] = state.ready[totals.ready]
    state.jobs[moved].slot = job.slot
    job.slot = -1
    totals.max_work_stale |= job.work_left == totals.max_work_left
    _count_queued(shop, state, index, -1)


@step
def pair_on(shop: Shop, job: Record, machine: int) -> int:
    """The pair that puts a job's ready operation on a machine that can run it."""
    p = job.first_pair
    while shop.pairs[p].machine != machine:
        p += 1
    return int(p)


@step
def start(shop: Shop, future: Future, state: State, index: int, p: int, set_up: bool) -> None:
    """Start a job's ready operation on the idle machine of one of its pairs.

    Args:
        set_up: the changeover was done before time 0.
    """
    totals, job, pair = state.totals[0], state.jobs[index], shop.pairs[p]
    machine, choice, setup = state.machines[pair.machine], choice_of(shop, job, p), 0.0
    if job.family >= 0:
        setup = 0.0 if set_up else changeover_time(shop, state, job, pair.machine)
        machine.family, machine.family_work = job.family, shop.family_work_of[choice]
        machine.changing += setup
    actual = future.actual[choice]
    machine.job, machine.busy = index, 1.0
    machine.resumed_at, machine.worked = totals.now, 0.0
    machine.planned = setup + pair.pt
    machine.planned_end = totals.now + machine.planned
    machine.actual_end = totals.now + (setup + actual)
    placement = state.placements[job.operation]
    placement.machine, placement.start, placement.rank = pair.machine, totals.now, totals.started
    if len(state.pools):
        take_units(shop, state, machine, p, setup + shop.operations[job.operation].setup)
    leave_queue(shop, state, index)
    count_unstarted(shop, state, job.operation, -1)
    is_part = may_wait(state) and job.linked
    if is_part:
        count_part_work(shop, state, index, -1)
        state.jobs[job.product].parts_cost -= priced(shop, state, job.operation)
    job.operation += 1
    if is_part:
        count_part_work(shop, state, index, 1)
    totals.started += 1


@step
def finish(shop: Shop, state: State, machine: Record) -> None:
    """End the operation that a machine is running."""
    totals, index = state.totals[0], machine.job
    operation = state.jobs[index].operation - 1
    state.placements[operation].end = totals.makespan = totals.now
    if may_wait(state):
        clear_at = totals.now + shop.operations[operation].wait
        state.jobs[index].clear_at = max(clear_at, state.jobs[index].held_until)
    # A real floor may finish work on a machine that has stopped.
    since = totals.now if machine.stopped else machine.resumed_at
    worked = machine.worked + (totals.now - since)
    totals.error_squares += (worked - machine.planned) * (worked - machine.planned)
    totals.planned_squares += machine.planned * machine.planned
    machine.work_done += worked
    machine.planned_done += machine.planned
    if machine.planned_done > 0:
        machine.pace = machine.work_done / machine.planned_done
    if len(state.pools):
        return_units(shop, state, machine, False)
        machine.unmanned, machine.stopped = False, machine.down or machine.closed
    machine.job, machine.busy, machine.idle_since = -1, machine.stopped, totals.now
    machine.planned_end, machine.planned_left, machine.actual_end = 0.0, 0.0, np.inf
    move_on(shop, state, index)


@step
def stop_or_resume(machine: Record, now: float) -> None:
    """Pause or resume a machine's work, to match whether it is down, closed or unmanned."""
    stopped = machine.down or machine.closed or machine.unmanned
    if stopped and not machine.stopped:
        machine.planned_left = max(0.0, machine.planned_end - now)
        machine.actual_left, machine.actual_end = machine.actual_end - now, np.inf
        machine.setup_left, machine.setup_end = machine.setup_end - now, np.inf
        machine.worked += now - machine.resumed_at
    elif machine.stopped and not stopped and machine.job >= 0:
        machine.planned_end = now + machine.planned_left
        machine.actual_end = now + machine.actual_left
        machine.setup_end = now + machine.setup_left
        machine.resumed_at = now
    machine.stopped = stopped
    machine.busy = 1.0 if stopped or machine.job >= 0 else 0.0
