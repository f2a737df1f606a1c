"""Whether a schedule is feasible for a scenario. It shares no logic with the simulators."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby
from operator import attrgetter
from typing import NamedTuple

from sim.calendars.closures import closed_periods, horizon
from sim.errors import shown
from sim.model.objective import OBJECTIVES
from sim.model.scenario import Job, Machine, Operation, Running, Scenario
from sim.model.schedule import Schedule, ScheduledOperation

# Times may differ by this much, so that a schedule printed to six decimals still passes.
ABSOLUTE_TOLERANCE = 2e-6
RELATIVE_TOLERANCE = 1e-12


class _Work(NamedTuple):
    entry: ScheduledOperation
    operation: Operation
    running: Running | None  # If it was under way at time 0.

    @property
    def span(self) -> tuple[float, bool, float]:
        return self.entry.start, self.running is None, self.entry.end


def check(scenario: Scenario, schedule: Schedule) -> list[str]:
    """Every way in which the schedule breaks the scenario. An empty list means it is feasible."""
    jobs = {job.id: job for job in scenario.jobs}
    problems: list[str] = []
    by_job: dict[str, dict[int, ScheduledOperation]] = defaultdict(dict)
    by_machine: dict[str, list[_Work]] = defaultdict(list)
    for entry in schedule.operations:
        job = jobs.get(entry.job)
        if job is None or not 0 <= entry.index < len(job.operations):
            problems.append(f"{_name(entry)} is not in the scenario")
        elif entry.index < job.done:
            problems.append(f"{_name(entry)} was done before the start")
        elif entry.index in by_job[job.id]:
            problems.append(f"{_name(entry)} is scheduled more than once")
        else:
            by_job[job.id][entry.index] = entry
            operation = job.operations[entry.index]
            under_way = job.running is not None and entry.index == job.done
            if entry.machine in operation.times:
                work = _Work(entry, operation, job.running if under_way else None)
                by_machine[entry.machine].append(work)
            else:
                problems.append(
                    f"{_name(entry)} is on {shown(entry.machine)}, which is not eligible"
                )
    for job in scenario.jobs:
        problems += _job_problems(job, by_job[job.id])
    broken = defaultdict(list)
    for breakdown in scenario.breakdowns:
        broken[breakdown.machine].append((breakdown.start, breakdown.end))
    last = max((entry.end for entry in schedule.operations), default=0.0)
    for machine, closed in zip(scenario.machines, closed_periods(scenario, last), strict=True):
        stops = _Stops([*map(tuple, closed.tolist()), *broken[machine.id]])
        problems += _machine_problems(machine, stops, by_machine[machine.id])
    if last > horizon(scenario):
        problems.append(f"work ends at {last:.10g}, which is past the end of the shift calendar")
    problems += _lateness_problems(scenario, schedule, by_job)
    problems += _cost_problems(scenario, schedule, by_job, last)
    if abs(last - schedule.makespan) > _slack(last):
        problems.append(
            f"the makespan is given as {schedule.makespan:.10g}, but work ends at {last:.10g}"
        )
    return problems


def _slack(time: float) -> float:
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(time)


def _before(time: float, limit: float) -> bool:
    return time < limit - _slack(limit)


def _name(entry: ScheduledOperation) -> str:
    return f"job {shown(entry.job)}, operation {entry.index}"


def _job_problems(job: Job, entries: dict[int, ScheduledOperation]) -> Iterator[str]:
    needed = len(job.operations) if job.cancelled is None else max(entries, default=0)
    for index in range(job.done, max(needed, job.done + bool(job.running))):
        if index not in entries:
            yield f"job {shown(job.id)}, operation {index} is missing"
    for index, entry in sorted(entries.items()):
        starts = f"{_name(entry)} starts at {entry.start:.10g}"
        if job.running and index == job.done:
            if entry.machine != job.running.machine or abs(entry.start) > _slack(0):
                wanted = f"is running on {shown(job.running.machine)} at 0"
                yield f"{starts} on {shown(entry.machine)}, but {wanted}"
            continue
        if _before(entry.start, job.arrival):
            yield f"{starts}, before the job's arrival at {job.arrival:.10g}"
        elif _before(entry.start, job.not_before):
            yield f"{starts}, before the job's not_before of {job.not_before:.10g}"
        if index - 1 in entries and _before(entry.start, entries[index - 1].end):
            yield f"{starts}, before the previous one ends at {entries[index - 1].end:.10g}"
        if job.cancelled is not None and entry.start >= job.cancelled:
            yield f"{starts}, but the job was cancelled at {job.cancelled:.10g}"


def _lateness_problems(
    scenario: Scenario, schedule: Schedule, by_job: dict[str, dict[int, ScheduledOperation]]
) -> Iterator[str]:
    """Being late breaks nothing, but a lateness that is reported must be right."""
    overruns = [
        max(0.0, last.end - job.due)
        for job in scenario.jobs
        if job.due is not None and (last := by_job[job.id].get(len(job.operations) - 1))
    ]
    given, total = schedule.total_lateness, sum(overruns)
    if given is not None and abs(given - total) > _slack(total) * max(1, len(overruns)):
        yield f"the total lateness is given as {given:.10g}, but is {total:.10g}"


def _cost_problems(
    scenario: Scenario,
    schedule: Schedule,
    by_job: dict[str, dict[int, ScheduledOperation]],
    makespan: float,
) -> Iterator[str]:
    """A schedule that names one of our objectives must have the costs that it reports."""
    if schedule.objective is None:
        return
    ended = [
        (job, last.end)
        for job in scenario.jobs
        if (last := by_job[job.id].get(len(job.operations) - 1))
    ]
    found = {
        "weighted_tardiness": sum(
            job.weight * max(0.0, end - job.due) for job, end in ended if job.due is not None
        ),
        "flow_time": sum(job.weight * (end - job.release) for job, end in ended),
    }
    found["cost"] = found.get(OBJECTIVES[schedule.objective].figure, makespan)
    weights = max(1.0, sum(job.weight for job, _ in ended))
    for figure, total in found.items():
        given = getattr(schedule, figure)
        if given is not None and abs(given - total) > _slack(total) + _slack(makespan) * weights:
            yield f"the {figure.replace('_', ' ')} is given as {given:.10g}, but is {total:.10g}"


class _Stops:
    """A machine's stopped time as a running total, which overlaps do not count twice."""

    def __init__(self, periods: list[tuple[float, float]]) -> None:
        edges = sorted(edge for start, end in periods for edge in ((start, 1), (end, -1)))
        self.times = [-1.0, *(time for time, _ in edges)]
        self.depth = [0, *accumulate(change for _, change in edges)]
        spans = zip(self.times, self.times[1:], self.depth, strict=False)
        self.totals = [0.0, *accumulate((end - start) * (depth > 0) for start, end, depth in spans)]

    def _edge(self, time: float) -> int:
        return max(0, bisect_right(self.times, time) - 1)

    def covers(self, time: float) -> bool:
        return self.depth[self._edge(time)] > 0

    def open_time(self, start: float, end: float) -> float:
        def stopped_by(time: float) -> float:
            edge = self._edge(time)
            return self.totals[edge] + (time - self.times[edge]) * self.covers(time)

        return end - start - (stopped_by(end) - stopped_by(start))


def _machine_problems(machine: Machine, stops: _Stops, work: list[_Work]) -> Iterator[str]:
    # Operations that take no time at one instant could have run in any order, so `families` is
    # every family that the machine could be set for.
    families = {machine.family}
    latest: ScheduledOperation | None = None
    span = attrgetter("span")
    for (start, _, end), group in groupby(sorted(work, key=span), key=span):
        together = list(group)
        tied = Counter(each.operation.family for each in together if each.operation.family)
        for entry, operation, running in together:
            here = f"{_name(entry)} on {shown(machine.id)}"
            if latest and _before(start, latest.end):
                yield f"{here} overlaps {_name(latest)}, which runs until {latest.end:.10g}"
            if not running and stops.covers(start) and stops.covers(start + _slack(start)):
                yield f"{here} starts at {start:.10g}, while the machine is down or closed"
            time = operation.setup + operation.actual.get(machine.id, operation.times[machine.id])
            worked = stops.open_time(start, end)
            # Its own family counts only if another operation here shares it.
            olds = families | {f for f, n in tied.items() if n > (f == operation.family)}
            needs = [time + _changeover(machine, old, operation.family) for old in olds]
            if running:
                needs = [running.left if running.actual is None else running.actual]
            need = min(needs, key=lambda need: abs(need - worked))
            if _before(end, start) or abs(need - worked) > _slack(end):
                problem = f"{here} has a working duration of {worked:.10g}, but needs {need:.10g}"
                if operation.setup and not running:
                    problem += f", with its setup of {operation.setup:.10g}"
                yield problem
            if latest is None or end >= latest.end:
                latest = entry
        families = {*tied} or families


def _changeover(machine: Machine, old: str | None, new: str | None) -> float:
    if old is None or new is None:
        return 0.0
    if isinstance(machine.changeover, dict):
        return machine.changeover.get(old, {}).get(new, 0.0)
    return 0.0 if old == new else machine.changeover
