"""What the service takes of a scenario or an order: only what is known when it is sent."""

from collections import Counter
from collections.abc import Iterable, Sequence

from dsevolve.service.events import (
    Amend,
    CalendarChange,
    Cancel,
    Event,
    JobChange,
    MachineDown,
    Order,
    Update,
)
from dsevolve.service.live_state import LiveState
from dsevolve.service.refusals import Invalid, Refusal, TooLarge
from rules_store.journal import JobRow, Journal
from sim.calendars.closures import CALENDAR_YEARS, horizon
from sim.errors import shown, suggestion
from sim.model.links import (
    dragged_note,
    followers_cancelled,
    leaders_first,
    require_leader_in_time,
)
from sim.model.scenario import (
    MAX_OPERATIONS,
    MAX_PAIRS,
    Breakdown,
    Job,
    Scenario,
    require_known_pools,
)
from sim.model.types import MAX_TIME

_AS_THEY_HAPPEN = "Report them as they happen."
_LEFT_OUT = f"Actual times and cancellations were left out. {_AS_THEY_HAPPEN}"


def without_future(jobs: Sequence[Job], time: float, notes: list[str]) -> tuple[Job, ...]:
    """Jobs that arrive no earlier than `time`, without their actual times and cancellations."""
    kept = []
    for job in jobs:
        hidden: dict[str, object] = {}
        if any(operation.actual for operation in job.operations):
            hidden["operations"] = tuple(
                o.model_copy(update={"actual": {}}) for o in job.operations
            )
        if job.running and job.running.actual is not None:
            hidden["running"] = job.running.model_copy(update={"actual": None})
        if (hidden or job.cancelled) and _LEFT_OUT not in notes:
            notes.append(_LEFT_OUT)
        known = {"arrival": max(time, job.arrival), "cancelled": None}
        is_as_sent = not hidden and job.arrival >= time and job.cancelled is None
        kept.append(job if is_as_sent else job.model_copy(update=hidden | known))
    if later := sum(job.arrival > time for job in jobs):
        notes.append(f"{later} job(s) arrive later, and are not planned until then.")
    return tuple(kept)


def opening_of(scenario: Scenario, name: str, notes: list[str]) -> tuple[Scenario, list[Event]]:
    """A scenario as it is known at time 0, and what it says has happened by then."""
    down = [b for b in scenario.breakdowns if b.start == 0 < b.end]
    if left_out := sum(b.start > 0 for b in scenario.breakdowns):
        notes.append(f"{left_out} later breakdown(s) were left out. {_AS_THEY_HAPPEN}")
    happened: list[Event] = [
        _as_event(b) for b in sorted(down, key=lambda breakdown: breakdown.announced_end)
    ]
    cancelled = {job.id: 0.0 for job in scenario.jobs if job.cancelled == 0}
    jobs = without_future(scenario.jobs, 0.0, later := list[str]())
    if dragged := followers_cancelled(jobs, cancelled):
        notes.append(dragged_note(list(dragged)))
    happened += [
        Cancel(id="opening", time=0, type="cancel", job=job) for job in cancelled | dragged
    ]
    notes += later
    return scenario.model_copy(update={"name": name, "jobs": jobs, "breakdowns": ()}), happened


def _as_event(breakdown: Breakdown) -> MachineDown:
    """A breakdown at time 0 as the event that reports it, with every field that the two share."""
    shared = breakdown.model_dump(include=set(MachineDown.model_fields))
    shared["expected_end"] = breakdown.announced_end
    return MachineDown(id="opening", time=0, type="machine_down", **shared)


def admitted_order(
    order: Order, state: LiveState, journal: Journal, shop: int, notes: list[str]
) -> tuple[Order, list[JobRow]]:
    """An order as it is stored, and its jobs' rows."""
    taken = [row.id for row in journal.jobs(shop, [job.id for job in order.jobs])]
    require_orderable(order.jobs, state.setting, taken)
    jobs = without_future(order.jobs, order.time, notes)
    if leaders := sorted({name for job in jobs for name in job.after}):
        require_leaders(jobs, [state.as_amended(row) for row in journal.jobs(shop, leaders)])
    ranks = order.ranks or tuple(state.next_rank + offset for offset in range(len(jobs)))
    stored = order.model_copy(update={"jobs": jobs, "ranks": ranks})
    return stored, job_rows(jobs, order.time, ranks)


def job_rows(jobs: Iterable[Job], time: float, ranks: Iterable[float]) -> list[JobRow]:
    """Jobs as the journal keeps them."""
    return [
        JobRow(job.id, time, rank, job.model_dump_json(exclude_defaults=True))
        for job, rank in zip(jobs, ranks, strict=True)
    ]


def admitted(
    event: Event, state: LiveState, journal: Journal, shop: int, notes: list[str]
) -> Event:
    """Any other event as it is stored, with what it leaves open filled in."""
    if isinstance(event, MachineDown) and event.expected_end is None:
        expected = min(MAX_TIME, event.time + state.usual_repair())
        notes.append(f"No expected_end was given, so the repair is expected at {expected:g}.")
        return event.model_copy(update={"expected_end": expected})
    if isinstance(event, CalendarChange) and event.start < event.time:
        notes.append(f"The past stays as it was, so the period starts at {event.time:g}.")
        return event.model_copy(update={"start": event.time})
    if isinstance(event, Amend):
        return event
    name, is_change = getattr(event, "job", None), isinstance(event, JobChange)
    if name is not None and (is_change or name not in state.indices or event.time < state.now):
        known = journal.jobs(shop, [name])
        if not known:
            raise Invalid(f"unknown job {shown(name)}. Report its order first.")
        if event.time < known[0].ordered:
            raise Refusal(f"job {shown(name)} was not ordered until {known[0].ordered:g}.")
        if isinstance(event, JobChange):
            require_possible_change(event, state.setting)
            return event.model_copy(update={"ordered_as": Job.model_validate_json(known[0].body)})
    return event


def require_within_calendar(time: float, shop: Scenario) -> None:
    """Refuse a time for which the shifts are not laid out."""
    if time > horizon(shop):
        raise Invalid(f"the time is past the limit of {CALENDAR_YEARS} years of shifts.")


def require_orderable(jobs: Sequence[Job], shop: Scenario, taken: Sequence[str]) -> None:
    """Refuse jobs that a shop cannot have, if some of their ids are taken."""
    machines = {machine.id for machine in shop.machines}
    pools = {pool.id for pool in shop.resources}
    counts = Counter([*taken, *(job.id for job in jobs)])
    for job in jobs:
        if counts[job.id] > 1:
            raise Refusal(f"the job id {shown(job.id)} is taken. Give each job its own.")
        if job.done or job.running or job.cancelled == 0:
            raise Invalid(f"job {shown(job.id)} is new, so it cannot be under way or cancelled.")
        if (job.due or 0) < 0 and not shop.clock:
            raise Invalid(f'job {shown(job.id)}: "due" is negative, and the shop has no clock.')
        require_known_pools(job, pools)
        for index, operation in enumerate(job.operations):
            if not machines.issuperset(operation.times):
                name = next(name for name in operation.times if name not in machines)
                raise Invalid(
                    f"job {shown(job.id)}, operation {index} names an unknown machine, "
                    f"{shown(name)}.{suggestion(name, machines)}"
                )


def require_possible_change(event: JobChange, shop: Scenario) -> None:
    """Refuse a change that could never suit a job of the shop."""
    if isinstance(event, Update) and (event.due or 0) < 0 and not shop.clock:
        raise Invalid(f'job {shown(event.job)}: "due" is negative, and the shop has no clock.')


def require_leaders(jobs: Sequence[Job], earlier: Sequence[Job]) -> None:
    """Refuse new jobs that follow anything but each other and some earlier ones, or a circle."""
    known = {job.id: job for job in (*earlier, *jobs)}
    for job in jobs:
        for name in job.after:
            if name not in known:
                raise Invalid(
                    f"job {shown(job.id)} comes after an unknown job, {shown(name)}."
                    f"{suggestion(name, known) or ' Report that order first.'}"
                )
            require_leader_in_time(job, known[name])
    leaders_first(jobs)


def require_room(state: LiveState | None, jobs: Sequence[Job], most_jobs: int) -> None:
    """Refuse jobs that would take a shop past a limit. A new shop has no `state`."""
    new = [[len(operation.times) for operation in job.operations] for job in jobs]
    counts = [len(new), sum(map(len, new)), sum(map(sum, new))]
    if state:
        run = state.simulation
        held = int(run.unfinished().sum()), run.unstarted_operations, run.unstarted_choices()
        counts = [count + more for count, more in zip(counts, held, strict=True)]
    limits = {
        "jobs": most_jobs,
        "operations": MAX_OPERATIONS,
        "machine choices": MAX_PAIRS,
    }
    for count, (what, limit) in zip(counts, limits.items(), strict=True):
        if count > limit:
            raise TooLarge(f"{count:,} unfinished {what} is past the limit of {limit:,}.")
