"""Static shops with a few large products and machines to spare, where the longest path decides.

Each operation has times of its own, which differ widely by machine.
"""

import numpy as np

from sim.generation.workshops import Workshop, as_workshop
from sim.model.scenario import Job, Machine, Operation, Scenario

MOST_OPTIONS = 7


def project_shop(rng: np.random.Generator, *, name: str) -> Scenario:
    """A shop of 4 to 16 products, each of 4 to 16 operations in a few parts."""
    products, length = rng.integers(4, 16, 2, endpoint=True).tolist()
    names = [f"M{number + 1}" for number in range(max(5, round(products * rng.uniform(0.7, 2))))]
    options, unrelated = rng.uniform(2, 5), rng.random() < 0.5

    def operation() -> Operation:
        count = min(len(names), MOST_OPTIONS, 1 + rng.poisson(options - 1))
        times = (
            rng.uniform(1, 10, count)
            if unrelated
            else rng.uniform(0.3, 5) * rng.uniform(1, 2.5, count)
        )
        machines = np.sort(rng.permutation(len(names))[:count]).tolist()
        return Operation(
            times={names[m]: float(round(20 * t)) for m, t in zip(machines, times, strict=True)}
        )

    jobs = tuple(
        Job(id=f"J{number + 1}", operations=tuple(operation() for _ in range(length)))
        for number in range(products)
    )
    shop = Scenario(name=name, machines=tuple(Machine(id=each) for each in names), jobs=jobs)
    return as_workshop(shop, Workshop(part_length=max(2.5, length / rng.uniform(1, 3))), rng)
