"""Groups of like reference scenarios, for which rules are bred that need not suit the rest."""

import numpy as np
from numpy.typing import NDArray

from evolution.evaluator import Evaluator
from selector.fingerprint import feature_names

# With more orders than this, a scenario is a stream.
_FEW_ORDERS = 20
_HARDLY_A_CHOICE = 1.25
# A kind with fewer scenarios would be learnt by heart.
_FEWEST_OF_A_KIND = 3


def kinds_of_shop(evaluator: Evaluator) -> list[NDArray[np.int64]]:
    """The positions of each kind's scenarios, the commonest kind first.

    A scenario is of the first kind here that it fits. Those with a clock are plants, and the
    others that have loads are lines.
    """
    has = dict(
        zip(feature_names(evaluator.objective), evaluator.fingerprints.T > 1e-9, strict=True)
    )
    traits = [
        evaluator.have_clocks & has["loads"],
        has["loads"],
        evaluator.have_clocks & has["changeovers"],
        evaluator.have_clocks,
        has["pools"],
        has["assemblies"],
        has["changeovers"],
        has["closures"],
        evaluator.order_counts > _FEW_ORDERS,
        np.array([origin.mean_options < _HARDLY_A_CHOICE for origin in evaluator.origins]),
        ~has["speed_spread"],
        evaluator.order_counts == 0,
        np.full(len(evaluator.origins), True),
    ]
    kind = np.argmax(traits, axis=0)
    kinds = sorted((np.flatnonzero(kind == each) for each in np.unique(kind)), key=len)[::-1]
    return [each for each in kinds if len(each) >= _FEWEST_OF_A_KIND] or kinds


def niche(
    evaluator: Evaluator, turn: int, rng: np.random.Generator, *, fewest: int
) -> NDArray[np.int64]:
    """Positions of some like scenarios. The kinds of shop take turns.

    After its first turn, a kind is half of the time narrowed to the half that is nearest by
    fingerprint to one of its scenarios, if that leaves `fewest`.
    """
    kinds = kinds_of_shop(evaluator)
    alike = kinds[turn % len(kinds)]
    if turn < len(kinds) or len(alike) < 2 * fewest or rng.random() < 0.5:
        return alike
    prints = evaluator.fingerprints[alike]
    offsets = (prints - prints[rng.integers(len(alike))]) / prints.std(axis=0).clip(min=0.02)
    nearest = np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")
    return np.sort(alike[nearest[: len(alike) // 2]])
