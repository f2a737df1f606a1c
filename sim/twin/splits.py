"""Twins as the source of a build's scenarios."""

from collections.abc import Sequence

import numpy as np

from sim.generation.splits import SPLITS, Split
from sim.model.objective import MAKESPAN, Objective
from sim.twin.drawing import Drawn, Twin


class TwinSplits:
    """Like `Splits`. The twins take turns, and each split has draws of its own."""

    varied = False

    def __init__(self, twins: Sequence[Twin]) -> None:
        self.twins = list(twins)
        self.skeletons: dict[Split, list[Twin]] = dict.fromkeys(SPLITS, self.twins)
        self.skeletons["generalisation"] = []
        self.with_real_weeks = [twin for twin in twins if twin.has_real_weeks]

    def one_round(self, split: Split) -> int:
        """How many runs it takes to use each twin once."""
        return len(self.skeletons[split])

    def scenario(
        self, split: Split, index: int, *, seed: int = 0, objective: Objective = MAKESPAN
    ) -> Drawn:
        """One run of a split. It is the same for every objective."""
        twin = self.twins[index % len(self.twins)]
        rng = np.random.default_rng([seed, SPLITS.index(split), index])
        return twin.draw(rng, name=f"{twin.name}-{split}-{index:03}")

    def replay(self, index: int) -> Drawn:
        """One replay of the real weeks that no twin has learned from."""
        return self.with_real_weeks[index % len(self.with_real_weeks)].replay(index)
