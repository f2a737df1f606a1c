"""Groups of like reference scenarios, for which rules are bred that need not suit the rest."""

import numpy as np
from numpy.typing import NDArray

from evolution.evaluator import Evaluator
from selector.fingerprint import FEATURES, PLANT
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule

_PLANT_COLUMNS = [position for position, name in enumerate(FEATURES) if name in PLANT]


def weak_niche(
    evaluator: Evaluator, leader: Rule, rng: np.random.Generator, *, fewest: int
) -> NDArray[np.int64]:
    """Positions of the scenarios around one that is drawn by how far the leader is from its bound.

    They match it in having changeovers and calendars. Half of the time they are narrowed to the
    nearer half by fingerprint, if that leaves at least `fewest`.
    """
    prints = evaluator.fingerprints
    everywhere = np.arange(len(prints))
    gaps = np.nan_to_num(evaluator.ratios(everywhere, compile_rules([leader]))[:, 0] - 1)
    gaps = gaps.clip(min=1e-6)
    centre = rng.choice(everywhere, p=gaps / gaps.sum())
    traits = prints[:, _PLANT_COLUMNS] > 0
    alike: NDArray[np.int64] = everywhere[(traits == traits[centre]).all(axis=1)]
    if len(alike) < 2 * fewest or rng.random() < 0.5:
        return alike
    offsets = (prints[alike] - prints[centre]) / prints[alike].std(axis=0).clip(min=0.02)
    nearest = np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")
    return np.sort(alike[nearest[: len(alike) // 2]])
