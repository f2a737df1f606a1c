"""The default skeletons: seeded shops with the proportions of Brandimarte's, but not the data."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sim.model.scenario import Job, Machine, Operation, Scenario


class Shape(NamedTuple):
    """The proportions of a shop. Jobs draw their operations from a pool of `kinds`."""

    jobs: int
    machines: int
    operations: tuple[int, int]  # Fewest and most in a job.
    mean_options: float
    most_options: int
    times: tuple[int, int]
    kinds: int
    unevenness: float  # Coefficient of variation of the evenly split loads.
    equal_times: bool = False  # Whether an operation takes as long on each of its machines.


SHAPES = (
    Shape(10, 6, (5, 6), 2.1, 3, (1, 6), 15, 0.67),
    Shape(10, 6, (5, 6), 4.1, 6, (1, 6), 15, 0.27),
    Shape(15, 8, (10, 10), 3.0, 5, (1, 19), 15, 0.31),
    Shape(15, 8, (3, 9), 1.9, 3, (1, 9), 15, 0.56),
    Shape(15, 4, (5, 9), 1.7, 2, (5, 9), 15, 0.27),
    Shape(10, 10, (15, 15), 3.3, 5, (1, 9), 15, 0.40),
    Shape(20, 5, (5, 5), 2.8, 5, (1, 19), 25, 0.22),
    Shape(20, 10, (10, 14), 1.4, 2, (5, 19), 25, 0.61),
    Shape(20, 10, (10, 14), 2.5, 5, (5, 19), 25, 0.43),
    Shape(20, 11, (10, 14), 3.0, 5, (5, 19), 25, 0.43),
    Shape(30, 5, (5, 7), 1.5, 2, (10, 29), 30, 0.18),
    Shape(30, 10, (5, 9), 1.5, 2, (10, 29), 30, 0.63),
    Shape(30, 10, (5, 9), 3.4, 5, (10, 29), 30, 0.38),
    Shape(30, 15, (8, 11), 1.6, 2, (10, 29), 30, 0.77),
    Shape(30, 15, (8, 11), 3.0, 5, (10, 29), 30, 0.33),
)


def synthetic_skeletons() -> list[Scenario]:
    """`synthetic01` to `synthetic15`, the same on every call."""
    return list(_drawn_once())


@cache
def _drawn_once() -> tuple[Scenario, ...]:
    return tuple(
        synthetic_skeleton(f"synthetic{number:02}", shape, seed=number)
        for number, shape in enumerate(SHAPES, start=1)
    )


def synthetic_skeleton(name: str, shape: Shape, *, seed: int, draws: int = 24) -> Scenario:
    """Of several random shops, the one nearest to the shape's flexibility and unevenness."""
    rng = np.random.default_rng(seed)
    jobs = min((_draw(shape, rng) for _ in range(draws)), key=lambda jobs: _misfit(shape, jobs))
    return Scenario(
        name=name,
        machines=tuple(Machine(id=f"M{m + 1}") for m in range(shape.machines)),
        jobs=tuple(
            Job(
                id=f"J{number}",
                operations=tuple(
                    Operation(times={f"M{m + 1}": float(t) for m, t in times.items()})
                    for times in job
                ),
            )
            for number, job in enumerate(jobs, start=1)
        ),
    )


def _draw(shape: Shape, rng: np.random.Generator) -> list[list[dict[int, int]]]:
    popularity = np.exp(rng.normal(0, shape.unevenness, shape.machines))
    popularity /= popularity.sum()
    chance = (shape.mean_options - 1) / (shape.most_options - 1)
    pool = []
    for _ in range(shape.kinds):
        options = 1 + rng.binomial(shape.most_options - 1, rng.beta(2 * chance, 2 - 2 * chance))
        machines = np.sort(rng.choice(shape.machines, options, replace=False, p=popularity))
        times = rng.integers(*shape.times, size=options, endpoint=True)
        times[:] = times[0] if shape.equal_times else times
        pool.append(dict(zip(machines.tolist(), times.tolist(), strict=True)))
    lengths = rng.integers(*shape.operations, size=shape.jobs, endpoint=True)
    return [[pool[kind] for kind in rng.permutation(shape.kinds)[:length]] for length in lengths]


def _misfit(shape: Shape, jobs: list[list[dict[int, int]]]) -> float:
    operations = [times for job in jobs for times in job]
    loads = np.zeros(shape.machines)
    for times in operations:
        for machine, time in times.items():
            loads[machine] += time / len(times)
    options = np.mean([len(times) for times in operations])
    uneven = loads.std() / loads.mean()
    return float(abs(options / shape.mean_options - 1) + abs(uneven - shape.unevenness))
