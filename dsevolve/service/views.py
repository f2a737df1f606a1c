"""A live shop as a plan, and as what its page shows."""

from typing import Any

from dsevolve.service.advice import expected_operations
from dsevolve.service.events import Decision
from dsevolve.service.shop import DECISION, LiveShop, Moment
from rules_store.history import as_reported, finished_work
from sim import schedule
from sim.figures import schedule_of
from sim.formats.gantt import chart_data
from sim.scenario import Scenario
from sim.schedule import Schedule

RECENT_DECISIONS = 100


def decisions(shop: LiveShop, last: int = -1) -> list[Decision]:
    """A shop's decisions, or its last few, oldest first."""
    entries = shop.context.journal.rare(shop.row.number, DECISION, last=last)
    return [Decision.model_validate_json(entry.body) for entry in entries]


def plan(shop: LiveShop, moment: Moment, *, recent: bool) -> tuple[Scenario, Schedule]:
    """Work as it has happened and is expected to. If `recent`, without jobs that are long over."""
    floor, journal = moment.timeline.head, shop.context.journal
    scenario = as_reported(journal, shop.row, floor.now, list(floor.indices) if recent else None)
    operations = expected_operations(floor, moment.outlook.end)
    if len(scenario.jobs) > len(floor.jobs):
        places = {job.id: place for place, job in enumerate(scenario.jobs)}
        done, _ = finished_work(journal, shop.row)
        operations += [
            entry for entry in done if entry.job in places and entry.job not in floor.indices
        ]
        operations.sort(key=lambda entry: (places[entry.job], entry.index))
    made = decisions(shop, RECENT_DECISIONS if recent else -1)
    brief = [schedule.Decision(**dict(d)) for d in made]
    return scenario, schedule_of(scenario, operations, brief, {d.rule: d.text for d in made})


def summary(shop: LiveShop) -> dict[str, Any]:
    """A line of the list of shops. `version` changes whenever the shop does."""
    serial, timeline, outlook = shop.moment
    return {
        "id": shop.row.id,
        "version": f"{shop.row.number}.{serial}.{shop.row.top_k}.{shop.row.budget}",
        "time": timeline.head.now,
        "open_jobs": int(timeline.head.simulation.state.shop[0]["open_jobs"]),
        "makespan": outlook.end.makespan,
        "top_k": shop.row.top_k,
        "budget": shop.row.budget,
    }


def machines(moment: Moment) -> list[dict[str, Any]]:
    """Each machine's state, the work that it is running, and the work expected next."""
    floor, work = (
        moment.timeline.head,
        expected_operations(moment.timeline.head, moment.outlook.end),
    )
    state = floor.simulation.state
    unstarted = {
        job.id: floor.number(i, state.jobs[i]["operation"]) for i, job in enumerate(floor.jobs)
    }
    ahead = sorted((e for e in work if e.index >= unstarted[e.job]), key=lambda e: (e.start, e.end))
    following = {entry.machine: entry for entry in reversed(ahead)}
    rows = []
    for name, machine in zip(floor.simulation.packed.positions, state.machines, strict=True):
        job = floor.jobs[machine["job"]].id if machine["job"] >= 0 else None
        stopped = "down" if machine["down"] else "closed" if machine["closed"] else None
        rows.append(
            {
                "id": name,
                "state": stopped or ("working" if job else "idle"),
                "running": job and {"job": job, "index": unstarted[job] - 1},
                "next": following[name].model_dump() if name in following else None,
            }
        )
    return rows


def page_data(shop: LiveShop) -> dict[str, Any]:
    """All that the page draws."""
    moment = shop.moment
    scenario, expected = plan(shop, moment, recent=True)
    now = moment.timeline.head.now
    since = min((entry.start for entry in expected.operations), default=now)
    return {
        "chart": chart_data(scenario, expected, now) | {"now": now, "since": min(since, now)},
        "reply": shop.reply(moment=moment).model_dump(),
        "machines": machines(moment),
        "decisions": [each.model_dump() for each in decisions(shop, RECENT_DECISIONS)],
    }
