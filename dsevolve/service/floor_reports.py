"""Taking the floor's reports into a live state, or refusing those that are impossible in it."""

from typing import TYPE_CHECKING

from dsevolve.service import events
from dsevolve.service.messages import Sentence
from dsevolve.service.refusals import Invalid, Refusal

if TYPE_CHECKING:
    from dsevolve.service.live_state import LiveState

MOST_REMARKS = 400
# More than this many times an operation's pieces is a slip.
MOST_OVERRUN = 1.5


def break_down(state: "LiveState", event: events.MachineDown) -> None:
    """A machine is down, or is expected back at another time."""
    machine = state.machine_named(event.machine)
    if event.revised and not state.simulation.machine(machine).down:
        raise Refusal("no_repair_to_revise", machine=event.machine)
    back_at = event.expected_end or 0.0
    state.note(state.simulation.report_breakdown(machine, back_at, revised=event.revised))


def repair(state: "LiveState", event: events.MachineUp) -> None:
    """A machine is up again."""
    machine = state.machine_named(event.machine)
    if not state.simulation.machine(machine).down:
        raise Refusal("machine_not_down", machine=event.machine)
    state.simulation.report_repair(machine)


def start(state: "LiveState", event: events.Started) -> None:
    """An operation has started. What the floor may defy is taken on its word, with a remark."""
    (index, next_index), position = state.operation_of(event), state.machine_named(event.machine)
    job, machine = state.simulation.job(index), state.simulation.machine(position)
    work = {"job": event.job, "index": event.index}
    if event.index < next_index:
        raise Refusal("already_started", **work)
    if job.cancelled:
        raise Refusal("start_of_cancelled_job", **work)
    if state.holds.get(event.job, 0.0) > state.now:
        raise Refusal("start_of_held_job", **work)
    if not job.released:
        field, time = ("not_before", job.not_before) if job.known else ("arrival", job.arrival)
        raise Refusal("start_before_release", **work, field=field, release=time)
    if leaders := [state.jobs[leader].id for leader in state.simulation.leaders_ahead(index)]:
        raise Refusal("start_before_leaders", **work, leaders=leaders)
    is_running = not job.ready and job.waits_until is None
    if event.index > next_index or is_running:
        raise Refusal("start_before_earlier_step", **work, earlier=next_index - is_running)
    if (pinned := state.pin_of(event.job, event.index)) not in (None, event.machine):
        raise Refusal("pinned_elsewhere", **work, machine=pinned)
    if position not in state.simulation.machines_of(index, job.next_step):
        raise Invalid("not_eligible", **work, machine=event.machine)
    if machine.job is not None:
        raise Refusal("machine_busy", machine=event.machine, job=state.jobs[machine.job].id)
    if machine.down or machine.closed:
        code = "machine_down" if machine.down else "machine_closed"
        raise Refusal(code, machine=event.machine, time=state.now)
    state.settle()
    notes: list[str] = []
    if job.waits_until is not None:
        notes.append(Sentence.of("started_during_wait", **work, until=job.waits_until))
        state.simulation.cut_wait_short(index)
    state.simulation.report_start(index, position)
    state.settle()
    for pool, closed in state.simulation.pools_overdrawn(position):
        code = "started_with_pool_closed" if closed else "started_with_pool_full"
        notes.append(Sentence.of(code, **work, pool=pool))
    if notes:
        state.remarks = dict([*list(state.remarks.items())[-MOST_REMARKS:], (event.id, notes)])


def progress(state: "LiveState", event: events.Progress) -> None:
    """An operation has made some of its pieces."""
    state.simulation.report_progress(_running_on(state, event), _share(state, event, event.good))


def finish(state: "LiveState", event: events.Finished) -> None:
    """An operation has ended."""
    machine, work = _running_on(state, event), {"job": event.job, "index": event.index}
    if event.machine and state.machine_named(event.machine) != machine:
        raise Refusal("running_elsewhere", **work, machine=event.machine)
    if state.simulation.began_now(machine) and state.settled_at != state.now:
        state.settle()  # As in a simulation, work with no time left ends after the dispatch.
    share = 1.0 if event.good is None else _share(state, event, event.good + event.scrap)
    state.simulation.report_finish(machine, min(1.0, share))


def _running_on(state: "LiveState", event: events.Progress | events.Finished) -> int:
    index, next_index = state.operation_of(event)
    machine, work = state.simulation.running_on(index), {"job": event.job, "index": event.index}
    if event.index >= next_index:
        raise Refusal("not_started", **work)
    if event.index < next_index - 1 or machine is None:
        raise Refusal("already_finished", **work)
    return machine


def _share(state: "LiveState", event: events.Progress | events.Finished, pieces: float) -> float:
    """That of an operation's pieces."""
    lot = state.lots.get(event.job)
    planned = (lot and lot.runs[event.index].pieces) or 1.0
    if pieces > MOST_OVERRUN * planned:
        raise Invalid("too_many_pieces", job=event.job, index=event.index, pieces=planned)
    return pieces / planned
