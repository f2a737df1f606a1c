"""Whole runs: dispatch, move time, and stop where asked."""

from typing import Any

from numpy.typing import NDArray

from sim.kernel import arrays
from sim.kernel.arrays import Call, Record, State
from sim.kernel.steps.dispatch import dispatch
from sim.kernel.steps.events import next_instant
from sim.kernel.steps.jit import step
from sim.kernel.steps.outcome import summarise


@step
def _copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@step
def _restore(origin: State, state: State) -> None:
    _copy(origin.shop, state.shop)
    _copy(origin.jobs, state.jobs)
    _copy(origin.machines, state.machines)
    _copy(origin.ready, state.ready)
    _copy(origin.queues, state.queues)
    _copy(origin.unstarted, state.unstarted)
    _copy(origin.plan, state.plan)
    _copy(origin.batches, state.batches)
    _copy(origin.placements, state.placements)


@step
def _advance(call: Call, rule: Record) -> int:
    shop, future, state, totals = call.shop, call.future, call.state, call.state.shop[0]
    while True:
        if call.task != arrays.STEP:
            if totals.dispatch_due and not dispatch(call, rule):
                return arrays.FAILED
            if call.task != arrays.RUN:
                return arrays.PROGRESSED
            if totals.open_jobs == 0 and totals.next_event >= future.arrivals_end:
                return arrays.FINISHED
        next_instant(shop, future, state)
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
