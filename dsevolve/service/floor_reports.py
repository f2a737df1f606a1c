"""Taking the floor's reports into a live state, or refusing those that are impossible in it."""

from typing import TYPE_CHECKING

from dsevolve.service import events
from dsevolve.service.refusals import Invalid, Refusal
from sim.errors import shown
from sim.model.links import named

if TYPE_CHECKING:
    from dsevolve.service.live_state import LiveState

MOST_REMARKS = 400


def break_down(state: "LiveState", event: events.MachineDown) -> None:
    """A machine is down, or is expected back at another time."""
    machine = state.machine_named(event.machine)
    if event.revised and not state.simulation.machine(machine).down:
        raise Refusal(f"machine {shown(event.machine)} is not down, so there is nothing to revise.")
    state.down_since.setdefault(event.machine, state.now)
    back_at = event.expected_end or 0.0
    state.note(state.simulation.report_breakdown(machine, back_at, revised=event.revised))


def repair(state: "LiveState", event: events.MachineUp) -> None:
    """A machine is up again."""
    machine = state.machine_named(event.machine)
    if not state.simulation.machine(machine).down:
        raise Refusal(f"machine {shown(event.machine)} is not down. Report machine_down first.")
    count, total = state.repairs
    state.repairs = count + 1, total + state.now - state.down_since.pop(event.machine)
    state.simulation.report_repair(machine)


def start(state: "LiveState", event: events.Started) -> None:
    """An operation has started. What the floor may defy is taken on its word, with a remark."""
    index, next_index, name = state.operation_of(event)
    position, where = state.machine_named(event.machine), f"machine {shown(event.machine)}"
    job, machine = state.simulation.job(index), state.simulation.machine(position)
    if event.index < next_index:
        raise Refusal(f"{name} has already started.")
    if job.cancelled:
        raise Refusal(f"{name} cannot start: the job is cancelled.")
    if not job.released:
        field, time = ("not_before", job.not_before) if job.known else ("arrival", job.arrival)
        raise Refusal(f"{name} cannot start before the job's {field} of {time:g}.")
    if leaders := [state.jobs[leader].id for leader in state.simulation.leaders_ahead(index)]:
        raise Refusal(
            f"{name} cannot start before the job(s) that it comes after are reported "
            f"finished: {named(leaders)}."
        )
    is_running = not job.ready and job.waits_until is None
    if event.index > next_index or is_running:
        earlier = next_index - is_running
        raise Refusal(f"{name} cannot start before operation {earlier} is reported finished.")
    if (pinned := state.pin_of(event.job, event.index)) not in (None, event.machine):
        raise Refusal(f"{name} is pinned to machine {shown(pinned)}. Unpin it first.")
    if not state.simulation.can_run(index, position):
        raise Invalid(f"{name} cannot run on {where}, which is not eligible.")
    if machine.job is not None:
        other = shown(state.jobs[machine.job].id)
        raise Refusal(f"{where} is busy with job {other}. Report that finished first.")
    if machine.down or machine.closed:
        raise Refusal(f"{where} is {'down' if machine.down else 'closed'} at {state.now:g}.")
    state.settle()
    doubts = []
    if job.waits_until is not None:
        doubts.append(f"its wait was to last until {job.waits_until:g}")
        state.simulation.cut_wait_short(index)
    state.simulation.report_start(index, position)
    state.settle()
    for pool, closed in state.simulation.pools_overdrawn(position):
        doubts.append(f"the pool {shown(pool)} {'is closed' if closed else 'has no free unit'}")
    if doubts:
        kept = list(state.remarks.items())[-MOST_REMARKS:]
        notes = [f"The start of {name} is taken as reported, though {each}." for each in doubts]
        state.remarks = dict([*kept, (event.id, notes)])


def finish(state: "LiveState", event: events.Finished) -> None:
    """An operation has ended."""
    index, next_index, name = state.operation_of(event)
    machine = state.simulation.running_on(index)
    if event.index >= next_index:
        raise Refusal(f"{name} has not started. Report it started first.")
    if event.index < next_index - 1 or machine is None:
        raise Refusal(f"{name} has already finished.")
    if event.machine and state.machine_named(event.machine) != machine:
        raise Refusal(f"{name} is not running on machine {shown(event.machine)}.")
    state.simulation.report_finish(machine)
