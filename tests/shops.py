"""Small shops written by hand. Drawn ones are in `strategies`."""

from pathlib import Path

import dsevolve
from dsevolve import Scenario

ROOT = Path(__file__).parents[1]
WORKSHOP = ROOT / "examples" / "workshop.json"
# A Friday. The clocks go forward on the Sunday after it.
CLOCK = {"start": "2026-03-27T04:00", "timezone": "Europe/Berlin", "unit": "hours"}
SHIFTS = [
    {"days": "Mon-Fri", "start": "06:00", "end": "14:00"},
    {"days": "daily", "start": "12:00", "end": "22:30"},
    {"days": "Thu-Sun", "start": "22:00", "end": "06:00"},
]


def shop(machines, *jobs, **fields):
    """Machines are ids or objects. A job is a list of operations, or an object that has one.

    An operation is its times, or an object that has them. Jobs are named J1, J2, ...
    """
    jobs = [job if isinstance(job, dict) else {"operations": job} for job in jobs]
    return Scenario(
        machines=[{"id": m} if isinstance(m, str) else m for m in machines],
        jobs=[
            {"id": f"J{number}"}
            | job
            | {"operations": [o if "times" in o else {"times": o} for o in job["operations"]]}
            for number, job in enumerate(jobs, start=1)
        ],
        **fields,
    )


def pump_shop():
    """A shaft that cools, a case, and the pump that they go into. It has a setter and fitters."""
    fitters = {"id": "fitter", "count": 2, "closed": [[480, 540]]}
    assemble = {"times": {"bench": 15}, "needs": ["fitter"]}
    return shop(
        [{"id": "mill", "needs": ["setter"]}, "bench"],
        {"id": "shaft", "operations": [{"times": {"mill": 20}, "setup": 10, "wait": 60}]},
        {"id": "case", "operations": [{"times": {"mill": 30}, "setup": 5}]},
        {"id": "pump", "after": ["shaft", "case"], "due": 200, "operations": [assemble]},
        resources=[{"id": "setter", "setup_only": True}, fitters],
    )


def problems_if_moved(scenario, moves):
    """What the checker says of FIFO's schedule, once some operations have other (start, end)."""
    schedule = dsevolve.run(scenario, "FIFO")
    operations = [
        entry.model_copy(update=dict(zip(("start", "end"), moves.get(n, ()), strict=False)))
        for n, entry in enumerate(schedule.operations)
    ]
    makespan = max(entry.end for entry in operations)
    return dsevolve.check(scenario, dsevolve.Schedule(makespan=makespan, operations=operations))


def placed(scenario, rule):
    """(machine, start, end) of each operation, by job and index."""
    return [(o.machine, o.start, o.end) for o in dsevolve.run(scenario, rule).operations]
