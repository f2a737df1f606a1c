"""Time moves from instant to instant; at each, events are applied and then work is dispatched."""

import math
from collections import deque
from collections.abc import Mapping
from functools import partial

from sim.calendars.closures import closed_periods
from sim.errors import RuleError
from sim.model.scenario import Scenario
from sim.model.schedule import ScheduledOperation
from sim.reference.interpreter import score
from sim.reference.shop import JobState, MachineState, Run, Shop, planned_time
from sim.reference.terminals import View
from sim.rules.language import Rule
from sim.rules.terminals import ON_DEMAND


def simulate(
    scenario: Scenario, rule: Rule, switches: Mapping[float, Rule] | None = None
) -> list[ScheduledOperation]:
    """The operations that a rule schedules, by job and index.

    Args:
        switches: rules that take over, by the time of the event at which they do.
    """
    calendars = [deque(map(tuple, periods.tolist())) for periods in closed_periods(scenario)]
    shop = Shop(
        [MachineState(m, c, m.family) for m, c in zip(scenario.machines, calendars, strict=True)]
    )
    ahead = sorted(_instants(scenario), reverse=True)
    done: dict[tuple[int, int], ScheduledOperation] = {}
    shop.now = -1.0
    while ahead or shop.jobs or any(machine.run for machine in shop.machines):
        ends = [machine.run.actual_end for machine in shop.machines if machine.run]
        periods = [machine.closed[0] for machine in shop.machines if machine.closed]
        closings = [start for start, _ in periods if start > shop.now]
        instants = [*ends, *ahead[-1:], *(end for _, end in periods)]
        shop.now = min(instants + closings)
        for machine in shop.machines:
            if machine.run and machine.run.actual_end == shop.now:
                done.update(_finish(shop, machine, machine.run))
        if ahead and ahead[-1] == shop.now:
            _apply_events(scenario, shop)
            rule = (switches or {}).get(ahead.pop(), rule)
        for machine in shop.machines:
            if machine.closed and machine.closed[0][1] == shop.now:
                machine.closed.popleft()
            closed = bool(machine.closed) and machine.closed[0][0] <= shop.now
            machine.set_stopped(closed or bool(machine.breakdowns), shop.now)
        while shop.now in instants and (choice := _choose(shop, rule)):
            _start(shop, *choice)
    return [done[key] for key in sorted(done)]


def _instants(scenario: Scenario) -> set[float]:
    """Arrivals, releases, cancellations, breakdowns and repairs."""
    times = {time for b in scenario.breakdowns for time in (b.start, b.end)}
    for job in scenario.jobs:
        times |= {max(job.arrival, time) for time in (0.0, job.not_before, job.cancelled or 0.0)}
    return times


def _apply_events(scenario: Scenario, shop: Shop) -> None:
    now = shop.now
    for position, job in enumerate(scenario.jobs):
        if job.arrival == now:
            kinds = [
                tuple(
                    (m, planned_time(op, m.machine.id))
                    for m in shop.machines
                    if m.machine.id in op.times
                )
                for op in job.remaining
            ]
            if kinds:
                shop.kinds |= dict.fromkeys(kinds)
                shop.jobs.append(
                    JobState(job, position, job.remaining, kinds, ready_at=max(now, job.not_before))
                )
            if job.running:
                _start(shop, shop.jobs[-1], kinds[0][0][0], under_way=True)
            shop.plan = None
        if job.cancelled is not None and max(job.cancelled, job.arrival) == now:
            shop.jobs = [other for other in shop.jobs if other.position != position]
            shop.plan = None
    if any(now in (b.start, b.end) for b in scenario.breakdowns):
        shop.plan = None
    for machine in shop.machines:
        machine.breakdowns = [
            b
            for b in scenario.breakdowns
            if b.machine == machine.machine.id and b.start <= now < b.end
        ]


def _choose(shop: Shop, rule: Rule) -> tuple[JobState, MachineState] | None:
    """The three steps of the dispatch semantics."""
    view, offers = View(shop), []
    for job in view.ready:
        machines = [machine for machine, _ in job.kinds[job.next]]
        if all(machine.busy for machine in machines):
            continue
        if rule.terminals & {*ON_DEMAND["fluid plan"]}:
            shop.plan = view.plan  # Renewed now, even if this score happens not to need it.
        scores = {m: score(rule, partial(view.terminal, job, m)) for m in machines}
        machines = [m for m in machines if math.isfinite(scores[m]) or not m.busy]
        if not all(math.isfinite(scores[m]) for m in machines):
            raise RuleError(f"rule {rule.id} gave a score that is not finite at time {shop.now:g}.")
        preferred = min(machines, key=lambda m: (scores[m], view.finish(job, m)))
        if not preferred.busy:
            offers.append((scores[preferred], job.position, job, preferred))
    return min(offers)[2:] if offers else None


def _start(shop: Shop, job: JobState, machine: MachineState, *, under_way: bool = False) -> None:
    operation, name, now = job.operation, machine.machine.id, shop.now
    changeover = 0.0 if under_way else machine.changeover(operation)
    planned = changeover + planned_time(operation, name)
    actual = changeover + (operation.setup + operation.actual.get(name, operation.times[name]))
    machine.run = Run(job, now, planned, now + planned, now + actual, resumed_at=now)
    machine.family = operation.family or machine.family
    job.running, job.next = True, job.next + 1
    if job.next == len(job.kinds):
        shop.jobs.remove(job)


def _finish(
    shop: Shop, machine: MachineState, run: Run
) -> dict[tuple[int, int], ScheduledOperation]:
    job, index = run.job, run.job.job.done + run.job.next - 1
    machine.work_done += run.worked + (shop.now - run.resumed_at)
    machine.planned_done += run.planned
    machine.run, machine.idle_since = None, shop.now
    job.running, job.ready_at = False, shop.now
    entry = ScheduledOperation(
        job=job.job.id, index=index, machine=machine.machine.id, start=run.start, end=shop.now
    )
    return {(job.position, index): entry}
