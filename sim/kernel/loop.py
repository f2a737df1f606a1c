"""The kernel's way in from Python."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.kernel import arrays
from sim.kernel.arrays import Future, Record, Records, Scratch, Shop, State
from sim.kernel.dispatch import dispatch
from sim.kernel.events import next_instant
from sim.kernel.jit import entry, step
from sim.kernel.outcome import summarise

NEVER = np.iinfo(np.int64).max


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
    _copy(origin.ready_machines, state.ready_machines)
    _copy(origin.unstarted, state.unstarted)
    _copy(origin.plan, state.plan)
    _copy(origin.placements, state.placements)


@step
def _advance(
    shop: Shop, future: Future, state: State, scratch: Scratch, rule: Record, pause: bool, started: int
) -> int:
    totals = state.shop[0]
    while True:
        if totals.dispatch_due and not dispatch(shop, future, state, scratch, rule):
            return arrays.FAILED
        totals.dispatch_due = False
        if totals.open_jobs == 0 and totals.next_event >= future.arrivals_end:
            return arrays.FINISHED
        next_instant(shop, future, state)
        if pause and totals.event:
            return int(totals.event)
        if totals.started >= started and totals.dispatch_due:
            return arrays.PROGRESSED


@entry
def run(
    shop: Shop,
    future: Future,
    origin: State,
    state: State,
    scratch: Scratch,
    rules: Records,
    outcomes: Records,
    pause: bool,
    started: int,
) -> int:
    """Run each rule in turn from `origin`, using `state`, and say why the last one stopped.

    A run pauses after an instant's events are applied and before anything starts at it.

    Args:
        origin: may be `state` itself, to advance it.
        outcomes: (rules,) filled in for the runs that finish.
        pause: stop at the next order or breakdown.
        started: stop once this many operations have started.
    """
    status = arrays.FINISHED
    for index in range(len(rules)):
        if origin.shop.ctypes.data != state.shop.ctypes.data:
            _restore(origin, state)
        status = _advance(shop, future, state, scratch, rules[index], pause, started)
        if status == arrays.FINISHED:
            summarise(shop, state, outcomes[index])
    return status
