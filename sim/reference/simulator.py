"""Time moves from instant to instant; at each, events are applied and then work is dispatched."""

import math
from collections import deque
from collections.abc import Mapping
from functools import partial

from sim.calendars.closures import breaks_of, closed_periods, pool_closed_periods
from sim.errors import RuleError
from sim.model.links import cancellations, leaders_first
from sim.model.scenario import Scenario
from sim.model.schedule import ScheduledOperation
from sim.reference.interpreter import score
from sim.reference.shop import (
    JobState,
    MachineState,
    PerMachine,
    PoolState,
    Run,
    Shop,
    planned_time,
)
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
    shop, arrived = _empty_shop(scenario), dict[str, JobState]()
    ahead = sorted(_instants(scenario), reverse=True)
    calendars = [*shop.machines, *shop.pools.values()]
    done: dict[tuple[int, int], ScheduledOperation] = {}
    while ahead or shop.jobs or any(machine.run for machine in shop.machines):
        runs = [machine.run for machine in shop.machines if machine.run]
        periods = [each.closed[0] for each in calendars if each.closed]
        closings = [start for start, _ in periods if start > shop.now]
        instants = [*ahead[-1:], *(end for _, end in periods)]
        instants += [time for run in runs for time in (run.setup_end, run.actual_end)]
        instants += [job.ready_at for job in shop.waiting()]
        shop.now = min(instants + closings)
        for machine in shop.machines:
            if (run := machine.run) and run.setup_end == shop.now:
                run.pools = [each for each in run.pools if not each.pool.setup_only]
                run.setup_end = math.inf
            if run and run.actual_end == shop.now:
                done.update(_finish(shop, machine, run))
        if ahead and ahead[-1] == shop.now:
            _apply_events(scenario, shop, arrived)
            rule = (switches or {}).get(ahead.pop(), rule)
        _let_go(shop)
        for each in calendars:
            if each.closed and each.closed[0][1] == shop.now:
                each.closed.popleft()
        for machine in shop.machines:
            involved = [machine, *(machine.run.pools if machine.run else ())]
            closed = any(each.is_closed(shop.now) for each in involved)
            machine.set_stopped(closed or bool(machine.breakdowns), shop.now)
        while shop.now in instants and (choice := _choose(shop, rule)):
            _start(shop, *choice)
    return [done[key] for key in sorted(done)]


def _empty_shop(scenario: Scenario) -> Shop:
    """The shop just before time 0."""
    closed, pools_closed = closed_periods(scenario), pool_closed_periods(scenario)
    machines = zip(
        scenario.machines, closed, breaks_of(scenario, closed, pools_closed), strict=True
    )
    pools = zip(scenario.resources, pools_closed, strict=True)
    return Shop(
        [
            MachineState(deque(map(tuple, c.tolist())), m, m.family, b.tolist())
            for m, c, b in machines
        ],
        {pool.id: PoolState(deque(map(tuple, c.tolist())), pool) for pool, c in pools},
        now=-1.0,
    )


def _instants(scenario: Scenario) -> set[float]:
    """Arrivals, releases, cancellations, breakdowns and repairs."""
    times = {time for b in scenario.breakdowns for time in (b.start, b.end)}
    times |= {time for job in scenario.jobs for time in (job.arrival, job.release)}
    return times | {*cancellations(scenario.jobs).values()}


def _let_go(shop: Shop) -> None:
    """Stop holding the jobs that are released and whose leaders have ended."""
    for job in list(shop.open):
        frees = [leader.free_at for leader in job.leaders if leader.free_at is not None]
        if job.held and job.job.not_before <= shop.now and len(frees) == len(job.leaders):
            job.held, job.ready_at = False, max([shop.now, *frees])
            if not job.operations:
                job.free_at = job.ready_at
                shop.open.remove(job)


def _apply_events(scenario: Scenario, shop: Shop, arrived: dict[str, JobState]) -> None:
    now = shop.now
    for position, job in enumerate(scenario.jobs):
        if job.arrival == now:
            kinds = [shop.kind_of(operation) for operation in job.remaining]
            state = arrived[job.id] = JobState(job, position, job.remaining, kinds, [])
            if kinds:
                shop.kinds |= dict.fromkeys(kinds)
                shop.jobs.append(state)
            if job.running:
                _start(shop, state, kinds[0].pairs[0][0], under_way=True)
            shop.plan = None
    for job in (scenario.jobs[position] for position in leaders_first(scenario.jobs)):
        if job.arrival == now:
            arrived[job.id].leaders = [arrived[name] for name in job.awaited]
            shop.open.append(arrived[job.id])
    for name, time in cancellations(scenario.jobs).items():
        if time == now:
            shop.jobs = [job for job in shop.jobs if job.job.id != name]
            shop.open = [job for job in shop.open if job.job.id != name]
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
        if not (free := [m for m in machines if shop.can_start(job.operation, m)]):
            continue
        scores = _scores(view, rule, job)
        if not all(machine in scores for machine in free):
            raise RuleError(f"rule {rule.id} gave a score that is not finite at time {shop.now:g}.")
        preferred = _preferred(view, job, scores)
        if preferred in free and not _gives_way(view, rule, job, preferred, scores[preferred]):
            offers.append((scores[preferred], job.position, job, preferred))
    return min(offers)[2:] if offers else None


def _scores(view: View, rule: Rule, job: JobState) -> PerMachine:
    """The finite scores of a job's next operation."""
    scores = {m: score(rule, partial(view.terminal, job, m)) for m, _ in job.kinds[job.next]}
    return {machine: value for machine, value in scores.items() if math.isfinite(value)}


def _preferred(view: View, job: JobState, scores: PerMachine) -> MachineState:
    return min(scores, key=lambda machine: (scores[machine], view.finish(job, machine)))


def _gives_way(view: View, rule: Rule, job: JobState, machine: MachineState, own: float) -> bool:
    """Whether a job that scores better is coming to the machine before this one would leave it."""
    if "comes_in" not in rule.terminals:
        return False
    for other, comes_in in view.coming.items():
        if 0 < comes_in < planned_time(job.operation, machine.machine.id):
            scores = _scores(view, rule, other)
            if scores.get(machine, math.inf) < own and _preferred(view, other, scores) is machine:
                return True
    return False


def _start(shop: Shop, job: JobState, machine: MachineState, *, under_way: bool = False) -> None:
    operation, name, now = job.operation, machine.machine.id, shop.now
    changeover = 0.0 if under_way else machine.changeover(operation)
    planned = changeover + planned_time(operation, name)
    actual = changeover + (operation.setup + operation.actual.get(name, operation.times[name]))
    pools, setup_end = shop.needed(operation, machine, changeover), math.inf
    if any(each.pool.setup_only for each in pools):
        setup_end = now + (changeover + operation.setup)
    machine.run = Run(job, now, planned, now + planned, now + actual, now, pools, setup_end)
    machine.family = operation.family or machine.family
    job.running, job.held, job.next = True, False, job.next + 1
    if job.next == len(job.kinds):
        shop.jobs.remove(job)


def _finish(
    shop: Shop, machine: MachineState, run: Run
) -> dict[tuple[int, int], ScheduledOperation]:
    job, index = run.job, run.job.job.done + run.job.next - 1
    machine.work_done += run.worked + (shop.now - run.resumed_at)
    machine.planned_done += run.planned
    machine.run, machine.idle_since = None, shop.now
    job.running, job.ready_at = False, shop.now + job.operations[job.next - 1].wait
    if job.next == len(job.operations) and job in shop.open:
        job.free_at = job.ready_at
        shop.open.remove(job)
    entry = ScheduledOperation(
        job=job.job.id, index=index, machine=machine.machine.id, start=run.start, end=shop.now
    )
    return {(job.position, index): entry}
