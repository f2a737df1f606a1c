"""Small plants that make a few products again and again."""

import random

from sim.model.scenario import Job, Machine, Operation, Scenario

MACHINES = [f"M{number}" for number in range(1, 11)]


def products(seed, machines=MACHINES, count=5):
    """Routes of four steps, each on one machine."""
    rng = random.Random(seed)
    return [[[name] for name in rng.sample(machines, 4)] for _ in range(count)]


def export(routes, day=0, machines=MACHINES, orders=20, name="works"):
    """One day's orders for some products."""
    rng = random.Random(day)
    jobs = [
        Job(
            id=f"{day}-{number}",
            due=rng.randint(10, 60),
            operations=[
                Operation(times=dict.fromkeys(step, rng.randint(1, 9)))
                for step in routes[(day + number) % len(routes)]
            ],
        )
        for number in range(orders)
    ]
    return Scenario(name=name, machines=[Machine(id=each) for each in machines], jobs=jobs)
