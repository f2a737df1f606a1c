"""Moving time to the next instant, and applying everything that happens at it."""

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Future, Record, Shop, State
from sim.kernel.steps.floor import count_unstarted, finish, leave_queue, make_ready, stop_or_resume
from sim.kernel.steps.jit import step


@step
def _apply_to_job(shop: Shop, state: State, event: Record) -> None:
    totals, job, fixed = state.shop[0], state.jobs[event.target], shop.jobs[event.target]
    if event.kind != arrays.RELEASE:
        sign = 1 if event.kind == arrays.ARRIVAL else -1
        for operation in range(job.operation, fixed.end_operation):
            count_unstarted(shop, state, operation, sign)
        totals.plan_stale = True
    if event.kind == arrays.ARRIVAL:
        job.known = True
        totals.open_jobs += 1
        totals.event = max(totals.event, arrays.ORDERED)
    if event.kind == arrays.CANCEL:
        job.cancelled = True
        if job.slot >= 0 or not job.released:
            totals.open_jobs -= 1
        if job.slot >= 0:
            leave_queue(shop, state, event.target)
    elif fixed.not_before <= totals.now and not job.cancelled:
        job.released = True
        make_ready(shop, state, event.target)


@step
def _apply_to_machine(state: State, event: Record) -> None:
    totals, machine = state.shop[0], state.machines[event.target]
    if event.kind >= arrays.CLOSING:
        machine.closed = event.kind == arrays.CLOSING
        machine.next_period += event.kind == arrays.OPENING
        return
    machine.down, machine.back_at = event.back_at >= 0, event.back_at
    totals.plan_stale = True
    if event.kind == arrays.BREAKDOWN:
        totals.event = arrays.BROKE_DOWN


@step
def next_instant(shop: Shop, future: Future, state: State) -> None:
    """Advance to the next completion or event. The shop's `event` says if a decision is due."""
    totals, events = state.shop[0], future.events
    first = totals.next_event
    now = events[first].time if first < len(events) else np.inf
    for index in range(len(state.machines)):
        now = min(now, state.machines[index].actual_end)
    totals.now, totals.event = now, 0
    for index in range(len(state.machines)):
        if state.machines[index].actual_end == now:
            finish(shop, state, state.machines[index])
            totals.dispatch_due = True
    while totals.next_event < len(events) and events[totals.next_event].time == now:
        event = events[totals.next_event]
        if event.kind < arrays.BREAKDOWN:
            _apply_to_job(shop, state, event)
        else:
            _apply_to_machine(state, event)
        totals.dispatch_due |= event.kind != arrays.CLOSING
        totals.next_event += 1
    # Only now, so that work is not resumed by an opening and paused again by a breakdown.
    for position in range(first, totals.next_event):
        if events[position].kind >= arrays.BREAKDOWN:
            stop_or_resume(state.machines[events[position].target], now)
