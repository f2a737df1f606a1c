"""The JSON of ScheduleOpt's JSPLib: `data` has a row for each operation of each job."""

from collections import defaultdict
from typing import Any

from sim.errors import InputError
from sim.formats.benchmark.shop import Route, machine_numbers, scenario_data
from sim.formats.documents import validated
from sim.formats.other_json.fields import (
    Foreign,
    Items,
    Number,
    note_unused,
    operation_times,
    refuse_oversized,
    within_limit,
)
from sim.model.types import Time

TITLE = "ScheduleOpt's job-shop JSON"

_Choices = list[tuple[int, float]]


class _Row(Foreign):
    job: Number
    operation: Number
    machine: Number
    duration: Time


class _Instance(Foreign):
    machines: Number
    jobs: Number
    data: Items[_Row]


def fits(data: dict[str, Any]) -> bool:
    """Whether an object is in this format."""
    return isinstance(data.get("data"), list) and not isinstance(data.get("machines", []), list)


def read(data: dict[str, Any], source: str, notes: list[str]) -> dict[str, Any]:
    """Scenario data. The rows may come in any order."""
    refuse_oversized(data["data"], 1, source)
    shop = validated(_Instance, data, source)
    jobs: dict[int, dict[int, _Choices]] = defaultdict(lambda: defaultdict(list))
    for row in shop.data:
        jobs[row.job][row.operation].append((row.machine, row.duration))
    if len(jobs) != shop.jobs:
        raise InputError(
            f'{source}: "jobs" is {shop.jobs}, but "data" has rows for {len(jobs)}. Correct one '
            "or the other."
        )
    first = min((row.operation for row in shop.data), default=0)
    routes = [_route(jobs[job], first, f"{source}, job {job}") for job in sorted(jobs)]
    if any(len(times) > 1 for route in routes for times in route):
        notes.append(f"{source}: rows of the same job and operation are a choice of machines.")
    note_unused([shop, *shop.data], source, notes)
    machines = machine_numbers(routes, within_limit(shop.machines, source), source)
    return scenario_data(routes, machines)


def _route(operations: dict[int, _Choices], first: int, place: str) -> Route:
    numbers = range(first, first + len(operations))
    if missing := [number for number in numbers if number not in operations]:
        raise InputError(
            f"{place}: operation {missing[0]} is missing. Add its row, or number the job's "
            "operations without gaps."
        )
    return [operation_times(operations[n], f"{place}, operation {n}") for n in numbers]
