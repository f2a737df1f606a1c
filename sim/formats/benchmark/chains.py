"""Operations with arcs between them, as jobs that follow one another."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from sim.errors import InputError
from sim.formats.benchmark.shop import Times, scenario_data

Arc = tuple[int, int]
_MOST_NAMED = 8


def jobs_of_chains(
    operations: Mapping[int, Times], arcs: Collection[Arc], machines: Iterable[int], source: str
) -> dict[str, Any]:
    """Scenario data in which each longest chain without a fork or a join is a job.

    Jobs are in the order of their first operations, and an operation's `step` is its number.
    """
    arcs = sorted(set(arcs))
    _refuse_cycles(arcs, source)
    leaving, entering = Counter(arc[0] for arc in arcs), Counter(arc[1] for arc in arcs)
    following = {first: then for first, then in arcs if leaving[first] == entering[then] == 1}
    chains = [[first] for first in sorted(operations.keys() - following.values())]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    data = scenario_data([[operations[number] for number in chain] for chain in chains], machines)
    owners = {number: index for index, chain in enumerate(chains) for number in chain}
    for job, chain in zip(data["jobs"], chains, strict=True):
        for operation, number in zip(job["operations"], chain, strict=True):
            operation["step"] = str(number)
    for first, then in sorted((owners[a], owners[b]) for a, b in arcs if a not in following):
        data["jobs"][then].setdefault("after", []).append(data["jobs"][first]["id"])
    return data


def _refuse_cycles(arcs: Iterable[Arc], source: str) -> None:
    order = TopologicalSorter[int]()
    for first, then in arcs:
        order.add(then, first)
    try:
        order.prepare()
    except CycleError as error:
        cycle = error.args[1]
        path = " > ".join(map(str, cycle[:_MOST_NAMED])) + " > ..." * (len(cycle) > _MOST_NAMED)
        raise InputError(
            f"{source}: the arcs lead from operation {cycle[0]} back to itself, by {path}. "
            "Remove one of them."
        ) from None
