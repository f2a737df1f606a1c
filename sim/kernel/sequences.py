"""A fixed order of work, as the list of each machine and pool that the kernel follows."""

import numpy as np

from sim.kernel.arrays import SEQUENCE_ENTRY, Shop, State
from sim.kernel.needs import pools_of
from sim.native.records import Ints, Records, ranges


def laid_out(shop: Shop, state: State, jobs: Ints, operations: Ints, machines: Ints) -> Records:
    """The entries of some operations in order. Also points the machines and pools at them."""
    ranks, lanes = np.arange(len(operations)), machines
    if len(state.pools):
        users, pools = pools_of(shop, state, operations, _pairs(shop, operations, machines))
        ranks, lanes = np.append(ranks, users), np.append(lanes, len(state.machines) + pools)
    by_lane = lanes.argsort(kind="stable")
    ranks = ranks[by_lane]
    sequence = np.zeros(len(ranks), SEQUENCE_ENTRY)
    sequence["job"], sequence["operation"], sequence["rank"] = jobs[ranks], operations[ranks], ranks
    count = len(state.machines)
    edges = lanes[by_lane].searchsorted(np.arange(count + len(state.pools) + 1))
    for owners, own in (state.machines, edges[: count + 1]), (state.pools, edges[count:]):
        owners["next_in_sequence"], owners["end_of_sequence"] = own[:-1], own[1:]
    return sequence


def is_possible(shop: Shop, jobs: Ints, steps: Ints, machines: Ints) -> bool:
    """Whether each of some jobs' steps exists, and can run on its machine."""
    operations = shop.jobs["first_operation"][jobs] + steps
    if (steps < 0).any() or (operations >= shop.jobs["end_operation"][jobs]).any():
        return False
    return len(_pairs(shop, operations, machines)) == len(operations)


def _pairs(shop: Shop, operations: Ints, machines: Ints) -> Ints:
    """The pair that puts each operation on its machine."""
    kinds = shop.kinds.take(shop.operations["kind"][operations])
    pairs, widths = (
        ranges(kinds["first_pair"], kinds["end_pair"]),
        kinds["end_pair"] - kinds["first_pair"],
    )
    chosen: Ints = pairs[shop.pairs["machine"][pairs] == machines.repeat(widths)]
    return chosen
