"""Groups of like reference scenarios, for which rules are bred that need not suit the rest."""

import numpy as np
from numpy.typing import NDArray

from evolution.evaluator import Evaluator
from selector.fingerprint import PLANT, feature_names
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule

# With more orders than this, a scenario is a stream.
_FEW_ORDERS = 20


def weak_niche(
    evaluator: Evaluator, leader: Rule, rng: np.random.Generator, *, fewest: int
) -> NDArray[np.int64]:
    """Positions of the scenarios around one that is drawn by how much the leader may have left.

    They match it in having changeovers, calendars, and assemblies or pools, and in being streams.
    Half of the time they are narrowed to the nearer half by fingerprint, if that leaves `fewest`.
    """
    prints = evaluator.fingerprints
    everywhere = np.arange(len(prints))
    # A makespan cannot fall below its scale, which is a bound. A sum over jobs can fall to 0.
    least = 0 if evaluator.objective.per_job else 1
    gaps = np.nan_to_num(evaluator.ratios(everywhere, compile_rules([leader]))[:, 0] - least)
    gaps = gaps.clip(min=1e-6)
    centre = rng.choice(everywhere, p=gaps / gaps.sum())
    has = dict(zip(feature_names(evaluator.objective), prints.T > 0, strict=True))
    is_workshop, is_stream = has["assemblies"] | has["pools"], evaluator.order_counts > _FEW_ORDERS
    traits = np.column_stack([*(has[name] for name in PLANT), is_workshop, is_stream])
    alike: NDArray[np.int64] = everywhere[(traits == traits[centre]).all(axis=1)]
    if len(alike) < 2 * fewest or rng.random() < 0.5:
        return alike
    offsets = (prints[alike] - prints[centre]) / prints[alike].std(axis=0).clip(min=0.02)
    nearest = np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")
    return np.sort(alike[nearest[: len(alike) // 2]])
