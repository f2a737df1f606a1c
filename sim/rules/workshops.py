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
        "0.93 * log2(2.7 + product_work / typical_pt + max(0, 0.97 * slack / typical_pt))"
        " + 0.33 * log2(1.2 + priced_work / typical_pt + max(0, 1.1 * slack / typical_pt))"
        " - 1.1 * log2(weight / typical_weight)"
        " + 0.77 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
        " + 0.4 * clip(slack / max_planned_load, 0, 1) + 0.31 * log2(1 + sibling_lag / typical_pt)"
        " - 0.31 * log2(1 + path_left / typical_pt)"
        " + 0.34 * pool_time / typical_pt * pool_load / (pool_load + max_load)"
        " + 0.41 * pool_wait / typical_pt + 0.32 * sign(pool_time) + 0.27 * regret / typical_pt"
        " + 0.49 * machine_wait / typical_pt + 0.3 * (pt - min_pt) / typical_pt - 0.47 * share"
        " + 0.26 * (finish - earliest_finish) / typical_pt"
        " + 0.14 * log2(1 + queue_weight / weight) + 0.14 * busy"
        " - 0.2 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 0.26 * log2(options) - 0.12 * price + 0.84 * changeover / typical_pt"
        " + 0.39 * sign(changeover) + 0.36 * pause / (pause + typical_pt)",
    ),
    FLOW_TIME: WorkshopRule(
        "Short and heavy jobs of nearly finished products first, where the plan has room.",
        " + 0.46 * log2(2.4 + priced_work / typical_pt) - 0.54 * log2(weight / typical_weight)"
        " + 0.36 * log2(1 + (work_left - later_work + scarce_work) / typical_pt)"
        " + 0.32 * log2(ops_left) + 0.19 * log2(0.29 + min_pt / typical_pt)"
        " + 0.23 * pool_time / typical_pt * pool_load / (pool_load + max_load)"
        " + 0.33 * pool_wait / typical_pt - 0.17 * sign(pool_time) + 0.4 * regret / typical_pt"
        " + 0.59 * machine_wait / typical_pt + 0.43 * (pt - min_pt) / typical_pt - 0.67 * share"
        " + 0.18 * (finish - earliest_finish) / typical_pt"
        " + 0.14 * log2(1 + queue_weight / weight) + 0.12 * busy"
        " - 0.28 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " - 0.1 * price + 0.82 * changeover / typical_pt + 0.51 * sign(changeover)"
        " + 0.46 * pause / (pause + typical_pt)",
    ),
}
