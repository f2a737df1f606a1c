"""The textbook rules. Each scores the operation alone, so earliest finish routes it."""

from sim.model.objective import Objective

CLASSICAL = {
    "FIFO": "-waited",
    "SPT": "min_pt",
    "LPT": "-min_pt",
    "MOR": "-ops_left",
    "LOR": "ops_left",
    "MWKR": "-work_left",
    "LWKR": "work_left",
}

# Least changeover first, with FIFO to settle ties. Scoring the pair's own changeover instead would
# queue a whole family for one machine, which does far worse.
BASELINES = CLASSICAL | {"LCF": "least_changeover - 1e-06 * waited"}

WEIGHTED = {
    "EDD": "due_in",
    "WSPT": "min_pt / weight",
    "WMDD": "max(work_left, due_in) / weight",
    # The negated logarithm of the textbook's index, which would round to 0 for a distant due date.
    "WATC": "log(min_pt / weight) + max(slack - 2 * (work_left - min_pt), 0) / (3 * typical_pt)",
    "WCOVERT": (
        "-weight / max(min_pt, 1e-09) * max(0, 1 - max(slack, 0) / max(4 * work_left, 1e-09))"
    ),
}

NAMED_RULES = BASELINES | WEIGHTED


def baselines_for(objective: Objective) -> dict[str, str]:
    """The classical rules that a policy for an objective is compared with."""
    return NAMED_RULES if objective.is_sum else BASELINES
