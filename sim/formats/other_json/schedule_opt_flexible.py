"""The JSON of ScheduleOpt's FJSPLib: rows of machine choices, and arcs between the operations."""

from collections import defaultdict
from typing import Any

from sim.errors import InputError
from sim.formats.benchmark.chains import jobs_of_chains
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

TITLE = "ScheduleOpt's flexible job-shop JSON"


class _Choice(Foreign):
    operation: Number
    machine: Number
    duration: Time


class _Arc(Foreign):
    before: Number
    after: Number
    job: Any = None  # The arcs themselves show the jobs.


class _Instance(Foreign):
    operations: Items[_Choice]
    precedences: Items[_Arc]


def fits(data: dict[str, Any]) -> bool:
    """Whether an object is in this format."""
    return "operations" in data and "precedences" in data


def read(data: dict[str, Any], source: str, notes: list[str]) -> dict[str, Any]:
    """Scenario data. Each chain of operations is a job, in the order of their first operations."""
    for name in _Instance.model_fields:
        refuse_oversized(data[name], 1, source)
    shop = validated(_Instance, data, source)
    choices = defaultdict(list)
    for choice in shop.operations:
        choices[choice.operation].append((choice.machine, choice.duration))
    for index, arc in enumerate(shop.precedences):
        for number in (each for each in (arc.before, arc.after) if each not in choices):
            raise InputError(
                f"{source}, precedences[{index}]: there is no operation {number}. Add it to "
                '"operations".'
            )
    times = {n: operation_times(each, f"{source}, operation {n}") for n, each in choices.items()}
    note_unused([shop, *shop.operations, *shop.precedences], source, notes)
    last = max((choice.machine for choice in shop.operations), default=0)
    arcs = [(arc.before, arc.after) for arc in shop.precedences]
    return jobs_of_chains(times, arcs, range(within_limit(last + 1, source)), source)
