"""Seeded shops with assemblies, waits, setups and scarce crews, made from plain ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.analysis.bounds import fluid_load
from sim.model.pools import Resource
from sim.model.scenario import Job, Operation, Scenario

# The chances that a part goes into another part and not straight into the product, and that it goes
# into a second one too.
NESTED, SHARED = 0.3, 0.15
# The chance that an operation has a wait, and the chance that a machine has an operator.
WAITING, MANNED = 0.25, 0.7


class Workshop(NamedTuple):
    """How a workshop differs from a plain shop. Times are multiples of an operation's mean time.

    `setters` and `operators` are how busy the pool is, against the busiest machine. A trait of 0
    is absent.
    """

    part_length: float = 0.0  # Jobs are cut into parts of about so many operations.
    wait: float = 0.0
    setup: float = 0.0
    setters: float = 0.0
    operators: float = 0.0


def full_workshop(rng: np.random.Generator) -> Workshop:
    """One with everything."""
    setters, operators = rng.uniform(0.8, 1.2, 2).tolist()
    return Workshop(2.5, rng.uniform(1, 4), rng.uniform(0.2, 0.6), setters, operators)


def any_workshop(rng: np.random.Generator) -> Workshop:
    """One with some of those traits, which may also be milder or harsher."""
    full, has = full_workshop(rng), rng.random(4) < (0.75, 0.6, 0.6, 0.6)
    setters, operators = (rng.uniform(0.8, 1.2, 2) * has[2:]).tolist()
    return Workshop(
        part_length=full.part_length * bool(has[0]),
        wait=full.wait * bool(has[1]),
        setup=full.setup * bool(has[2]),
        setters=full.setters * setters,
        operators=full.operators * operators,
    )


def as_workshop(shop: Scenario, workshop: Workshop, rng: np.random.Generator) -> Scenario:
    """A copy of a static shop with those traits. It has the same operations."""
    typical = float(np.mean([op.mean_time for job in shop.jobs for op in job.operations]))

    def drawn(multiple: float) -> float:
        return round(multiple * typical * rng.uniform(0.3, 1.7), 1)

    def operation(plain: Operation) -> Operation:
        wait = drawn(workshop.wait) if rng.random() < WAITING else 0.0
        return plain.model_copy(update={"setup": drawn(workshop.setup), "wait": wait})

    jobs = [
        j.model_copy(update={"operations": tuple(map(operation, j.operations))}) for j in shop.jobs
    ]
    if workshop.part_length:
        jobs = [part for job in jobs for part in _parts_of(job, workshop.part_length, rng)]
    return _with_crews(shop.model_copy(update={"jobs": tuple(jobs)}), workshop, rng)


def _parts_of(job: Job, part_length: float, rng: np.random.Generator) -> Iterator[Job]:
    """A job cut into pieces, of which each goes into a later one. The last keeps the job's id."""
    length = len(job.operations)
    count = min(length, 1 + int(rng.binomial(length, 1 / part_length)))
    cuts = [0, *sorted((1 + rng.permutation(length - 1)[: count - 1]).tolist()), length]
    leaders: list[list[str]] = [[] for _ in range(count)]
    for number in range(count):
        piece = {"operations": job.operations[cuts[number] : cuts[number + 1]]}
        piece_of = job.model_copy(update={**piece, "after": tuple(leaders[number])})
        if number == count - 1:
            yield piece_of
            return
        name, other = f"{job.id}.{number + 1}", int(rng.integers(number + 1, count))
        followers = {other if rng.random() < NESTED else count - 1}
        if rng.random() < SHARED:
            followers.add(int(rng.integers(number + 1, count)))
        for follower in followers:
            leaders[follower].append(name)
        yield piece_of.model_copy(update={"id": name, "due": None, "weight": 1.0})


def _with_crews(shop: Scenario, workshop: Workshop, rng: np.random.Generator) -> Scenario:
    """Setters for every machine and operators for most, as many as makes them that busy."""
    if not workshop.setters and not workshop.operators:
        return shop
    operations = [operation for job in shop.jobs for operation in job.operations]
    load, pools = fluid_load(shop), []
    manned = {machine.id for machine in shop.machines if rng.random() < MANNED}
    if workshop.setters:
        work = sum(operation.setup for operation in operations)
        count = max(1, round(work / (load * workshop.setters)))
        pools.append(Resource(id="setter", count=count, setup_only=True))
    if workshop.operators:
        fastest = (min((t, m) for m, t in op.with_setup(op.times).items()) for op in operations)
        work = sum(time for time, machine in fastest if machine in manned)
        pools.append(
            Resource(id="operator", count=max(1, round(work / (load * workshop.operators))))
        )
    machines = tuple(
        machine.model_copy(
            update={"needs": tuple(p.id for p in pools if p.setup_only or machine.id in manned)}
        )
        for machine in shop.machines
    )
    return shop.model_copy(update={"machines": machines, "resources": tuple(pools)})
