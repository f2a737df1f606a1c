"""The JSON of SchedulingLab: jobs are lists of operations, which are lists of machine choices."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from sim.formats.benchmark.shop import machine_numbers, scenario_data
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

TITLE = "SchedulingLab's JSON"


class _Choice(Foreign):
    machine: Number
    processing: Time


_Operation = Annotated[Items[_Choice], BeforeValidator(lambda o: [o] if isinstance(o, dict) else o)]


class _Instance(Foreign):
    machines: Number
    jobs: Items[Items[_Operation]]


def fits(data: dict[str, Any]) -> bool:
    """Whether an object is in this format."""
    match data:
        case {"machines": int() | float() | str(), "jobs": [list(), *_]}:
            return True
    return False


def read(data: dict[str, Any], source: str, notes: list[str]) -> dict[str, Any]:
    """Scenario data."""
    refuse_oversized(data["jobs"], 3, source)
    shop = validated(_Instance, data, source)
    routes = [
        [
            operation_times(((c.machine, c.processing) for c in op), f"{source}, jobs[{j}][{i}]")
            for i, op in enumerate(job)
        ]
        for j, job in enumerate(shop.jobs)
    ]
    note_unused([shop, *(c for job in shop.jobs for op in job for c in op)], source, notes)
    machines = machine_numbers(routes, within_limit(shop.machines, source), source)
    return scenario_data(routes, machines)
