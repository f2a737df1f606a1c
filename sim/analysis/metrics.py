"""What follows from a schedule: lateness, and the changeover that each operation begins with."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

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


def schedule_of(
    scenario: Scenario,
    operations: list[ScheduledOperation],
    decisions: list[Decision],
    rules: Mapping[str, str],
) -> Schedule:
    """A schedule with its figures, but for the lower bound."""
    late = lateness(scenario.jobs, operations)
    has_due_dates = any(job.due is not None for job in scenario.jobs)
    return Schedule(
        name=scenario.name,
        makespan=max((entry.end for entry in operations), default=0.0),
        late_jobs=list(late) if has_due_dates else None,
        total_lateness=float(sum(late.values())) if has_due_dates else None,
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

    return {machine.id: list(_in_turn(machine, work[machine.id])) for machine in scenario.machines}


def _in_turn(machine: Machine, lines: list[Line]) -> Iterator[Line]:
    family = machine.family
    for line in sorted(lines, key=lambda x: (x.entry.start, not x.under_way, x.entry.end)):
        changeover = machine.changeover_time(family, line.operation.family)
        yield line if line.under_way else line._replace(changeover=changeover)
        family = line.operation.family or family
