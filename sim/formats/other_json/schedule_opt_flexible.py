"""The JSON of ScheduleOpt's FJSPLib: rows of machine choices, and arcs between the operations."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from sim.errors import InputError
from sim.formats.benchmark.shop import scenario_data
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
    routes = [
        [operation_times(choices[number], f"{source}, operation {number}") for number in chain]
        for chain in _chains(choices, shop.precedences, source)
    ]
    note_unused([shop, *shop.operations, *shop.precedences], source, notes)
    last = max((choice.machine for choice in shop.operations), default=0)
    return scenario_data(routes, range(within_limit(last + 1, source)))


def _chains(operations: Collection[int], arcs: list[_Arc], source: str) -> list[list[int]]:
    following: dict[int, int] = {}
    preceding: dict[int, int] = {}
    for index, arc in enumerate(arcs):
        place, before, after = f"{source}, precedences[{index}]", arc.before, arc.after
        if unknown := [number for number in (before, after) if number not in operations]:
            raise InputError(
                f'{place}: there is no operation {unknown[0]}. Add it to "operations".'
            )
        forks = following.setdefault(before, after) != after
        if forks or preceding.setdefault(after, before) != before:
            raise InputError(
                f"{place}: routes fork or join here, so this is an assembly shop, which is not "
                "read. Give a shop in which every job is a chain of operations."
            )
    chains = [[first] for first in sorted(operations) if first not in preceding]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    if in_cycles := set(operations).difference(*chains):
        raise InputError(
            f"{source}: the precedences lead from operation {min(in_cycles)} back to itself. "
            "Remove one of them."
        )
    return chains
