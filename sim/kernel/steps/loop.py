"""Whole runs: dispatch, move time, and stop where asked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.kernel import arrays
from sim.kernel.arrays import Call, Record, State
from sim.kernel.steps.dispatch import dispatch
from sim.kernel.steps.events import next_instant
from sim.kernel.steps.following import follow
from sim.kernel.steps.jit import step
from sim.kernel.steps.outcome import summarise


@step
def copy_array(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Copy every item."""
    for index in range(len(source)):
        target[index] = source[index]


@step
def _restore(origin: State, state: State) -> None:
    copy_array(origin.shop, state.shop)
    copy_array(origin.jobs, state.jobs)
    copy_array(origin.machines, state.machines)
    copy_array(origin.ready, state.ready)
    copy_array(origin.queues, state.queues)
    copy_array(origin.unstarted, state.unstarted)
    copy_array(origin.plan, state.plan)
    copy_array(origin.batches, state.batches)
    copy_array(origin.placements, state.placements)


@step
def _advance(call: Call, rule: Record) -> int:
    shop, future, state, totals = call.shop, call.future, call.state, call.state.shop[0]
    while True:
        if call.task != arrays.STEP:
            if totals.dispatch_due and len(call.course):
                follow(call)
            elif totals.dispatch_due and not dispatch(call, rule):
                return arrays.FAILED
            if call.task != arrays.RUN:
                return arrays.PROGRESSED
            if totals.open_jobs == 0 and totals.next_event >= future.arrivals_end:
                return arrays.FINISHED
        next_instant(shop, future, state)
        if totals.now == np.inf:  # A course that leaves work out.
            return arrays.FAILED
        if call.pause and totals.event:
            return int(totals.event)
        if call.task == arrays.STEP or (totals.started >= call.started and totals.dispatch_due):
            return arrays.PROGRESSED


@step
def run(call: Call) -> int:
    """Run each rule in turn, and say why the last one stopped."""
    status = arrays.FINISHED
    for index in range(len(call.rules)):
        if call.origin.shop.ctypes.data != call.state.shop.ctypes.data:
            _restore(call.origin, call.state)
        status = _advance(call, call.rules[index])
        if status == arrays.FINISHED:
            summarise(call.shop, call.state, call.outcomes[index])
    return status
