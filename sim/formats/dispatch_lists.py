"""A plan for the floor: each machine's work in turn, in clock time if the scenario has a clock."""

from collections.abc import Sequence
from datetime import date

from sim.analysis.lateness import LateJob, duration, late_jobs
from sim.analysis.metrics import Line, dispatch_lists, lateness
from sim.formats.detail_columns import DetailColumns
from sim.formats.spreadsheets import Cell, Rows, csv_file, workbook
from sim.model.objective import MAKESPAN
from sim.model.scenario import Job, Scenario
from sim.model.schedule import Schedule

# With more machines than this, a workbook has only the list of all.
MOST_MACHINE_SHEETS = 100
# Every list has these. Then come "due day" and "setup" if they are needed, and the jobs' details.
COLUMNS = (
    "job",
    "index",
    "machine",
    "start",
    "end",
    "step",
    "family",
    "changeover",
    "due",
    "lateness",
)


def _moment(scenario: Scenario, time: float | None) -> Cell:
    if scenario.clock is None or time is None:
        return time
    moment = scenario.clock.moment_of(time)
    if moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset():
        return moment.isoformat(" ")  # The hour that comes twice.
    return moment.replace(tzinfo=None)


def _due_days(scenario: Scenario) -> dict[str, date]:
    """The day of each job that is due at a day's end, which is what a date alone means.

    Programs read "due" as a moment, which is the next midnight, so the day has its own column.
    """
    clock = scenario.clock
    return {
        job.id: day
        for job in scenario.jobs
        if clock and job.due is not None and (day := clock.day_ending_at(job.due))
    }


def _lists(scenario: Scenario, schedule: Schedule) -> tuple[list[str], dict[str, list[list[Cell]]]]:
    """The header, and each machine's rows."""
    late = lateness(scenario.jobs, schedule.operations)
    has_setups = any(operation.setup for job in scenario.jobs for operation in job.operations)
    days = _due_days(scenario)
    details = DetailColumns(scenario.jobs, (*COLUMNS, "due day", "setup"))

    def cells(line: Line) -> list[Cell]:
        entry = line.entry
        start, end, due = (_moment(scenario, t) for t in (entry.start, entry.end, line.job.due))
        about = line.step, line.operation.family, line.changeover or None
        row = [entry.job, entry.index, entry.machine, start, end, *about, due, late.get(entry.job)]
        row += [days.get(entry.job)] if days else []
        row += [line.setup or None] if has_setups else []
        return row + details.cells(line.job)

    header = [*COLUMNS, *["due day"] * bool(days), *["setup"] * has_setups, *details.headers]
    lists = dispatch_lists(scenario, schedule)
    return header, {machine: list(map(cells, lines)) for machine, lines in lists.items()}


def plan_csv(scenario: Scenario, schedule: Schedule) -> bytes:
    """The machines' lists, one after another."""
    header, lists = _lists(scenario, schedule)
    return csv_file([header, *(row for rows in lists.values() for row in rows)])


def plan_workbook(scenario: Scenario, schedule: Schedule) -> bytes:
    """All the lists on one sheet, then the jobs, the figures, each machine, and the late jobs.

    Unless the plan is for makespan, it opens at the late jobs, or at the figures if none is late.
    """
    (header, lists), clock = _lists(scenario, schedule), scenario.clock
    figures: dict[str, Cell] = {
        "name": schedule.name,
        "start": _moment(scenario, 0) if clock else None,
        "end": _moment(scenario, schedule.makespan) if clock else None,
        "time zone": clock.timezone if clock else None,
        "unit": clock.unit if clock else None,
        "makespan": schedule.makespan,
        "lower bound": schedule.lower_bound,
        "late jobs": None if schedule.late_jobs is None else len(schedule.late_jobs),
        "total lateness": schedule.total_lateness,
        "objective": schedule.objective,
        "cost": schedule.cost,
        "weighted tardiness": schedule.weighted_tardiness,
        "weighted flow time": schedule.flow_time,
    }
    sheets: dict[str, Rows] = {
        "plan": [header, *(row for rows in lists.values() for row in rows)],
        "jobs": _jobs(scenario, schedule),
        "summary": [("figure", "value"), *((k, v) for k, v in figures.items() if v is not None)],
    }
    for machine, rows in lists.items() if len(lists) <= MOST_MACHINE_SHEETS else ():
        while machine in sheets:
            machine += " machine"
        sheets[machine] = [header, *rows]
    front = "summary"
    if late := late_jobs(scenario.jobs, schedule.operations):
        front = "late jobs"
        while front in sheets:
            front += " list"
        sheets[front] = _late(scenario, late)
    return workbook(sheets, opens_at=None if schedule.objective in (None, MAKESPAN.name) else front)


def _late(scenario: Scenario, late: list[LateJob]) -> list[list[Cell]]:
    clock, days = scenario.clock, _due_days(scenario)
    rows: list[list[Cell]] = [["job", "due", "end", "lateness", "weight", "weighted tardiness"]]
    rows[0] += ["late by"] if clock else []
    for job in late:
        due, end = (_moment(scenario, time) for time in (job.due, job.due + job.lateness))
        in_words = [duration(job.lateness, clock)] if clock else []
        rows.append(
            [job.id, days.get(job.id, due), end, job.lateness, job.weight, job.cost, *in_words]
        )
    jobs = {job.id: job for job in scenario.jobs}
    return _with_details(scenario, rows, [jobs[job.id] for job in late])


def _jobs(scenario: Scenario, schedule: Schedule) -> list[list[Cell]]:
    late = lateness(scenario.jobs, schedule.operations)
    starts = {entry.job: entry.start for entry in reversed(schedule.operations)}
    ends = {entry.job: entry.end for entry in schedule.operations}
    rows: list[list[Cell]] = [["job", "start", "end", "due", "cancelled", "lateness", "weight"]]
    days = _due_days(scenario)
    rows[0] += ["due day"] if days else []
    for job in scenario.jobs:
        times = starts.get(job.id), ends.get(job.id), job.due, job.cancelled
        moments = (_moment(scenario, time) for time in times)
        day = [days.get(job.id)] if days else []
        rows.append([job.id, *moments, late.get(job.id), job.weight, *day])
    return _with_details(scenario, rows, scenario.jobs)


def _with_details(
    scenario: Scenario, table: list[list[Cell]], jobs: Sequence[Job]
) -> list[list[Cell]]:
    """A table that has a header and a row for each of the jobs, with their details at the right."""
    header, *rows = table
    details = DetailColumns(scenario.jobs, map(str, header))
    rows = [row + details.cells(job) for row, job in zip(rows, jobs, strict=True)]
    return [[*header, *details.headers], *rows]
