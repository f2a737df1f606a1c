"""States of a kind that a selector was never trained on.

Rules that were evolved without assemblies or pools can do worse there than the classical ones. So
the selector then ranks the objective's rule for workshops ahead of its whole library.
"""

from functools import cache

from selector.fingerprint import Floats, feature_names
from selector.weights import Weights
from sim.model.objective import Objective

_TRAITS = ("assemblies", "pools")


def is_unseen_workshop(fingerprint: Floats, weights: Weights, objective: Objective) -> bool:
    """Whether a state has assemblies or pools, and no state of the selector's training had."""
    return any(fingerprint[n] > 0 and not weights.has_seen(n) for n in _columns(objective))


@cache
def _columns(objective: Objective) -> list[int]:
    return [feature_names(objective).index(trait) for trait in _TRAITS]
