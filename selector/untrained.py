"""States of a kind that a selector was never trained on.

Rules that were evolved without assemblies or pools can do worse there than the classical ones. So
the selector then ranks the objective's rule for workshops ahead of its whole library.
"""

from selector.fingerprint import Floats, feature_names
from selector.weights import Weights
from sim.model.objective import Objective

_TRAITS = ("assemblies", "pools")


def is_unseen_workshop(fingerprint: Floats, weights: Weights, objective: Objective) -> bool:
    """Whether a state has assemblies or pools, and no state of the selector's training had."""
    columns = map(feature_names(objective).index, _TRAITS)
    return any(fingerprint[column] > 0 and not weights.has_seen(column) for column in columns)
