"""A live shop as a plan, and as what its page shows."""

import math
from collections.abc import Mapping
from itertools import compress
from typing import Any

from dsevolve.service.advice import expected_operations
from dsevolve.service.desk.reasons import reasons
from dsevolve.service.desk.recent import recent_events
from dsevolve.service.entries import DECISION
from dsevolve.service.firm_hours import firm_work
from dsevolve.service.firmness import holds_of
from dsevolve.service.moment import Moment
from dsevolve.service.replies import Decision
from dsevolve.service.session import Session
from rules_store.history import as_reported, changes_of, finished_work
from rules_store.job_changes import Changes, unreported_ends
from rules_store.shipments import Shipment, shipments
from sim.analysis.loads import loads
from sim.analysis.metrics import schedule_of
from sim.model import schedule
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.plot.gantt import chart_data

RECENT_DECISIONS = 100


def decisions(session: Session, last: int = -1) -> list[Decision]:
    """A shop's decisions, or its last few, oldest first."""
    entries = session.context.journal.rare(session.row.number, DECISION, last=last)
    return [Decision.model_validate_json(entry.body) for entry in entries]


def plan(session: Session, moment: Moment, *, recent: bool) -> tuple[Scenario, Schedule]:
    """Work as it has happened and is expected to. If `recent`, without jobs that are long over.

    Its costs are always those of all the shop's jobs.
    """
    state, journal = moment.timeline.head, session.context.journal
    scenario = as_reported(journal, session.row, state.now, list(state.indices) if recent else None)
    scenario = scenario.with_patience(moment.patience)
    operations = expected_operations(state, moment.outlook.end)
    if len(scenario.jobs) > len(state.jobs):
        places = {job.id: place for place, job in enumerate(scenario.jobs)}
        done, _ = finished_work(journal, session.row)
        operations += [
            entry for entry in done if entry.job in places and entry.job not in state.indices
        ]
        operations.sort(key=lambda entry: (places[entry.job], entry.index))
    made = decisions(session, RECENT_DECISIONS if recent else -1)
    brief = [schedule.Decision(**dict(d)) for d in made]
    texts = {decision.rule: decision.text for decision in made}
    ends = unreported_ends(_changes(session, moment, scenario))
    planned = schedule_of(scenario, operations, brief, texts, moment.objective, ends)
    if recent:
        costs = moment.costs
        whole = {"cost": moment.objective.cost(costs), "flow_time": costs.flow_time}
        if scenario.has_due_dates or costs.weighted_tardiness:
            whole["weighted_tardiness"] = costs.weighted_tardiness
        planned = planned.model_copy(update=whole)
    return scenario, planned


def _changes(session: Session, moment: Moment, scenario: Scenario) -> Mapping[str, Changes]:
    """Those of a scenario's jobs, whether they are long over or not."""
    state = moment.timeline.head
    old = [job.id for job in scenario.jobs if job.id not in state.indices]
    journal, shop = session.context.journal, session.row.number
    return (changes_of(journal, shop, old) if old else {}) | state.changes


def ended(
    session: Session, moment: Moment, scenario: Scenario, planned: Schedule
) -> list[Shipment]:
    """The jobs of a `plan` that have been finished or shipped."""
    state = moment.timeline.head
    still_open = set(compress(state.indices, state.simulation.unfinished()))
    jobs = (job for job in scenario.jobs if job.id not in still_open)
    return shipments(jobs, planned.operations, _changes(session, moment, scenario))


def summary(session: Session) -> dict[str, Any]:
    """A line of the list of shops. `version` changes whenever the shop does."""
    serial, timeline, outlook = moment = session.moment
    row, offer = session.row, session.context.journal.offer(session.row.number)
    waiting = offer.digest[:8] if offer and offer.status == "waiting" else ""
    return {
        "id": session.row.id,
        "version": ".".join(
            map(str, (row.number, serial, row.top_k, row.budget, row.firm, waiting))
        ),
        "time": timeline.head.now,
        "open_jobs": timeline.head.simulation.open_jobs,
        "makespan": outlook.end.makespan,
        "top_k": session.row.top_k or None,
        "budget": session.row.budget,
        "objective": moment.objective.name,
        "patience": moment.patience,
        "firm": row.firm,
        "export_waits": bool(waiting),
        "cost": moment.objective.cost(moment.costs),
    }


def machines(moment: Moment, firm_length: float) -> list[dict[str, Any]]:
    """Each machine's state, its running work, the work expected next, and its firm work."""
    state, work = (
        moment.timeline.head,
        expected_operations(moment.timeline.head, moment.outlook.end),
    )
    steps = zip(state.jobs, state.simulation.next_steps(), strict=True)
    unstarted = {job.id: job.done + step for job, step in steps}
    ahead = sorted((e for e in work if e.index >= unstarted[e.job]), key=lambda e: (e.start, e.end))
    next_work = {entry.machine: entry for entry in reversed(ahead)}
    rows, locked = [], {each[:3] for each in moment.outlook.locked}
    firm = [*moment.outlook.locked, *firm_work(state, moment.outlook, firm_length)]
    for name, position in state.simulation.machine_positions.items():
        machine = state.simulation.machine(position)
        job = None if machine.job is None else state.jobs[machine.job].id
        stopped = "down" if machine.down else "closed" if machine.closed else None
        rows.append(
            {
                "id": name,
                "state": stopped or ("working" if job else "idle"),
                "running": job and {"job": job, "index": unstarted[job] - 1},
                "next": next_work[name].model_dump() if name in next_work else None,
                "firm": [
                    {"job": each.job, "index": each.index, "locked": each[:3] in locked}
                    for each in firm
                    if each.machine == name
                ],
                "retired": name in state.catalogue.retired,
            }
        )
    return rows


def page_data(session: Session) -> dict[str, Any]:
    """All that the page draws."""
    moment = session.moment
    scenario, expected = plan(session, moment, recent=True)
    state = moment.timeline.head
    now, unfinished = state.now, state.simulation.unfinished().tolist()
    since = min((entry.start for entry in expected.operations), default=now)
    rows, clock = machines(moment, session.row.firm), scenario.clock
    ahead = loads(scenario, expected, now)
    why = reasons(moment, {row["id"]: row["next"] for row in rows if row["next"]})
    steps = zip(state.jobs, state.simulation.next_steps(), strict=True)
    return {
        "chart": chart_data(scenario, expected, now) | {"now": now, "since": min(since, now)},
        "reply": moment.reply().model_dump(),
        "over": [job.id for job, left in zip(state.jobs, unfinished, strict=True) if not left],
        "unstarted": [[job.id, job.done + step] for job, step in steps],
        "pins": [[job, own["pins"]] for job, own in state.changes.items() if own.get("pins")],
        "machines": [
            row | {"why": why.get(row["id"]), "work": load.work, "load": load.share}
            for row, load in zip(rows, ahead.values(), strict=True)
        ],
        "ended": ended(session, moment, scenario, expected),
        "holds": [[job, None if end == math.inf else end] for job, end in holds_of(state).items()],
        "quantities": [[job, lot.order.quantity] for job, lot in state.lots.items()],
        "parts": list(state.catalogue.parts),
        "events": recent_events(session, moment),
        "has_zone": bool(clock and (clock.timezone or clock.start.tzinfo)),
        "decisions": [each.model_dump() for each in decisions(session, RECENT_DECISIONS)],
    }
