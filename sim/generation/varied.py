"""An endless variety of shops to train on, so that nothing is learnt of a few skeletons alone."""

import numpy as np

from sim.generation.generator import Skeleton, generate, static
from sim.generation.plants import Plant, as_plant
from sim.generation.synthetic import Shape, synthetic_skeleton
from sim.model.scenario import Scenario

# The chance of each trait.
CHANGEOVERS, SHIFTS, EQUAL_TIMES, STATIC = 0.25, 0.15, 0.2, 0.3
_TIMES = ((1, 6), (1, 9), (1, 19), (5, 9), (5, 19), (10, 29), (1, 99))


def varied_scenario(rng: np.random.Generator, *, name: str) -> Scenario:
    """A scenario of a shop of its own. Some have no events, as a file that is scheduled once."""
    shop = synthetic_skeleton(name, _shape(rng), seed=int(rng.integers(2**31)), draws=1)
    changeovers, shifts = rng.random(2) < (CHANGEOVERS, SHIFTS)
    if changeovers or shifts:
        plant = Plant(
            families=int(rng.integers(3, 8)) if changeovers else 0,
            changeover=float(np.exp(rng.uniform(np.log(0.2), np.log(2)))) if changeovers else 0,
            table=bool(changeovers and rng.random() < 0.5),
            shifts=bool(shifts),
        )
        shop = as_plant(shop, plant, rng)
    return (static if rng.random() < STATIC else generate)(Skeleton(shop), rng, name=name)


def _shape(rng: np.random.Generator) -> Shape:
    machines, longest = int(rng.integers(4, 16)), int(rng.integers(5, 15))
    most_options = int(rng.integers(2, min(machines, 6), endpoint=True))
    return Shape(
        jobs=int(rng.integers(10, min(30, 220 // longest), endpoint=True)),
        machines=machines,
        operations=(int(rng.integers(longest // 2, longest, endpoint=True)), longest),
        mean_options=1 + (most_options - 1) * rng.uniform(0.2, 0.8),
        most_options=most_options,
        times=_TIMES[rng.integers(len(_TIMES))],
        kinds=int(rng.integers(15, 40)),
        unevenness=rng.uniform(0, 0.6),
        equal_times=bool(rng.random() < EQUAL_TIMES),
    )
