"""States of a kind that a selector was trained on too little, or never.

Rules that were evolved without assemblies or pools can do worse there than the classical ones, and
a few such shops in training are not enough to learn which are safe. So the selector then ranks the
objective's rule for workshops ahead of its whole library. Likewise a specialist that is blind to
changeovers loses a tenth where they matter.
"""

from collections.abc import Mapping

from selector.fingerprint import FEATURES, Floats, criticality, feature_names, workshop_features
from selector.weights import Weights
from sim.kernel import Simulation
from sim.model.objective import Objective

_TRAITS = ("assemblies", "pools")
# For makespan the library holds its own while load decides, and loses only once the longest path
# does. This `criticality` divided the two best, on generated shops.
LEAST_CRITICALITY = 0.4
# For a sum over jobs, a selector trained on varied shops lost 15% to that rule on validation
# workshops. For makespan it gained 0.5%. Where the longest path decides and no pool is needed, it
# was level for flow time and gained 30% for tardiness.
TOO_FEW_FOR_A_SUM = 0.5
# Changeovers matter from this share of the working time.
LEAST_CHANGEOVERS = 0.03


def needs_workshop_rule(
    forecast: Simulation, weights: Weights, objective: Objective, state: Floats | None = None
) -> bool:
    """Whether a state has assemblies or pools, and the selector's training had few such.

    Args:
        state: its fingerprint. Without it, any state counts as familiar.
    """
    if not (forecast.has_links or forecast.needs_pools):
        return False
    seen = forecast.observe()
    path_decides = criticality(seen) > LEAST_CRITICALITY
    if not objective.is_sum and not path_decides:
        return False
    is_hard_to_learn = objective.is_sum and (forecast.needs_pools or not path_decides)
    names, too_few = feature_names(objective), TOO_FEW_FOR_A_SUM if is_hard_to_learn else 0.0
    unknown = [name for name in _TRAITS if weights.share_seen(names.index(name)) <= too_few]
    if state is not None and weights.familiarity and not weights.familiarity.covers(state):
        unknown = list(_TRAITS)
    return any(workshop_features(seen)[name] > 0 for name in unknown)


def minding_changeovers(
    order: list[str], texts: Mapping[str, str], weights: Weights, state: Floats
) -> list[str]:
    """A ranking with the rules that read no changeover put last, if changeovers matter."""
    if not weights.familiarity or state[list(FEATURES).index("changeovers")] < LEAST_CHANGEOVERS:
        return order
    return sorted(order, key=lambda name: "changeover" not in texts[name])
