"""Small busy shops, each with a rush order that can plainly be on time."""

import random

MACHINES = ("saw", "lathe", "mill", "grinder")


def _routing(rng):
    return [
        {machine: rng.randint(10, 40) for machine in rng.sample(MACHINES, rng.randint(1, 2))}
        for _ in range(rng.randint(2, 4))
    ]


def rush_shop(seed):
    """Ordinary routings, a date by which all can be done, a rush routing and the time it is given.

    That time allows the slowest machine at each step, after waiting for the longest operation.
    """
    rng = random.Random(seed)
    ordinary, rush = [_routing(rng) for _ in range(24)], _routing(rng)
    all_work = sum(max(times.values()) for routing in (*ordinary, rush) for times in routing)
    return ordinary, all_work, rush, sum(max(times.values()) + 40 for times in rush)
