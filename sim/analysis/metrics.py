"""What follows from a schedule: its costs, its late jobs, and each machine's dispatch list."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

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


def costs_of(jobs: Sequence[Job], ends: Sequence[float], patience: float) -> Costs:
    """What some jobs cost if they end at those times. An end that is NaN costs nothing."""
    releases, weights = [job.release for job in jobs], [job.weight for job in jobs]
    dues = [math.inf if job.due is None else job.due for job in jobs]
    return Costs.of_jobs(np.array(ends, float), releases, dues, weights, patience)


def job_ends(jobs: Iterable[Job], operations: Iterable[ScheduledOperation]) -> list[float]:
    """When each job ends, or NaN if its last operation is not among some."""
    ends = {(entry.job, entry.index): entry.end for entry in operations}
    return [ends.get((job.id, len(job.operations) - 1), math.nan) for job in jobs]


def schedule_of(
    scenario: Scenario,
    operations: list[ScheduledOperation],
    decisions: list[Decision],
    rules: Mapping[str, str],
    objective: Objective = MAKESPAN,
    unreported: Mapping[str, float] | None = None,
) -> Schedule:
    """A schedule with its figures, but for the lower bound.

    Args:
        unreported: the ends of jobs whose last operations are not among those given.
    """
    late, patience = lateness(scenario.jobs, operations), scenario.patience_in_force
    ends, unreported = job_ends(scenario.jobs, operations), unreported or {}
    for position, job in enumerate(scenario.jobs if unreported else ()):
        end = ends[position] = unreported.get(job.id, ends[position])
        if job.due is not None and end > job.due:
            late[job.id] = end - job.due
    last = max([0.0, *unreported.values(), *(entry.end for entry in operations)])
    costs = costs_of(scenario.jobs, ends, patience)._replace(makespan=last)
    has_due_dates = scenario.has_due_dates
    return Schedule(
        name=scenario.name,
        objective=objective.name,
        cost=objective.cost(costs),
        patience=None if objective.is_time or patience == math.inf else patience,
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
