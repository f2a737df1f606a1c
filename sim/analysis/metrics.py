"""What follows from a schedule: its costs, its late jobs, and each machine's dispatch list."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sim.model.objective import MAKESPAN, Costs, Objective
from sim.model.scenario import Job, Machine, Operation, Scenario
from sim.model.schedule import Decision, Schedule, ScheduledOperation


class Line(NamedTuple):
    """One line of a machine's dispatch list."""

    entry: ScheduledOperation
    job: Job
    operation: Operation
    changeover: float
    under_way: bool  # It was running at time 0.

    @property
    def setup(self) -> float:
        """The time between the changeover and the work. Work that was under way needs none."""
        return 0.0 if self.under_way else self.operation.setup

    @property
    def step(self) -> str:
        """What the plant calls the operation, or else its number from 1."""
        return self.operation.step or str(self.entry.index + 1)


def lateness(jobs: Iterable[Job], operations: Iterable[ScheduledOperation]) -> dict[str, float]:
    """By how much each late job ends after it is due. A job that is cut short is never late."""
    due = {(job.id, len(job.operations) - 1): job.due for job in jobs if job.due is not None}
    return {
        entry.job: entry.end - due[key]
        for entry in (operations if due else ())
        if (key := (entry.job, entry.index)) in due and entry.end > due[key]
    }


def costs_of(jobs: Iterable[Job], operations: Sequence[ScheduledOperation]) -> Costs:
    """What some operations cost. A job costs nothing unless its last operation is among them."""
    ends = {(entry.job, entry.index): entry.end for entry in operations}
    tardiness = flow_time = 0.0
    for job in jobs:
        if (end := ends.get((job.id, len(job.operations) - 1))) is not None:
            flow_time += job.weight * (end - job.release)
            tardiness += 0.0 if job.due is None else job.weight * max(0.0, end - job.due)
    return Costs(max(ends.values(), default=0.0), tardiness, flow_time)


def schedule_of(
    scenario: Scenario,
    operations: list[ScheduledOperation],
    decisions: list[Decision],
    rules: Mapping[str, str],
    objective: Objective = MAKESPAN,
) -> Schedule:
    """A schedule with its figures, but for the lower bound."""
    late, costs = lateness(scenario.jobs, operations), costs_of(scenario.jobs, operations)
    has_due_dates = scenario.has_due_dates
    return Schedule(
        name=scenario.name,
        objective=objective.name,
        cost=objective.cost(costs),
        makespan=costs.makespan,
        late_jobs=list(late) if has_due_dates else None,
        total_lateness=float(sum(late.values())) if has_due_dates else None,
        weighted_tardiness=costs.weighted_tardiness if has_due_dates else None,
        flow_time=costs.flow_time,
        operations=operations,
        decisions=decisions,
        rules=dict(rules),
    )


def dispatch_lists(scenario: Scenario, schedule: Schedule) -> dict[str, list[Line]]:
    """Each machine's work in the order in which it runs."""
    jobs, work = {job.id: job for job in scenario.jobs}, defaultdict(list)
    for entry in schedule.operations:
        job = jobs[entry.job]
        under_way = job.running is not None and entry.index == job.done
        work[entry.machine].append(Line(entry, job, job.operations[entry.index], 0.0, under_way))

    return {machine.id: list(_in_order(machine, work[machine.id])) for machine in scenario.machines}


def _in_order(machine: Machine, lines: list[Line]) -> Iterator[Line]:
    family = machine.family
    for line in sorted(lines, key=lambda x: (x.entry.start, not x.under_way, x.entry.end)):
        changeover = machine.changeover_time(family, line.operation.family)
        yield line if line.under_way else line._replace(changeover=changeover)
        family = line.operation.family or family
