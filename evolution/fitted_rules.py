"""First rules whose weights were fitted beforehand, by mirrored samples on generated scenarios.

Each objective has one for bursts, one for streams and one for plants, by idea. They were fitted on
MK01-06 and varied shops, and on nothing that is held out.
"""

FOR_TARDINESS = {
    "Cheap, heavy and pressing jobs first, by the plan and clear of more urgent ones.": (
        "-1 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 0.93 * regret / typical_pt + 0.65 * pt / typical_pt * incoming / (incoming + urgency)"
        " - 0.5 * share * weight / (weight + typical_weight) + 0.5 * (pt - min_pt) / typical_pt"
        " + 0.47 * changeover / typical_pt + 0.47 * machine_wait / typical_pt"
        " + 0.46 * incoming / (incoming + urgency) + 0.4 * sign(changeover)"
        " + 0.37 * log2(1 + queue_weight / weight) + 0.37 * changeover * price / typical_pt"
        " + 0.37 * pause / (pause + typical_pt)"
        " + 0.36 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
        " + 0.34 * log2(1 + priced_work / typical_pt + max(0, slack / typical_pt))"
        " - 0.29 * log2(weight / typical_weight) + 0.26 * log2(1 + planned_queue / typical_pt)"
        " - 0.24 * share + 0.24 * clip(slack / max_planned_load, 0, 1)"
        " + 0.22 * (finish - earliest_finish) / typical_pt"
        " + 0.21 * log2(0.1 + route_urgency / work_left / urgency)"
        " + 0.2 * log2(0.05 + min_pt / typical_pt)"
        " + 0.19 * family_queue / (family_queue + typical_pt) * busy"
        " + 0.18 * busy * log2(1 + queue_weight / weight)"
        " + 0.15 * log2(max(1, 1 + (slack - 0.4 * work_left) / typical_pt))"
    ),
    "Least slack first, keeping sought-after machines free.": (
        "0.77 * clip(slack / typical_pt / ops_left, 0, 20)"
        " + 0.73 * log2(max(1, 1 + (slack - 0.2 * work_left) / typical_pt))"
        " - 0.63 * log2(weight / typical_weight)"
        " + 0.62 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
        " + 0.41 * log2(0.55 + work_left / typical_pt + max(0, 1.7 * slack / typical_pt))"
        " + 0.11 * log2(max(work_left, due_in) / typical_pt) + 1.8 * machine_wait / typical_pt"
        " + 1 * (pt - min_pt) / typical_pt"
        " + 0.8 * pt / typical_pt * incoming / (incoming + urgency) + 0.61 * busy"
        " + 0.55 * log2(1 + queue_weight / weight) + 0.46 * incoming / (incoming + urgency)"
        " - 0.45 * share + 0.4 * log2(1 + queue_work / typical_pt) + 0.38 * log2(options)"
        " + 0.23 * load / max_load + 0.21 * regret / typical_pt"
    ),
    "Cheap, heavy and pressing jobs first, in runs of one family and clear of closings.": (
        "- 0.85 * share * weight / (weight + typical_weight)"
        " + 0.7 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
        " + 0.61 * log2(1 + priced_work / typical_pt + max(0, slack / typical_pt))"
        " - 0.58 * log2(weight / typical_weight) + 0.36 * log2(0.05 + min_pt / typical_pt)"
        " + 0.33 * clip(slack / max_planned_load, 0, 1)"
        " + 0.27 * log2(max(1, 1 + (slack - 0.4 * work_left) / typical_pt))"
        " + 2.2 * regret / typical_pt"
        " - 1.3 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 1.2 * pt / typical_pt * incoming / (incoming + urgency)"
        " + 1.1 * changeover / typical_pt + 0.89 * (pt - min_pt) / typical_pt"
        " + 0.88 * machine_wait / typical_pt + 0.78 * incoming / (incoming + urgency)"
        " + 0.77 * sign(changeover) + 0.76 * log2(1 + queue_weight / weight)"
        " + 0.7 * changeover * price / typical_pt + 0.64 * pause / (pause + typical_pt)"
        " - 0.44 * share + 0.41 * (finish - earliest_finish) / typical_pt"
        " + 0.38 * log2(1 + planned_queue / typical_pt)"
        " + 0.36 * family_queue / (family_queue + typical_pt) * busy"
        " + 0.28 * busy * log2(1 + queue_weight / weight)"
    ),
}

FOR_FLOW_TIME = {
    "Cheap and heavy jobs first, by the plan and clear of more urgent ones.": (
        "- 0.81 * share * weight / (weight + typical_weight)"
        " + 0.72 * log2(1 + priced_work / typical_pt) - 0.63 * log2(weight / typical_weight)"
        " + 0.45 * log2(0.5 + work_left / typical_pt) + 0.38 * log2(0.05 + min_pt / typical_pt)"
        " + 1.9 * regret / typical_pt + 1.1 * pt / typical_pt * incoming / (incoming + urgency)"
        " - 1.1 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 0.95 * incoming / (incoming + urgency) + 0.78 * machine_wait / typical_pt"
        " + 0.72 * log2(1 + queue_weight / weight) + 0.68 * log2(pt / min_pt)"
        " + 0.6 * work_ahead / (work_ahead + typical_pt)"
        " + 0.51 * planned_queue / (planned_queue + typical_pt)"
        " + 0.47 * (pt - min_pt) / typical_pt"
        " - 0.41 * share * max_work_left / (max_work_left + max_planned_load)"
        " + 0.33 * busy * price - 0.31 * share + 0.27 * busy * log2(1 + queue_weight / weight)"
        " + 0.24 * log2(1 + planned_queue / typical_pt)"
        " + 0.2 * (finish - earliest_finish) / typical_pt * weight / typical_weight"
        " + 0.14 * log2(0.1 + route_urgency / work_left / urgency) + 0.12 * busy * share"
        " + 0.054 * log2(0.1 + queue_urgency / urgency)"
    ),
    "Heavy and nearly finished jobs first, keeping sought-after machines free.": (
        "- 0.94 * log2(weight / typical_weight) + 0.77 * log2(0.4 + work_left / typical_pt)"
        " + 0.091 * log2(ops_left) + 0.065 * log2(0.05 + min_pt / typical_pt)"
        " + 2 * machine_wait / typical_pt + 1 * (pt - min_pt) / typical_pt - 0.69 * share"
        " + 0.68 * pt / typical_pt * incoming / (incoming + urgency) + 0.59 * busy"
        " + 0.58 * incoming / (incoming + urgency) + 0.55 * log2(1 + queue_weight / weight)"
        " + 0.42 * log2(options) + 0.4 * log2(1 + queue_work / typical_pt)"
        " + 0.31 * load / max_load + 0.31 * regret / typical_pt"
    ),
    "Cheap and heavy jobs first, in runs of one family and clear of closings.": (
        "- 0.84 * share * weight / (weight + typical_weight)"
        " + 0.63 * log2(1 + priced_work / typical_pt) - 0.58 * log2(weight / typical_weight)"
        " + 0.48 * log2(0.5 + work_left / typical_pt) + 0.35 * log2(0.05 + min_pt / typical_pt)"
        " + 2.3 * regret / typical_pt"
        " - 1.3 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
        " + 1 * incoming / (incoming + urgency)"
        " + 1 * pt / typical_pt * incoming / (incoming + urgency) + 0.92 * changeover / typical_pt"
        " + 0.89 * changeover * price / typical_pt + 0.89 * (pt - min_pt) / typical_pt"
        " + 0.85 * pause / (pause + typical_pt) + 0.81 * log2(1 + queue_weight / weight)"
        " + 0.78 * sign(changeover) + 0.75 * machine_wait / typical_pt - 0.55 * share"
        " + 0.39 * changeover / (changeover + family_queue)"
        " + 0.39 * (finish - earliest_finish) / typical_pt"
        " + 0.33 * log2(1 + planned_queue / typical_pt)"
        " + 0.29 * family_queue / (family_queue + typical_pt) * busy"
        " + 0.28 * busy * log2(1 + queue_weight / weight)"
    ),
}
