"""What has happened in a live shop, as a scenario and as the operations that have run."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rules_store import job_changes
from rules_store.journal import Journal, ShopRow
from sim.analysis.holds import timed_lines
from sim.calendars.closures import recalendared
from sim.model.objective import MAKESPAN
from sim.model.scenario import Breakdown, Job, Scenario
from sim.model.schedule import ScheduledOperation
from sim.model.types import MAX_TIME

MOST_RECENT_STOPS = 1000


def as_reported(
    journal: Journal, shop: ShopRow, now: float, ids: Sequence[str] | None = None
) -> Scenario:
    """The shop with its orders, changes and breakdowns. With `ids`, only what is recent.

    A breakdown takes every field that its `machine_down` event shares with it. One that goes on
    ends when it is expected to.
    """
    last = -1 if ids is None else MOST_RECENT_STOPS
    cancelled = journal.cancellations(shop.number, last)
    jobs = tuple(
        Job.model_validate_json(row.body).model_copy(update={"cancelled": cancelled.get(row.id)})
        for row in journal.jobs(shop.number, ids)
    )
    changes: dict[str, job_changes.Changes] = {}
    for entry in journal.rare(shop.number, *job_changes.TYPES):
        event = json.loads(entry.body)
        changes[event["job"]] = job_changes.including(changes.get(event["job"], {}), event)
    jobs = tuple(job_changes.revised(j, changes[j.id]) if j.id in changes else j for j in jobs)
    breakdowns: list[dict[str, Any]] = []
    going_on: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for entry in journal.rare(shop.number, "machine_down", "machine_up", last=last):
        event = json.loads(entry.body)
        stops, expected = going_on[event["machine"]], event.get("expected_end")
        if expected is not None and not (stops and event.get("revised")):
            shared = {name: event[name] for name in Breakdown.model_fields if name in event}
            stops.append(shared | {"start": entry.time})
            breakdowns.append(stops[-1])
        end = entry.time if expected is None else min(MAX_TIME, now + abs(expected - now))
        for stop in stops:
            stop["end"] = max(entry.time, end)
        if expected is None:
            stops.clear()
    for stop in breakdowns:
        stop["expected_end"] = max(stop["start"], stop["expected_end"])
    opening = Scenario.model_validate_json(shop.opening)
    for entry in journal.rare(shop.number, "close", "open"):
        event = json.loads(entry.body)
        period = event["start"], event["end"]
        opening = recalendared(opening, event["machine"], period, opens=entry.type == "open")
    stopped = tuple(Breakdown(**stop) for stop in breakdowns)
    objective = None if shop.objective == MAKESPAN.name else shop.objective
    return opening.model_copy(update={"jobs": jobs, "breakdowns": stopped, "objective": objective})


def finished_work(journal: Journal, shop: ShopRow) -> tuple[list[ScheduledOperation], float]:
    """The operations that have ended, in the order in which they did, and the shop's time."""
    opening = Scenario.model_validate_json(shop.opening)
    running = {job.id: (job.running.machine, 0.0) for job in opening.jobs if job.running}
    done, now = [], 0.0
    for entry in journal.entries(shop.number):
        now = entry.time
        if entry.type in ("started", "finished"):
            event = json.loads(entry.body)
            job, index = event["job"], event["index"]
            if entry.type == "started":
                running[job] = event["machine"], now
            else:
                machine, start = running.pop(job)
                done.append(
                    ScheduledOperation(job=job, index=index, machine=machine, start=start, end=now)
                )
    return done, now


def history(journal: Journal, shop: ShopRow) -> Scenario:
    """The shop as reported, in which each finished operation has the time that it really took.

    The floor does not report when a changeover or a setup ends, so they count as planned, and the
    rest is the `actual` time. That is 0 if the whole operation took less than they should have.
    """
    done, now = finished_work(journal, shop)
    scenario = as_reported(journal, shop, now)
    took: dict[str, dict[int, dict[str, float]]] = defaultdict(dict)
    for line, _, worked, _ in timed_lines(scenario, done):
        # Twelve digits hide the rounding of the subtractions.
        actual = float(f"{max(0.0, worked - line.changeover - line.setup):.12g}")
        took[line.job.id][line.entry.index] = {line.entry.machine: actual}
    return scenario.model_copy(update={"jobs": tuple(_with(j, took[j.id]) for j in scenario.jobs)})


def _with(job: Job, took: dict[int, dict[str, float]]) -> Job:
    running = job.running
    if running and job.done in took:
        running = running.model_copy(update={"actual": took.pop(job.done)[running.machine]})
    operations = tuple(
        operation.model_copy(update={"actual": took[index]}) if index in took else operation
        for index, operation in enumerate(job.operations)
    )
    return job.model_copy(update={"operations": operations, "running": running})
