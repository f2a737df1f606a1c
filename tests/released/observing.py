"""What a user sees of dsevolve, as JSON. The recording and the tests both look through this."""

import hashlib
import io
import json
import sys
from contextlib import redirect_stdout
from unittest.mock import patch

from dsevolve.cli import main

VIEWS = ("rules", "archive", "labels", "releases", "promotions", "decisions", "llm_calls")
# Timings, wording and the tightness of the bound may change. Only their type is recorded.
UNSTEADY = ("ms", "notes", "detail", "version", "meaning", "lower_bound")
LONGEST_CELL = 60


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def steady(value):
    """JSON without the values that may differ from one run or version to the next."""
    if isinstance(value, dict):
        return {k: type(v).__name__ if k in UNSTEADY else steady(v) for k, v in value.items()}
    return [steady(each) for each in value] if isinstance(value, list) else value


def outcome(schedule):
    """A schedule in brief. Each operation reads `job.index machine start end`."""
    operations = (
        f"{o.job}.{o.index} {o.machine} {o.start:.12g} {o.end:.12g}" for o in schedule.operations
    )
    return {
        "makespan": schedule.makespan,
        "late_jobs": schedule.late_jobs,
        "total_lateness": schedule.total_lateness,
        "decisions": ", ".join(f"{d.time:.12g} {d.event} {d.rule}" for d in schedule.decisions),
        "operations": ", ".join(operations),
    }


def cli(*arguments):
    """What a command prints, run in this process. It must succeed. With `--json`, it is parsed."""
    printed = io.StringIO()
    with patch.object(sys, "argv", ["dsevolve", *map(str, arguments)]), redirect_stdout(printed):
        try:
            main()
        except SystemExit as stop:
            assert not stop.code, arguments
    return json.loads(printed.getvalue()) if "--json" in arguments else printed.getvalue()


def view(name, objective="makespan"):
    """An SQL view's types and rows. A long cell is given by its digest."""
    columns = cli("sql", f"describe {name}", "--objective", objective, "--json")
    rows = cli("sql", f"from {name}", "--objective", objective, "--json")
    return {
        "types": {column["column_name"]: column["column_type"] for column in columns},
        "rows": [{column: _cell(column, value) for column, value in row.items()} for row in rows],
    }


def _cell(column, value):
    if column == "settings":
        return json.loads(value)
    if column == "metrics":
        return {split: {"rows": rows} for split, rows in json.loads(value).items()}
    text = json.dumps(value)
    return digest(text) if len(text) > LONGEST_CELL else value


def answer(http, request):
    """The service's answer to a request, which is given as the arguments of `httpx.request`."""
    response = http.request(**request)
    is_json = "json" in response.headers.get("content-type", "") and response.content
    return {"status": response.status_code, "body": steady(response.json()) if is_json else None}
