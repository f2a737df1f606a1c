"""Locks and holds in a live state. `firmness` puts them into the plan."""

import math
from typing import TYPE_CHECKING

from dsevolve.service import events

if TYPE_CHECKING:
    from dsevolve.service.live_state import LiveState


def apply(
    state: "LiveState", event: events.Lock | events.Unlock | events.Hold | events.Release
) -> None:
    """They were checked when they came, so that none can make a late report impossible."""
    if isinstance(event, events.Hold | events.Release):
        state.holds = {job: until for job, until in state.holds.items() if job != event.job}
    else:
        state.machine_named(event.machine)
        state.locks = {name: own for name, own in state.locks.items() if name != event.machine}
    if isinstance(event, events.Hold):
        state.holds[event.job] = math.inf if event.until is None else event.until
    elif isinstance(event, events.Lock):
        state.locks[event.machine] = tuple((work.job, work.index) for work in event.operations)
    state.note("order")
    state.simulation.dispatch_again()


def move_locks(state: "LiveState", event: events.Amend) -> None:
    """A lock moves with its operation, and goes if that does."""
    if event.moved:
        state.locks = {
            machine: tuple(
                (job, new)
                for job, index in own
                if (new := event.moved.get(index, index) if job == event.job else index) is not None
            )
            for machine, own in state.locks.items()
        }
