"""Adding jobs to a run that is under way, and taking them out of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.kernel.arrays import State
from sim.kernel.packing import Packed, with_jobs
from sim.model.scenario import Job
from sim.native.records import Ints, Records, joined, ranges

# Kinds that no job uses are kept up to this many. Dropping one that comes back changes the order
# of sums, and so the last digit of a price.
MOST_UNUSED_KINDS = 2_000


def _requeued(state: State, visitors: Ints) -> tuple[Records, Records]:
    """The machines and their queues, laid out for another number of visitors."""
    machines, queues = state.machines.copy(), np.zeros(visitors.sum(), state.queues.dtype)
    old = ranges(machines["first_queued"], machines["end_queued"])
    lengths = machines["end_queued"] - machines["first_queued"]
    machines["first_queued"] = np.cumsum(visitors) - visitors
    machines["end_queued"] = machines["first_queued"] + lengths
    queues[ranges(machines["first_queued"], machines["end_queued"])] = state.queues[old]
    return machines, queues


def extended(packed: Packed, state: State, jobs: Sequence[Job]) -> tuple[Packed, State]:
    """A shop and its state with more jobs at the end, which have not arrived yet."""
    packed = with_jobs(packed, jobs)
    blank = packed.blank()
    grown = State(*(joined(old, new[len(old) :]) for old, new in zip(state, blank, strict=True)))
    machines, queues = _requeued(state, packed.visitors)
    return packed, grown._replace(machines=machines, queues=queues)


def rearranged(packed: Packed, state: State, order: Ints) -> tuple[Packed, State, Ints]:
    """A shop and its state with only some jobs, in that order. None left out may be open.

    Returns:
        Also each old job's new index, or -1. Its last entry is -1, so that -1 stays -1.
    """
    shop, moved = packed.shop, np.full(len(state.jobs) + 1, -1)
    moved[order] = np.arange(len(order))
    fixed, jobs = shop.jobs[order], state.jobs[order]

    kept, before = _keeping(len(shop.operations), fixed["first_operation"], fixed["end_operation"])
    _renumber(fixed, before, "first_operation", "end_operation")
    _renumber(jobs, before, "operation")
    operations, placements = shop.operations[kept], state.placements[kept]
    kinds = shop.kinds[operations["kind"]]
    firsts, widths = operations["first_choice"], kinds["end_pair"] - kinds["first_pair"]
    choices, before = _keeping(len(packed.planned), firsts, firsts + widths)
    _renumber(operations, before, "first_choice")
    visits = shop.pairs["machine"][ranges(kinds["first_pair"], kinds["end_pair"])]
    visitors = np.minimum(np.bincount(visits, minlength=len(packed.visitors)), len(order))

    machines, queues = _requeued(state, visitors)
    _renumber(machines, moved, "job")
    queues["job"] = moved[queues["job"].clip(max=len(moved) - 1)]
    ready = np.zeros(len(order), np.int64)
    count = state.totals[0]["ready"]
    ready[:count] = moved[state.ready[:count]]
    packed = replace(
        packed,
        shop=shop._replace(
            jobs=fixed, operations=operations, family_work_of=shop.family_work_of[choices]
        ),
        planned=packed.planned[choices],
        actual=packed.actual[choices],
        visitors=visitors,
    )
    state = state._replace(
        jobs=jobs, machines=machines, ready=ready, queues=queues, placements=placements
    )
    return *_without_unused_kinds(packed, state), moved


def _keeping(size: int, firsts: Ints, ends: Ints) -> tuple[NDArray[np.bool_], Ints]:
    """Which items lie in some ranges, and for each position how many of those come before it."""
    kept = np.zeros(size, np.bool_)
    kept[ranges(firsts, ends)] = True
    return kept, np.append(0, np.cumsum(kept))


def _renumber(records: NDArray[Any], new: Ints, *fields: str) -> None:
    for field in fields:
        records[field] = new[records[field]]


def _without_unused_kinds(packed: Packed, state: State) -> tuple[Packed, State]:
    """It changes the operations, jobs and queues in place, which must be its caller's own."""
    shop, used = packed.shop, np.unique(packed.shop.operations["kind"])
    if len(shop.kinds) - len(used) <= MOST_UNUSED_KINDS:
        return packed, state
    kinds = shop.kinds[used]
    pairs, before = _keeping(len(shop.pairs), kinds["first_pair"], kinds["end_pair"])
    _renumber(kinds, before, "first_pair", "end_pair")
    _renumber(state.jobs, before, "first_pair", "end_pair", "first_next_pair", "end_next_pair")
    _renumber(state.queues, before, "pair")
    shop.operations["kind"] = np.searchsorted(used, shop.operations["kind"])
    times = list(packed.kinds)
    packed = replace(
        packed,
        shop=shop._replace(kinds=kinds, pairs=shop.pairs[pairs]),
        kinds={times[old]: new for new, old in enumerate(used.tolist())},
    )
    return packed, state._replace(
        unstarted=state.unstarted[used], fluid_plan=state.fluid_plan[pairs]
    )
