"""Seeded shops that lose time to changeovers and work shifts, as real plants do."""

from typing import NamedTuple

import numpy as np

from sim.clock import Clock
from sim.scenario import Job, Machine, Scenario
from sim.scenarios.synthetic import SHAPES, synthetic_skeleton
from sim.shifts import Shift

MEAN_MINUTES = 45
_CLOCK = Clock.model_validate({"start": "2026-01-05T06:00"})
_PATTERNS = (
    (Shift(days="Mon-Fri", start="06:00", end="22:00"),),
    (Shift(days="Mon-Fri", start="06:00", end="14:00"),),
    (Shift(days="Mon-Sat", start="06:00", end="06:00"),),
)


class Plant(NamedTuple):
    """How a plant differs from the synthetic shop whose `shape`, counted from 1, it has."""

    shape: int
    families: int = 0
    changeover: float = 0.0  # The mean, as a multiple of an operation's time.
    table: bool = False  # Whether it depends on the two families.
    shifts: bool = False


TRAINING_PLANTS = (
    Plant(shape=4, families=5, changeover=1.5),
    Plant(shape=3, families=6, changeover=1.0, table=True, shifts=True),
    Plant(shape=5, families=4, changeover=0.3, table=True),
    Plant(shape=2, shifts=True),
)


def training_plants() -> list[Scenario]:
    """`plant01` to `plant04`, the same on every call."""
    return [
        plant_skeleton(f"plant{number:02}", plant, seed=100 + number)
        for number, plant in enumerate(TRAINING_PLANTS, start=1)
    ]


def plant_skeleton(name: str, plant: Plant, *, seed: int) -> Scenario:
    """A shop in minutes. Each job is of one family throughout."""
    shape, rng = SHAPES[plant.shape - 1], np.random.default_rng(seed)
    shop, scale = synthetic_skeleton(name, shape, seed=seed), 2 * MEAN_MINUTES / sum(shape.times)
    families = [f"F{number + 1}" for number in range(plant.families)]

    def changeover() -> float:
        return float(round(MEAN_MINUTES * plant.changeover * rng.uniform(0.4, 1.6)))

    def machine(name: str) -> Machine:
        table = {old: {new: changeover() for new in families if new != old} for old in families}
        return Machine(
            id=name,
            changeover=table if plant.table else changeover(),
            shifts=_PATTERNS[rng.choice(3, p=[0.5, 0.2, 0.3])] if plant.shifts else (),
        )

    def job(plain: Job, family: str | None) -> Job:
        operations = tuple(
            operation.model_copy(
                update={
                    "times": {m: float(round(scale * t)) for m, t in operation.times.items()},
                    "family": family,
                }
            )
            for operation in plain.operations
        )
        return Job(id=plain.id, operations=operations)

    return Scenario(
        name=name,
        clock=_CLOCK if plant.shifts else None,
        machines=tuple(machine(each.id) for each in shop.machines),
        jobs=tuple(
            job(each, families[number % len(families)] if families else None)
            for number, each in enumerate(shop.jobs)
        ),
    )
