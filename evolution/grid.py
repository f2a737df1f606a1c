"""The cells of the behaviour space."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from evolution.member import Member

Range = tuple[float, float]


class Grid(BaseModel):
    """Bins and ranges for imbalance, waiting and novelty. Values outside go to the outer bins.

    The ranges are set once, from the seeds, and stored: a rule's cell never changes.
    """

    model_config = ConfigDict(frozen=True)

    bins: tuple[int, int, int]
    ranges: tuple[Range, Range, Range]

    @classmethod
    def around(cls, seeds: Sequence[Member], bins: tuple[int, int, int]) -> Self:
        """Ranges that cover the seeds, leaving out the strangest."""
        low, middle, high = np.percentile([seed.behaviour for seed in seeds], [5, 50, 95], axis=0)
        margin = np.maximum(0.1 * (high - low), 1e-6)
        imbalance, waiting, _ = zip((low - margin).tolist(), (high + margin).tolist(), strict=True)
        # Novelty only falls as the archive fills, so its range lies below the seeds' own.
        return cls(
            bins=bins, ranges=(imbalance, waiting, (0.2 * middle[2], 1.2 * middle[2] + 1e-6))
        )
