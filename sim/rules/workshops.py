"""Each objective's rule for shops with assemblies or pools, which users name as `workshop`.

Their weights were fitted by mirrored samples, on generated workshops and on MK01-06 made into such.
Searches start from them, and a selector that was never trained on such shops falls back on them.
"""

from typing import NamedTuple

from sim.model.objective import FLOW_TIME, MAKESPAN, ON_TIME, TARDINESS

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
        "6.12 * comes_in / typical_pt * price + 3.33 * comes_in / typical_pt"
        " - 1.92 * log2(weight / typical_weight)"
        " + 1.45 * log2(2.5 + product_work / typical_pt + max(0, 2.37 * slack / typical_pt))"
        " + 0.958 * changeover / typical_pt"
        " + 0.908 * comes_in / typical_pt * log2(1.1 + queue_weight / weight) - 0.778 * share"
        " + 0.727 * machine_wait / typical_pt"
        " + 0.655 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1.13)"
        " + 0.644 * regret / typical_pt + 0.523 * (finish - earliest_finish) / typical_pt"
        " + 0.493 * pool_wait / typical_pt"
        " + 0.48 * log2(1.1 + priced_work / typical_pt + max(0, 1.23 * slack / typical_pt))"
        " + 0.459 * pool_time / typical_pt * pool_load / (pool_load + max_load) + 0.393 * busy"
        " + 0.391 * sign(comes_in) - 0.368 * log2(1.06 + path_left / typical_pt)"
        " + 0.364 * (pt - min_pt) / typical_pt + 0.347 * pause / (pause + typical_pt)"
        " + 0.324 * clip(slack / max_planned_load, 0, 1.1)"
        " + 0.302 * log2(0.892 + sibling_lag / typical_pt) + 0.264 * log2(options)"
        " + 0.228 * sign(changeover)"
        " + 0.22 * regret / typical_pt * log2(1 + queue_weight / weight)"
        " + 0.212 * pt / typical_pt * incoming / (incoming + urgency)"
        " + 0.192 * log2(1.01 + max(0, slack) / (typical_pt + product_work))"
        " - 0.184 * route_hunger + 0.171 * log2(0.467 + min_pt / typical_pt)"
        " + 0.141 * sign(pool_time)"
        " + 0.128 * log2(0.885 + product_work / typical_pt) * (slack < 0)"
        " - 0.102 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 0.0276 * log2(1.46 + queue_weight / weight)",
    ),
    FLOW_TIME: WorkshopRule(
        "Short and heavy jobs of nearly finished products first, feeding starving machines.",
        "0.319 * log2(3.03 + priced_work / typical_pt) + 0.856 * machine_wait / typical_pt"
        " + 0.597 * changeover / typical_pt + 0.563 * (pt - min_pt) / typical_pt"
        " + 0.555 * sign(changeover) - 0.54 * log2(weight / typical_weight) - 0.519 * share"
        " - 0.509 * route_hunger + 0.492 * regret / typical_pt"
        " + 0.393 * pt / typical_pt * incoming / (incoming + urgency)"
        " + 0.392 * pause / (pause + typical_pt) + 0.391 * log2(ops_left)"
        " + 0.384 * (finish - earliest_finish) / typical_pt * weight / typical_weight"
        " + 0.342 * (finish - earliest_finish) / typical_pt + 0.305 * pool_wait / typical_pt"
        " + 0.304 * incoming / (incoming + urgency)"
        " - 0.28 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 0.27 * log2(1.19 + (work_left - later_work + scarce_work) / typical_pt)"
        " - 0.228 * price + 0.204 * pool_time / typical_pt * pool_load / (pool_load + max_load)"
        " + 0.185 * busy + 0.16 * log2(0.22 + min_pt / typical_pt) - 0.111 * sign(pool_time)"
        " + 0.0541 * log2(1.08 + product_work / typical_pt)"
        " + 0.0258 * log2(1.13 + queue_weight / weight)",
    ),
}
WORKSHOP_RULES[ON_TIME] = WORKSHOP_RULES[TARDINESS]
