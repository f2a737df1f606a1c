"""Streams: jobs that arrive one by one for a long time, each with a routing of its own.

The default is the standard case of the genetic-programming literature (Zhang, Mei, Nguyen and
Zhang). An operation takes the same time on each of its machines, and times are exact.
"""

import numpy as np

from sim.generation.due_dates import drawn_weights
from sim.model.scenario import Job, Machine, Operation, Scenario

MOST_OPERATIONS = 10
SHORTEST, LONGEST = 1, 99
MEAN_TIME = (SHORTEST + LONGEST) / 2
MEAN_WORK = MEAN_TIME * (1 + MOST_OPERATIONS) / 2


def stream(
    rng: np.random.Generator,
    *,
    name: str,
    jobs: int,
    utilisation: float,
    machines: int = 10,
    allowance: float = 1.5,
    backlog: int = 0,
) -> Scenario:
    """A stream with exponential gaps between arrivals.

    Args:
        allowance: a job is due this many mean times after its arrival, for each of its operations.
        backlog: how many of the jobs are there at time 0.
    """
    names = [f"M{number + 1}" for number in range(machines)]
    gaps = rng.exponential(MEAN_WORK / (machines * utilisation), jobs)
    gaps[:backlog] = 0
    lengths = rng.integers(1, MOST_OPERATIONS, jobs, endpoint=True)

    def operation() -> Operation:
        eligible = rng.permutation(machines)[: rng.integers(1, machines, endpoint=True)]
        time = float(rng.integers(SHORTEST, LONGEST, endpoint=True))
        return Operation(times={names[machine]: time for machine in sorted(eligible)})

    drawn = zip(
        gaps.cumsum().round(3).tolist(), lengths.tolist(), drawn_weights(rng, jobs), strict=True
    )
    return Scenario(
        name=name,
        machines=tuple(Machine(id=each) for each in names),
        jobs=tuple(
            Job(
                id=f"J{number}",
                arrival=arrival,
                due=round(arrival + allowance * MEAN_TIME * length, 3),
                weight=weight,
                operations=tuple(operation() for _ in range(length)),
            )
            for number, (arrival, length, weight) in enumerate(drawn, start=1)
        ),
    )


def training_stream(rng: np.random.Generator, *, name: str) -> Scenario:
    """A short stream, from slack to crowded. It starts about as full as it would be later."""
    machines, utilisation = int(rng.integers(6, 14, endpoint=True)), rng.uniform(0.7, 1.0)
    return stream(
        rng,
        name=name,
        jobs=100,
        utilisation=utilisation,
        machines=machines,
        allowance=rng.uniform(1.2, 2),
        backlog=round(machines * rng.uniform(0.5, 1.5) * (1 + 30 * (utilisation - 0.7) ** 2 / 2)),
    )
