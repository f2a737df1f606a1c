"""Which states are like those that a selector was trained on.

A network's picks are guesses in a shop unlike any that it met, and can lose to the best single
rule. So a selector remembers the shops of its training, and how far from them validation has shown
it to work. Further off, it ranks that rule first.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from selector.fingerprint import Floats, shop_features

# This share of the validation states lies within reach.
VALIDATED = 0.95
# Of states that are this near in every feature, in standard deviations, one is remembered.
_GRID = 0.1
_LEAST_DEVIATION = 0.02


@dataclass(frozen=True, eq=False)
class Familiarity:
    """The `shop_features` of the training states.

    Attributes:
        known: (states, shop features) each over its deviation.
        deviations: (shop features,)
        reach: () the greatest distance to the nearest of them at which a state is familiar.
        best_rule: () the position of the rule to use beyond that.
    """

    known: NDArray[np.float32]
    deviations: NDArray[np.float32]
    reach: NDArray[np.float32]
    best_rule: NDArray[np.int64]

    @classmethod
    def of(cls, training: Floats, validation: Floats, best_rule: int) -> Self:
        """From (states, features) fingerprints."""
        columns = shop_features(training.shape[1])
        deviations = training[:, columns].std(axis=0).clip(min=_LEAST_DEVIATION).astype(np.float32)
        cells = np.unique((training[:, columns] / deviations / _GRID).round(), axis=0)
        known = (_GRID * cells).astype(np.float32)
        distances = [_nearest(known, state / deviations) for state in validation[:, columns]]
        reach = np.array(_GRID + np.quantile(distances, VALIDATED), np.float32)
        return cls(known, deviations, reach, np.array(best_rule))

    def covers(self, fingerprint: Floats) -> bool:
        """Whether a state is within reach."""
        state = fingerprint[shop_features(len(fingerprint))] / self.deviations
        return bool(_nearest(self.known, state) <= self.reach)


def _nearest(known: NDArray[np.float32], state: Floats) -> float:
    offsets = known - state.astype(np.float32)
    return float(np.sqrt(np.einsum("ij,ij->i", offsets, offsets).min()))
