"""Static shops in which each job visits every machine once, in an order of its own.

With no choice of machines they are of Taillard's (1993) kind. Hurink, Jurisch and Thole (1994) let
further machines do an operation in the same time.
"""

import numpy as np

from sim.model.scenario import Job, Machine, Operation, Scenario

# The chances, one of which a shop draws, that a further machine can run an operation.
CHOICES = (0.0, 0.0, 0.0, 0.0, 0.02, 0.1, 0.5, 0.5, 0.8)


def job_shop(
    rng: np.random.Generator,
    *,
    name: str,
    jobs: int,
    machines: int,
    choice: float,
    equal_times: bool = True,
) -> Scenario:
    """A shop whose times are whole numbers from 1 to 99.

    Args:
        choice: the chance of each further machine being able to run an operation.
        equal_times: whether an operation takes as long on each of its machines.
    """

    def operation(own: int) -> Operation:
        times = rng.integers(1, 100, 1 if equal_times else machines).astype(float)
        able = (rng.random(machines) < choice) | (np.arange(machines) == own)
        return Operation(times={f"M{m}": times[m % len(times)] for m in np.flatnonzero(able)})

    return Scenario(
        name=name,
        machines=tuple(Machine(id=f"M{m}") for m in range(machines)),
        jobs=tuple(
            Job(id=f"J{j}", operations=tuple(map(operation, rng.permutation(machines).tolist())))
            for j in range(jobs)
        ),
    )


def any_job_shop(rng: np.random.Generator, *, name: str) -> Scenario:
    """One of 5 to 20 machines and one to four times as many jobs. Flexible ones are smaller."""
    choice = float(rng.choice(CHOICES))
    machines = int(rng.integers(5, 15 if choice else 20, endpoint=True))
    jobs = round(machines * 4 ** rng.random())
    return job_shop(rng, name=name, jobs=jobs, machines=machines, choice=choice)
