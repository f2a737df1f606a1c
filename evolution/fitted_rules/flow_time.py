"""Fitted first rules for weighted flow time."""

# By persona, and then by idea.
RULES = {
    "planner": {
        "Cheap and heavy jobs first, by the plan and clear of more urgent ones.": (
            "2.03 * regret / typical_pt - 1.41 * route_hunger"
            " - 1.21 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 1.13 * pt / typical_pt * incoming / (incoming + urgency)"
            " - 0.88 * share * weight / (weight + typical_weight)"
            " + 0.86 * incoming / (incoming + urgency) - 0.7 * log2(weight / typical_weight)"
            " + 0.67 * machine_wait / typical_pt + 0.63 * log2(1 + priced_work / typical_pt)"
            " + 0.59 * (finish - earliest_finish) / typical_pt * weight / typical_weight"
            " + 0.54 * log2(1 + queue_weight / weight)"
            " + 0.5 * planned_queue / (planned_queue + typical_pt)"
            " + 0.49 * (pt - min_pt) / typical_pt"
            " - 0.4 * share * max_work_left / (max_work_left + max_planned_load)"
            " + 0.37 * log2(0.616 + work_left / typical_pt)"
            " + 0.32 * log2(0.0531 + min_pt / typical_pt) - 0.31 * share"
            " + 0.31 * log2(0.108 + route_urgency / work_left / urgency)"
            " + 0.31 * busy * log2(1 + queue_weight / weight)"
            " + 0.14 * log2(1 + planned_queue / typical_pt)"
        ),
        "Cheap and heavy jobs first, by the plan and with few changeovers.": (
            "1 * regret / typical_pt"
            " - 0.72 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 0.7 * route_hunger + 0.49 * pt / typical_pt * incoming / (incoming + urgency)"
            " - 0.49 * log2(weight / typical_weight) + 0.41 * incoming / (incoming + urgency)"
            " - 0.41 * share * weight / (weight + typical_weight)"
            " + 0.38 * (finish - earliest_finish) / typical_pt * weight / typical_weight"
            " + 0.37 * changeover * price / typical_pt + 0.32 * changeover / typical_pt"
            " + 0.32 * sign(changeover) * share + 0.3 * log2(0.857 + priced_work / typical_pt)"
            " + 0.3 * (pt - min_pt) / typical_pt + 0.29 * log2(1.09 + queue_weight / weight)"
            " + 0.28 * log2(0.677 + work_left / typical_pt)"
            " + 0.23 * log2(1.21 + planned_queue / typical_pt) - 0.21 * share"
            " + 0.2 * changeover / (changeover + family_queue)"
            " + 0.2 * (finish - earliest_finish) / typical_pt"
            " + 0.14 * busy * log2(1.19 + queue_weight / weight) + 0.12 * sign(changeover)"
            " + 0.12 * pause / (pause + typical_pt) + 0.082 * log2(-0.0114 + min_pt / typical_pt)"
            " + 0.08 * log2(0.703 + priced_work / typical_pt)"
        ),
    },
    "scout": {
        "Cheap and heavy jobs first, above all if they would feed a starving machine.": (
            "2.04 * regret / typical_pt + 1.39 * pt / typical_pt * incoming / (incoming + urgency)"
            " - 1.26 * route_hunger"
            " + 1 * (finish - earliest_finish) / typical_pt * weight / typical_weight"
            " + 0.85 * incoming / (incoming + urgency)"
            " - 0.82 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.67 * log2(1 + queue_weight / weight)"
            " - 0.6 * share * weight / (weight + typical_weight)"
            " - 0.59 * log2(weight / typical_weight) + 0.58 * log2(1 + priced_work / typical_pt)"
            " + 0.56 * (pt - min_pt) / typical_pt"
            " + 0.42 * log2(0.109 + route_urgency / work_left / urgency) - 0.41 * share"
            " + 0.34 * busy * log2(1 + queue_weight / weight)"
            " + 0.33 * log2(0.0355 + min_pt / typical_pt)"
        ),
    },
    "balancer": {
        "Cheap and heavy jobs first, in runs of one family and clear of closings.": (
            "2.3 * regret / typical_pt"
            " - 1.3 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 1.3 * route_hunger + 1 * incoming / (incoming + urgency)"
            " + 1 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.92 * changeover / typical_pt + 0.89 * changeover * price / typical_pt"
            " + 0.89 * (pt - min_pt) / typical_pt + 0.85 * pause / (pause + typical_pt)"
            " - 0.84 * share * weight / (weight + typical_weight)"
            " + 0.81 * log2(1 + queue_weight / weight) + 0.78 * sign(changeover)"
            " + 0.75 * machine_wait / typical_pt + 0.63 * log2(1 + priced_work / typical_pt)"
            " - 0.58 * log2(weight / typical_weight) - 0.55 * share"
            " + 0.48 * log2(0.5 + work_left / typical_pt)"
            " + 0.39 * changeover / (changeover + family_queue)"
            " + 0.39 * (finish - earliest_finish) / typical_pt"
            " + 0.35 * log2(0.05 + min_pt / typical_pt)"
            " + 0.33 * log2(1 + planned_queue / typical_pt)"
            " + 0.29 * family_queue / (family_queue + typical_pt) * busy"
            " + 0.28 * busy * log2(1 + queue_weight / weight)"
        ),
    },
    "contrarian": {
        "Heavy and nearly finished jobs first, keeping sought-after machines free.": (
            "2 * machine_wait / typical_pt + 1 * (pt - min_pt) / typical_pt"
            " - 0.94 * log2(weight / typical_weight) + 0.77 * log2(0.4 + work_left / typical_pt)"
            " - 0.69 * share + 0.68 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.59 * busy + 0.58 * incoming / (incoming + urgency)"
            " + 0.55 * log2(1 + queue_weight / weight) + 0.42 * log2(options)"
            " + 0.4 * log2(1 + queue_work / typical_pt) + 0.31 * load / max_load"
            " + 0.31 * regret / typical_pt + 0.091 * log2(ops_left)"
            " + 0.065 * log2(0.05 + min_pt / typical_pt)"
        ),
    },
}
