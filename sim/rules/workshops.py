"""Each objective's rule for shops with assemblies or pools, which users name as `workshop`.

Their weights were fitted by mirrored samples, on generated workshops and on MK01-06 made into such.
Searches start from them, and a selector that was never trained on such shops falls back on them.
"""

from typing import NamedTuple

from sim.model.objective import FLOW_TIME, MAKESPAN, TARDINESS

WORKSHOP = "workshop"


class WorkshopRule(NamedTuple):
    """A rule's text, and its idea in one sentence."""

    idea: str
    text: str


WORKSHOP_RULES = {
    MAKESPAN: WorkshopRule(
        "Longest path first on its soonest machine, and out of the way of critical work.",
        "0.38 * (finish - earliest_finish) / typical_pt"
        " + 1.2 * (finish - earliest_finish) / typical_pt * criticality ** 4"
        " + 0.19 * (pt - min_pt) / typical_pt"
        " + 2.1 * regret / typical_pt * max_load / (max_load + 2.5 * max_work_left)"
        " - 0.84 * share * max_load / (max_load + 3.4 * max_work_left)"
        " - 0.74 * path_left / typical_pt * sign(criticality) * max_work_left"
        " / (max_work_left + 0.29 * max_load) - 0.68 * path_left / max_work_left"
        " + 0.32 * earliest_finish / typical_pt * sign(criticality)"
        " + 0.63 * displaced / typical_pt * min(displaced_criticality, 1) ** 4"
        " - 0.32 * fallback_delay / typical_pt * criticality ** 4"
        " + 0.35 * displaced / typical_pt * (displaced_criticality > criticality)"
        " + 0.12 * sibling_lag / max_work_left + 0.57 * changeover / typical_pt"
        " + 0.67 * sign(changeover) + 0.21 * pause / (pause + typical_pt)"
        " + 0.33 * pool_wait / typical_pt + 0.076 * planned_queue / (planned_queue + typical_pt)"
        " + 0.27 * lead_in / max_work_left + 0.37 * log2(options)",
    ),
    TARDINESS: WorkshopRule(
        "Small, heavy and pressing products first, slowest part first, sparing the crews.",
        "1.1 * pt",
    ),
    FLOW_TIME: WorkshopRule(
        "Small and heavy products first, slowest part first, sparing the crews.",
        "1.1 * pt",
    ),
}
