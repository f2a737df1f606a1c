"""The shops, rules, commands and requests that `make_fixtures.py` records. No test reads this."""

import random

MACHINES, FAMILIES = "ABCD", ("steel", "brass", "zinc")
CLASSICAL = ("FIFO", "SPT", "LPT", "MOR", "LOR", "MWKR", "LWKR", "LCF")
LANGUAGE = {
    "named values": "urgency = work_left / max_work_left\npt = pt + 1\n"
    "(regret + pt) / typical_pt + 0.5 * busy - (2 * urgency if urgency > 0.9 else urgency)",
    "arithmetic": "finish // 4 + work_left % 7 - ops_left ** 2 + 9 * pt ** -1 + pt / (options - 1)",
    "logic": "finish + 9 * (pt < 8 or not busy) - 7 * (ops_left >= 2 and options != 1)"
    " + 5 * (waited <= 3) - 6 * (pt == min_pt)",
    "functions": "min(finish, 30) + max(pt, next_pt, 6) - abs(pt - 9) + 3 * sqrt(pt - 5)"
    " - clip(waited, 2, 12) + 4 * sign(pt - mean_pt) + where(busy, 5, -ops_left)",
}


def reading(terminal):
    """A rule whose choices turn on a terminal's exact value, even if all candidates share it."""
    return f"finish + 4 * mean_pt * ((pt + 1.7319) * ({terminal} + 0.3719) % 1)"


def _jobs(prefix, count, *, scale=1, actual=False, families=False):
    rng = random.Random(prefix)

    def operation():
        eligible = sorted(rng.sample(MACHINES, rng.choice((1, 2, 2, 3))))
        found = {"times": {machine: scale * rng.randint(2, 15) for machine in eligible}}
        if actual:
            times = found["times"].items()
            found["actual"] = {m: time * rng.choice((0.75, 1.25, 1.5)) for m, time in times}
        if families and rng.random() < 0.85:
            found["family"] = rng.choice(FAMILIES)
        return found

    return [
        {"id": f"{prefix}{number}", "operations": [operation() for _ in range(rng.randint(3, 4))]}
        for number in range(1, count + 1)
    ]


def order(prefix):
    return _jobs(prefix, 6, families=True)


def _scenario(name, jobs, fields=None, **more):
    return {
        "format": "dsevolve.scenario/1",
        "name": name,
        "machines": [{"id": machine} for machine in MACHINES],
        "jobs": [job | (fields or {}).get(job["id"], {}) for job in jobs],
        **more,
    }


def _shifts(*rows):
    return [dict(zip(("days", "start", "end"), row.split(), strict=True)) for row in rows]


_TABLE = {"steel": {"brass": 40, "zinc": 15}, "brass": {"steel": 10}, "zinc": {"brass": 55}}
_PLANT_JOBS = _jobs("P", 10, scale=10, actual=True, families=True)
_PLANT_JOBS[0]["operations"][1] = {"times": {"A": 90, "B": 70}, "family": "zinc", "step": "OP20"}
SCENARIOS = {
    "static": _scenario("static", _jobs("S", 8)),
    "dynamic": _scenario(
        "dynamic",
        _jobs("J", 10, actual=True),
        {
            "J1": {"due": 40},
            "J2": {"arrival": 12, "due": 70},
            "J3": {"not_before": 17.5, "due": 60},
            "J4": {"cancelled": 21, "due": 30},
            "J7": {"arrival": 12},
            "J8": {"arrival": 30, "not_before": 38, "due": 150},
            "J9": {"arrival": 30, "cancelled": 55},
            "J10": {"arrival": 47.25, "due": 80},
        },
        breakdowns=[
            {"machine": "A", "start": 8, "end": 26, "expected_end": 14},
            {"machine": "C", "start": 30, "end": 36, "expected_end": 50},
            {"machine": "B", "start": 58, "end": 66},
        ],
    ),
    "crowded": _scenario(
        "crowded",
        _jobs("C", 14, families=True),
        {f"C{number}": {"due": 13 * number} for number in range(2, 14)},
        machines=[
            {"id": "A", "family": "zinc", "changeover": 3, "closed": [[10, 14], [40, 47]]},
            {"id": "B", "family": "steel", "changeover": 7, "closed": [[22, 25], [60, 66]]},
            {"id": "C", "family": "steel", "changeover": {"steel": {"brass": 9, "zinc": 2}}},
            {"id": "D", "family": "brass", "changeover": 4, "closed": [[6, 11], [33, 36]]},
        ],
    ),
    # The clocks go forward on the Sunday, and the Monday is a holiday.
    "plant": _scenario(
        "plant",
        _PLANT_JOBS,
        {
            "P1": {"done": 1, "running": {"machine": "A", "left": 35, "actual": 50}, "due": -60},
            "P2": {"done": 2, "due": 400},
            "P5": {"not_before": 200, "due": 6000},
            "P8": {"arrival": 150, "due": 900},
            "P9": {"arrival": 150, "cancelled": 5900},
            "P10": {"arrival": 1500},
        },
        clock={"start": "2026-03-27T06:00", "timezone": "Europe/Berlin", "unit": "minutes"},
        holidays=["2026-03-30"],
        machines=[
            {
                "id": "A",
                "family": "steel",
                "changeover": 25,
                "shifts": _shifts("Mon-Fri 06:00 14:00"),
            },
            {
                "id": "B",
                "family": "brass",
                "changeover": _TABLE,
                "shifts": _shifts("Mon-Fri 06:00 14:00", "Sat 06:00 10:00"),
            },
            {"id": "C", "changeover": 15, "closed": [[100, 160], [420, 600]]},
            {"id": "D", "shifts": _shifts("Mon-Fri 06:00 12:00", "Sat 22:00 04:00")},
        ],
        breakdowns=[{"machine": "B", "start": 130, "end": 260, "expected_end": 190}],
    ),
}
OPENING = _scenario(
    "works",
    _jobs("W", 6, families=True),
    {"W1": {"due": 30}, "W2": {"not_before": 5}, "W3": {"done": 1}},
    machines=[
        {"id": "A", "family": "steel", "changeover": 2},
        {"id": "B"},
        {"id": "C", "changeover": {"steel": {"brass": 4}}},
        {"id": "D", "closed": [[20, 23]]},
    ],
)

# It can be read rightly only with the options below.
_DOUBTFUL = """job;step;machine;Spanne;family;due
007;10;Fréza;1,250;steel;03/04/2026
007;20;Vrtačka;2;steel;
007;20;Vrtačka;3;steel;
008;10;Vrtačka;0,5;brass;02/04/2026
008;20;Fréza;4;brass;
"""
FILES = {
    "doubtful.csv": _DOUBTFUL.encode("cp1250"),
    "week.csv": b"machine,days,start,end\n,Mon-Fri,06:00,10:00\n",
    "stops.csv": "machine,start,end\nFréza,1,2\n".encode("cp1250"),
    "setups.csv": b"machine,from,to,time\n,,,1\n",
    "flexible.txt": b"2 3 1.5\n2 2 1 4 2 6 1 3 5\n2 1 2 3 2 1 7 3 2\n",
    "classic.txt": b"# A classic job shop\n3 2\n0 5 1 3\n1 4 0 6\n0 2 1 7\n",
    "infeasible.json": b'{"makespan": 0, "operations": []}\n',
}
_OPTIONS = {
    "start": "2026-04-02 06:00",
    "timezone": "Europe/Prague",
    "unit": "hours",
    "dates": "day-first",
    "decimal": "comma",
    "duplicates": "longest",
    "encoding": "cp1250",
    "shifts": "week.csv",
    "breakdowns": "stops.csv",
    "changeovers": "setups.csv",
}
LOADS = [
    ("workbook.xlsx", {}),
    ("template.csv", {}),
    ("flexible.txt", {}),
    ("classic.txt", {}),
    ("doubtful.csv", _OPTIONS | {"column": ["time=Spanne"]}),
]
_FLAGS = " ".join(f"--{name} '{value}'" for name, value in _OPTIONS.items())
COMMANDS = [
    "--version",
    "run flexible.txt classic.txt --json",
    "run dynamic.json --top-k 4 --json",
    "run flexible.txt --rule 'finish - 0.5 * work_left' --out out.json",
    "run workbook.xlsx --sheet routing --rule LCF --out out.csv",
    "run workbook.xlsx --rule MWKR --out out.html",
    f"run doubtful.csv {_FLAGS} --column time=Spanne --rule SPT --out out.xlsx",
    "run missing.json",
    "run static.json --rule speed",
    "check dynamic.json plan.json",
    "check dynamic.json infeasible.json",
    "rules",
    "rules --limit 3 --json",
    "rules best --json",
    "rules MWKR --json",
    "sql 'select count(*) as rules, 1.5 as number from rules' --json",
    "sql 'from promotions'",
    "sql 'from nowhere'",
    "releases",
    "releases compare current --trials 10",
    "releases prune --dry-run",
    "releases prune",
]

HOME_ROUTES = ("/health", "/shops", "/shops/closed", "/shops/closed/scenario")


def _event(name, time, kind, shop="new", **fields):
    event = {"id": name, "time": time, "type": kind, **fields}
    return {"method": "POST", "url": f"/shops/{shop}/events", "json": event}


def _get(*urls):
    return [{"method": "GET", "url": url} for url in urls]


_SMALL = {
    "machines": [{"id": "A"}, {"id": "B"}],
    "jobs": [
        {"id": "X", "due": 9, "operations": [{"times": {"A": 5}}, {"times": {"A": 6, "B": 4}}]},
        {"id": "Y", "not_before": 3, "operations": [{"times": {"B": 7}}]},
    ],
}
_LATER = [{"id": "Z", "operations": [{"times": {"A": 2, "B": 3}}]}]
REQUESTS = [
    {"method": "PUT", "url": "/shops/new?top_k=2&budget=0", "json": _SMALL},
    {"method": "PUT", "url": "/shops/new?top_k=3", "json": _SMALL},
    _event("1", 0, "started", job="X", index=0, machine="A"),
    _event("2", 3, "tick"),
    _event("3", 3, "started", job="Y", index=0, machine="B"),
    _event("4", 4, "order", jobs=_LATER, ranks=[-1]),
    _event("5", 6, "machine_down", machine="B"),
    _event("6", 5.5, "finished", job="X", index=0),
    _event("7", 7, "machine_down", machine="B", expected_end=12, revised=True),
    _event("7", 7, "machine_down", machine="B", expected_end=12, revised=True),
    _event("7", 8, "tick"),
    _event("8", 8, "finished", job="Z", index=0, machine="A"),
    _event("8", 8, "cancel", job="nobody"),
    _event("8", 8, "cancel", job="Z"),
    {"method": "PATCH", "url": "/shops/new", "json": {"top_k": 4, "budget": 0}},
    _event("9", 11, "machine_up", machine="B"),
    *_get("/shops/new", "/shops/new/plan", "/shops/new/plan?recent=true", "/shops/new/machines"),
    *_get("/shops/new/scenario?recent=true", "/shops/new/decisions?last=2", "/shops", "/health"),
    {"method": "DELETE", "url": "/shops/new"},
    *_get("/shops/new", "/shops/new/scenario", "/", "/docs", "/metrics"),
    {"method": "PUT", "url": "/shops/text?rule=SPT", "content": FILES["flexible.txt"].decode()},
    {
        "method": "PUT",
        "url": "/shops/table",
        "params": {k: _OPTIONS[k] for k in list(_OPTIONS)[:6]} | {"column": "time=Spanne"},
        "headers": {"content-type": "text/csv"},
        "content": _DOUBTFUL,
    },
    _event("1", "2026-04-02T07:30:00+02:00", "tick", shop="table"),
    *_get("/shops/table/scenario"),
]
