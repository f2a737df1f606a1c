"""Made-up plants: work centres on shifts, a catalogue of parts, an order book and daily orders.

`kinds` says what sets one trade apart from another, and draws a plant's traits. `layout` builds the
centres and parts, and `sizing` gives them the times and crews that make them as busy as the traits
ask. `orders` fills the book and lets more come. `week` is the working week.

The kind `METAL` is drawn only by name. `metal` gives it ovens, a plater, overlapping lots, unbroken
steps and materials, `people` its skills and half operators, and `supplies` its stock and receipts.

Examples:
    >>> book = plant_book("test", 0)
    >>> stream = plant_stream("test", 0, days=20)  # The same plant and book, and 20 days' orders.
    >>> shop = plant_book("test", 0, METAL)
"""

from typing import Literal, get_args

import numpy as np

from sim.generation.plants.kinds import ALL_KINDS, KINDS, METAL, traits_of
from sim.generation.plants.layout import MadeUpPlant, laid_out
from sim.generation.plants.metal import metal_shop
from sim.generation.plants.orders import with_orders
from sim.generation.plants.sizing import sized
from sim.model.scenario import Scenario

__all__ = [
    "KINDS",
    "METAL",
    "MadeUpPlant",
    "any_plant",
    "plant_book",
    "plant_stream",
    "training_book",
    "training_plant",
    "with_orders",
]

PlantSplit = Literal["train", "validation", "test"]
_SEED = 2**32 - 1  # No build has this seed, so no other generator draws the same numbers.
TRAINING_DAYS, LONG_TRAINING_DAYS = (0, 4, 8, 12), (0, 10, 20, 30)


def any_plant(rng: np.random.Generator, kind: str | None = None) -> MadeUpPlant:
    """A plant of a kind, or of any of the `KINDS`. Give it `with_orders` to get a scenario."""
    if kind == METAL:
        return metal_shop(rng)
    traits = traits_of(kind or list(KINDS)[rng.integers(len(KINDS))], rng)
    return sized(laid_out(traits, rng), rng)


def training_plant(
    rng: np.random.Generator, *, name: str, kind: str | None = None, long: bool = False
) -> Scenario:
    """A book, or a stream that is short enough to be rolled out many times.

    Args:
        long: let it run for weeks, since only then does it show what putting an order off costs.
    """
    plant = any_plant(rng, kind)
    days = int(rng.choice(LONG_TRAINING_DAYS if long else TRAINING_DAYS))
    return with_orders(plant, rng, name=name, days=days)


def training_book(rng: np.random.Generator, *, name: str, kind: str | None = None) -> Scenario:
    """A plant's open orders, at planned times."""
    return with_orders(any_plant(rng, kind), rng, name=name, days=0)


def plant_book(split: PlantSplit, index: int, kind: str | None = None) -> Scenario:
    """A plant's open orders, at planned times. Nothing further happens."""
    return plant_stream(split, index, kind, days=0)


def plant_stream(
    split: PlantSplit, index: int, kind: str | None = None, *, days: int = 30
) -> Scenario:
    """The same book, and the orders of so many working days. Work strays, and machines break.

    Each split has endless plants of its own. If no kind is named, the kinds take turns.
    """
    if kind is None:
        index, turn = divmod(index, len(KINDS))
        kind = list(KINDS)[turn]
    seed = [_SEED, get_args(PlantSplit).index(split), list(ALL_KINDS).index(kind), index]
    rng = np.random.default_rng(seed)
    return with_orders(any_plant(rng, kind), rng, name=f"{kind}-{split}-{index:03}", days=days)
