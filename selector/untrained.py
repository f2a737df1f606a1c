"""States of a kind that a selector was never trained on.

Rules that were evolved without assemblies or pools can do worse there than the classical ones. So
the selector then ranks the objective's rule for workshops ahead of its whole library.
"""

from selector.fingerprint import criticality, feature_names, workshop_features
from selector.weights import Weights
from sim.kernel import Simulation
from sim.model.objective import Objective

_TRAITS = ("assemblies", "pools")
# For makespan the library holds its own while load decides, and loses only once the longest path
# does. This `criticality` divided the two best, on generated shops.
LEAST_CRITICALITY = 0.4


def needs_workshop_rule(forecast: Simulation, weights: Weights, objective: Objective) -> bool:
    """Whether a state has assemblies or pools, which no state of the selector's training had."""
    if not (forecast.has_links or forecast.needs_pools):
        return False
    seen = forecast.observe()
    if not objective.per_job and criticality(seen) <= LEAST_CRITICALITY:
        return False
    features, names = workshop_features(seen), feature_names(objective)
    return any(features[name] > 0 and not weights.has_seen(names.index(name)) for name in _TRAITS)
