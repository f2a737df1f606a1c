"""States of a kind that a selector was never trained on.

Rules that were evolved without assemblies or pools can do worse there than the classical ones. So
the selector then ranks the objective's rule for workshops ahead of its whole library.
"""

from functools import cache

from selector.fingerprint import Floats, feature_names
from selector.weights import Weights
from sim.model.objective import Objective

_TRAITS = ("assemblies", "pools")
# For makespan the library holds its own while load decides, and loses only once the longest path
# does. This `criticality` divided the two best, on generated shops.
LEAST_CRITICALITY = 0.4


def needs_workshop_rule(fingerprint: Floats, weights: Weights, objective: Objective) -> bool:
    """Whether a state has assemblies or pools, which no state of the selector's training had."""
    criticality, *traits = _columns(objective)
    if not objective.per_job and fingerprint[criticality] <= LEAST_CRITICALITY:
        return False
    return any(fingerprint[column] > 0 and not weights.has_seen(column) for column in traits)


@cache
def _columns(objective: Objective) -> list[int]:
    return [feature_names(objective).index(name) for name in ("criticality", *_TRAITS)]
