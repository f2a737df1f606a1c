"""A schedule as one HTML page that loads nothing from anywhere."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from sim.analysis.metrics import Line, dispatch_lists, lateness
from sim.calendars.closures import closed_periods, with_breakdowns
from sim.calendars.intervals import Floats
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.plot.preparation import prepared_at
from sim.plot.templates import render

ASSETS = Path(__file__).parent
_SCRIPTS = ("gantt.js", "objective.js", "gantt_page.js")
# The chart can be moved this far past the end of the work.
_MARGIN = 1.5


def gantt_page(scenario: Scenario, schedule: Schedule) -> str:
    """The page: operations by machine, with orders, stops, late jobs and the rule in force."""
    scripts = [(ASSETS / name).read_text("utf-8") for name in _SCRIPTS]
    return render(
        ASSETS / "gantt.html",
        title=schedule.name,
        data=chart_data(scenario, schedule),
        style=(ASSETS / "gantt.css").read_text("utf-8"),
        script="\n".join(scripts),
    )


def chart_data(scenario: Scenario, schedule: Schedule, now: float = 0.0) -> dict[str, Any]:
    """What `gantt.js` draws.

    A bar is its job's position, its step, family, start, end and index. If it has a changeover
    or a setup, the changeover's length and end follow, and then any setup's.
    """
    late, clock = lateness(scenario.jobs, schedule.operations), scenario.clock
    position = {job.id: index for index, job in enumerate(scenario.jobs)}
    calendars = closed_periods(scenario, _MARGIN * max(now, schedule.makespan))
    distinct = {id(calendar): calendar for calendar in calendars}
    broken = defaultdict(list)
    for each in scenario.breakdowns:
        broken[each.machine].append([each.start, each.end, each.announced_end])

    def machine(name: str, lines: list[Line], closed: Floats, stops: Floats) -> dict[str, Any]:
        bars = [
            [
                position[x.job.id],
                x.step,
                x.operation.family,
                x.entry.start,
                x.entry.end,
                x.entry.index,
                *_preparation(x, stops),
            ]
            for x in lines
        ]
        calendar = list(distinct).index(id(closed))
        return {"id": name, "calendar": calendar, "breakdowns": broken[name], "bars": bars}

    lists = dispatch_lists(scenario, schedule).items()
    rows = zip(lists, calendars, with_breakdowns(scenario, calendars), strict=True)
    facts = {"id", "arrival", "not_before", "due", "cancelled", "done", "weight", "details"}
    return {
        "schedule": schedule.model_dump(exclude={"operations"}),
        "clock": clock and clock.for_pages(),
        "calendars": [calendar.tolist() for calendar in distinct.values()],
        "machines": [machine(*each, closed, stops) for each, closed, stops in rows],
        "jobs": [j.model_dump(include=facts) | {"lateness": late.get(j.id)} for j in scenario.jobs],
    }


def _preparation(line: Line, stops: Floats) -> list[float]:
    changed_over, set_up = prepared_at(line, stops)
    if line.setup:
        return [line.changeover, changed_over, line.setup, set_up]
    return [line.changeover, changed_over] if line.changeover else []
