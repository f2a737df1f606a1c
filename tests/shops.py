"""Small shops and rules for tests: written by hand, or drawn from a seed."""

import random
from pathlib import Path

import dsevolve
from dsevolve import Scenario
from sim.rules.terminals import TERMINALS

ROOT = Path(__file__).parents[1]
WORKSHOP = ROOT / "examples" / "workshop.json"
FAMILIES = ["steel", "brass", "oak", None]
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


def placed(scenario, rule):
    """(machine, start, end) of each operation, by job and index."""
    return [(o.machine, o.start, o.end) for o in dsevolve.run(scenario, rule).operations]


def random_shop(seed, *, most_jobs=9):
    """Uses every field of the format. Even seeds have whole times, so that much coincides."""
    rng = random.Random(seed)

    def time(most):
        return rng.randint(0, most) if seed % 2 == 0 else rng.uniform(0, most)

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    def period():
        start = time(40)
        return start, start + time(10)

    def machine(name):
        table = {old: {new: time(4) for new in rng.sample(FAMILIES[:3], 2)} for old in FAMILIES[:2]}
        return (
            {"id": name}
            | sometimes(0.3, closed=[period() for _ in range(3)])
            | sometimes(0.4, changeover=rng.choice([time(3), table]), family=rng.choice(FAMILIES))
            | sometimes(0.6 * dated, shifts=rng.sample(SHIFTS, rng.randint(1, 2)))
        )

    def operation():
        times = rng.choice(kinds)
        actual = {name: time(9) for name in times if rng.random() < 0.5}
        return {"times": times, "actual": actual, "family": rng.choice(FAMILIES)}

    def breakdown():
        start, end = period()
        expected = sometimes(0.5, expected_end=start + time(10))
        return {"machine": rng.choice(names), "start": start, "end": end} | expected

    def progress(job):
        """Some operations are done, and the next may be running on a machine that is still free."""
        if job["arrival"] or not job["operations"] or rng.random() < 0.6:
            return {}
        done = rng.randrange(len(job["operations"]))
        name = rng.choice(list(job["operations"][done]["times"]))
        if name in taken or "not_before" in job:
            return {"done": done}
        taken.add(name)
        running = {"machine": name, "left": time(6)} | sometimes(0.5, actual=time(6))
        return {"done": done, "running": running}

    dated, taken = seed % 3 == 0, set()
    names = [f"m{number}" for number in range(rng.randint(1, 5))]
    kinds = [
        {name: time(8) for name in rng.sample(names, rng.randint(1, len(names)))} for _ in range(8)
    ]
    arrivals = [0, 0, time(20), time(40)]
    jobs = [
        {"operations": [operation() for _ in range(rng.randint(0, 5))]}
        | {"arrival": rng.choice(arrivals)}
        | sometimes(0.2, not_before=time(30))
        | sometimes(0.15, cancelled=time(40))
        | sometimes(0.5, due=time(60))
        for _ in range(rng.randint(1, most_jobs))
    ]
    breakdowns = [breakdown() for _ in range(rng.randint(0, 4))]
    jobs = [job | progress(job) for job in jobs]
    calendar = {"clock": CLOCK} | sometimes(0.5, holidays=["2026-03-30"]) if dated else {}
    return shop([machine(name) for name in names], *jobs, breakdowns=breakdowns, **calendar)


def random_rule(seed):
    """Text that uses any terminal and any construct of the language."""
    rng = random.Random(seed)
    operators = "+,+,-,-,*,*,/,/,//,%,<,<=,==,!=,and,or"
    functions = "abs,sqrt,log,log1p,exp,tanh,sign,-,+"
    forms = [
        *(f"({{}} {operator} {{}})" for operator in operators.split(",")),
        *(f"{name}({{}})" for name in functions.split(",")),
        *("min({}, {})", "max({}, {}, {})", "clip({}, {}, {})", "where({}, {}, {})", "(not {})"),
        *("({} if {} > {} else {})", "({} ** 2)", "({} ** -1)", "({} ** 0.5)", "({} < {} >= {})"),
    ]

    def expression(depth):
        if depth == 0:
            return rng.choice([*TERMINALS, "0", "2", "0.37"])
        form = rng.choice(forms)
        return form.format(*(expression(rng.randrange(depth)) for _ in range(form.count("{}"))))

    return f"x = {expression(2)}\n{expression(3)} + x * {expression(1)}"
