"""Changing a job in a live state, or refusing a change that its progress rules out."""

from typing import TYPE_CHECKING

from dsevolve.service import events
from dsevolve.service.refusals import Invalid, Refusal
from rules_store import job_changes
from sim.errors import shown
from sim.model.links import named

if TYPE_CHECKING:
    from dsevolve.service.live_state import LiveState


def _changeable(state: "LiveState", job: str) -> int:
    position = state.indices.get(job)
    if position is None or not state.simulation.unfinished()[position]:
        raise Refusal(f"job {shown(job)} is over, so it cannot be changed.")
    if state.simulation.job(position).cancelled:
        raise Refusal(f"job {shown(job)} is cancelled, so it cannot be changed.")
    return position


def revise(state: "LiveState", event: events.JobChange) -> None:
    """An `update`, `pin` or `unpin`."""
    position, name = _changeable(state, event.job), f"job {shown(event.job)}"
    job, before = state.simulation.job(position), state.changes.get(event.job, {})
    assert event.ordered_as is not None
    if isinstance(event, events.Pin | events.Unpin):
        _, next_index, name = state.operation_of(event)
        if event.index < next_index:
            raise Refusal(f"{name} has already started.")
        if isinstance(event, events.Unpin) and not state.pin_of(event.job, event.index):
            raise Refusal(f"{name} is not pinned.")
        eligible = job_changes.amended(event.ordered_as, before).operations[event.index].times
        if isinstance(event, events.Pin) and event.machine not in eligible:
            raise Invalid(
                f"{name} cannot run on machine {shown(event.machine)}. "
                f"Its machines are {named(list(eligible))}."
            )
    stored = event.model_dump(exclude_defaults=True, exclude={"ordered_as"})
    if job.next_step and stored.get("not_before", job.not_before) != job.not_before:
        raise Refusal(f"{name} has started, so its not_before cannot be changed.")
    own = job_changes.including(before, stored)
    revised = job_changes.revised(event.ordered_as, own)
    state.simulation = state.simulation.with_revised(position, revised)
    state.changes = state.changes | {event.job: own}
    state.note("order")


def amend(state: "LiveState", event: events.Amend) -> None:
    """What a revised table changes of a job's steps, progress or links."""
    position, run = state.indices.get(event.job), state.simulation
    is_over = position is None or not run.unfinished()[position]
    if is_over and event.afresh and event.done == len(event.to.operations):
        return  # A late report has finished it, as the table says.
    position, name = _changeable(state, event.job), f"job {shown(event.job)}"
    listed = state.jobs[position]
    if (started := listed.done + run.job(position).next_step) > event.most_started:
        raise Refusal(f"{name} was revised as if operation {started - 1} had not started.")
    stored = event.model_dump(mode="json", exclude_defaults=True)
    own = job_changes.including(state.changes.get(event.job, {}), stored)
    job, state.changes = job_changes.revised(event.to, own), state.changes | {event.job: own}
    state.note("order")
    if not event.afresh:
        state.simulation = run.with_revised(position, job)
        return
    if job.running:
        user = run.machine(state.machine_named(job.running.machine)).job
        if user not in (None, position):
            raise Refusal(f"{name} is running on {shown(job.running.machine)}, which is busy.")
    names = list(run.machine_positions)
    finished = [
        (index, names[machine], start, end)
        for index, (start, end, machine) in enumerate(run.finished_steps(position), listed.done)
    ]
    earlier = state.earlier_work.get(job.id, [])
    state.earlier_work = state.earlier_work | {job.id: [*earlier, *finished]}
    state.simulation = run.with_restated(position, job, state.indices)
    state.jobs = [each._replace(done=job.done) if each is listed else each for each in state.jobs]
