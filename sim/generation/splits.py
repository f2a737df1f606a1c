"""Which skeletons serve training, validation, test and generalisation."""

from collections.abc import Sequence
from itertools import count
from typing import Literal, get_args

import numpy as np

from sim.errors import InputError
from sim.generation.due_dates import standard_terms, training_terms, with_due_dates, with_rush_order
from sim.generation.generator import Skeleton, generate
from sim.generation.synthetic import synthetic_skeletons
from sim.generation.varied import scenario_in_turn
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario

Split = Literal["train", "validation", "test", "generalisation"]
SPLITS: tuple[Split, ...] = get_args(Split)
HELD_OUT: tuple[Split, ...] = ("test", "generalisation")

_NUMBERS: dict[Split, range] = {
    "train": range(1, 7),
    "validation": range(1, 7),
    "test": range(7, 11),
    "generalisation": range(11, 16),
}
# With varied shops in training, one scenario in this many is of the skeletons.
_OWN_ONE_IN = 3


class Splits:
    """Endless, seeded streams of scenarios.

    MK01-15 and the synthetic skeletons are divided as in the paper. Any other set is one plant:
    every skeleton serves every split but generalisation, each with draws of its own.

    Args:
        varied: mix generated shops of many kinds into training and validation.
    """

    def __init__(self, shops: Sequence[Scenario], *, varied: bool = False) -> None:
        self.varied = varied
        skeletons = [Skeleton(shop) for shop in shops]
        self.skeletons: dict[Split, list[Skeleton]] = dict.fromkeys(SPLITS, skeletons)
        self.skeletons["generalisation"] = []
        names = [skeleton.name.lower() for skeleton in skeletons]
        for family in ("mk", "synthetic"):
            numbers = {f"{family}{n:0{width}}": n for n in range(1, 16) for width in (1, 2)}
            if len({numbers[name] for name in names if name in numbers}) == 15:
                # Other shops in the same folder are trained on, and the held-out ones never are.
                self.skeletons = {
                    split: [s for s in skeletons if numbers.get(s.name.lower(), 1) in wanted]
                    for split, wanted in _NUMBERS.items()
                }

    def _stride(self, split: Split) -> int:
        return _OWN_ONE_IN if self.varied and split not in HELD_OUT else 1

    def one_round(self, split: Split) -> int:
        """How many of a split's scenarios it takes to use each of its skeletons once."""
        return self._stride(split) * len(self.skeletons[split])

    def scenario(
        self, split: Split, index: int, *, seed: int = 0, objective: Objective = MAKESPAN
    ) -> Scenario:
        """One scenario of a split. The skeletons take turns.

        For a sum over jobs it is the same scenario with weights and due dates.
        """
        skeletons = self.skeletons[split]
        if not skeletons:
            raise InputError(
                f"these skeletons have no {split} split. Only MK01-15 and the default do."
            )
        rng = np.random.default_rng([seed, SPLITS.index(split), index])
        own, other = divmod(index, self._stride(split))
        if other:
            name = f"varied-{split}-{index:03}"
            return scenario_in_turn(index - own - 1, rng, name=name, objective=objective)
        skeleton = skeletons[own % len(skeletons)]
        scenario = generate(skeleton, rng, name=f"{skeleton.name[:150]}-{split}-{index:03}")
        if not objective.is_sum:
            return scenario
        terms = standard_terms(rng) if split in HELD_OUT else training_terms(rng)
        return with_due_dates(scenario, skeleton, terms, rng)


def eventful_scenario(objective: Objective = MAKESPAN) -> Scenario:
    """The first default test scenario that has several events and much choice of machines.

    For a sum over jobs it has due dates, and a rush order comes halfway through.
    """
    splits = Splits(synthetic_skeletons())
    scenarios = (
        splits.scenario("test", index, objective=objective)
        for index in count(3, len(_NUMBERS["test"]))
    )
    scenario = next(s for s in scenarios if 3 <= s.order_count <= 5 and len(s.breakdowns) >= 2)
    return with_rush_order(scenario) if objective.is_sum else scenario
