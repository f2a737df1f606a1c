"""Time moves from instant to instant; at each, events are applied and then work is dispatched."""

import math
from collections.abc import Mapping
from functools import partial

from sim.errors import RuleError
from sim.periods import merged
from sim.reference.interpreter import score
from sim.reference.shop import JobState, MachineState, Run, Shop
from sim.reference.terminals import View
from sim.rules.language import Rule
from sim.scenario import Scenario
from sim.schedule import ScheduledOperation


def simulate(
    scenario: Scenario, rule: Rule, switches: Mapping[float, Rule] | None = None
) -> list[ScheduledOperation]:
    """The operations that a rule schedules, by job and index.

    Args:
        switches: rules that take over, by the time of the event at which they do.
    """
    shop = Shop([MachineState(m, merged(m.closed), m.family) for m in scenario.machines])
    instants = _instants(scenario, shop)
    closings = {start for machine in shop.machines for start, _ in machine.closed}
    ahead = sorted(instants | closings, reverse=True)
    done: dict[tuple[int, int], ScheduledOperation] = {}
    while True:
        ends = [machine.run.actual_end for machine in shop.machines if machine.run]
        shop.now = min([*ends, *ahead[-1:]], default=math.inf)
        if shop.now == math.inf:
            return [done[key] for key in sorted(done)]
        for machine in shop.machines:
            if machine.run and machine.run.actual_end == shop.now:
                done.update(_finish(shop, machine, machine.run))
        worth_a_look = shop.now in ends
        if ahead and ahead[-1] == shop.now:
            worth_a_look |= ahead.pop() in instants
            _apply_events(scenario, shop)
            rule = (switches or {}).get(shop.now, rule)
        while worth_a_look and (choice := _choose(shop, rule)):
            _start(shop, *choice)


def _instants(scenario: Scenario, shop: Shop) -> set[float]:
    """Arrivals, releases, cancellations, breakdowns, repairs and openings."""
    times = {end for machine in shop.machines for _, end in machine.closed}
    for job in scenario.jobs:
        times |= {max(job.arrival, time) for time in (0.0, job.not_before, job.cancelled or 0.0)}
    return times | {time for b in scenario.breakdowns for time in (b.start, b.end)}


def _apply_events(scenario: Scenario, shop: Shop) -> None:
    now = shop.now
    for position, job in enumerate(scenario.jobs):
        if job.arrival == now:
            kinds = [
                tuple(
                    (m, op.times[m.machine.id]) for m in shop.machines if m.machine.id in op.times
                )
                for op in job.operations
            ]
            if kinds:
                shop.kinds |= dict.fromkeys(kinds)
                shop.jobs.append(JobState(job, position, kinds, ready_at=max(now, job.not_before)))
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
        closed = any(start <= now < end for start, end in machine.closed)
        machine.set_stopped(closed or bool(machine.breakdowns), now)


def _choose(shop: Shop, rule: Rule) -> tuple[JobState, MachineState] | None:
    """The three steps of the dispatch semantics."""
    view, offers = View(shop), []
    for job in view.ready:
        machines = [machine for machine, _ in job.kinds[job.next]]
        if all(machine.busy for machine in machines):
            continue
        scores = {m: score(rule, partial(view.terminal, job, m)) for m in machines}
        machines = [m for m in machines if math.isfinite(scores[m]) or not m.busy]
        if not all(math.isfinite(scores[m]) for m in machines):
            raise RuleError(f"rule {rule.id} gave a score that is not finite at time {shop.now:g}.")
        preferred = min(machines, key=lambda m: (scores[m], view.finish(job, m)))
        if not preferred.busy:
            offers.append((scores[preferred], job.position, job, preferred))
    return min(offers)[2:] if offers else None


def _start(shop: Shop, job: JobState, machine: MachineState) -> None:
    operation, name, now = job.operation, machine.machine.id, shop.now
    setup = machine.changeover(operation)
    planned = setup + operation.times[name]
    actual = setup + operation.actual.get(name, operation.times[name])
    machine.run = Run(job, now, planned, now + planned, now + actual, resumed_at=now)
    machine.family = operation.family or machine.family
    job.running, job.next = True, job.next + 1
    if job.next == len(job.kinds):
        shop.jobs.remove(job)


def _finish(
    shop: Shop, machine: MachineState, run: Run
) -> dict[tuple[int, int], ScheduledOperation]:
    job, index = run.job, run.job.next - 1
    machine.work_done += run.worked + (shop.now - run.resumed_at)
    machine.planned_done += run.planned
    machine.run, machine.idle_since = None, shop.now
    job.running, job.ready_at = False, shop.now
    entry = ScheduledOperation(
        job=job.job.id, index=index, machine=machine.machine.id, start=run.start, end=shop.now
    )
    return {(job.position, index): entry}
