"""Fitted first rules for weighted tardiness."""

# By persona, and then by idea.
RULES = {
    "planner": {
        "Cheap, heavy and pressing jobs first, by the plan and clear of more urgent ones.": (
            "0.98 * regret / typical_pt - 0.93 * route_hunger + 0.76 * (pt - min_pt) / typical_pt"
            " - 0.75 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.64 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.59 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
            " + 0.53 * machine_wait / typical_pt + 0.49 * incoming / (incoming + urgency)"
            " + 0.47 * log2(1 + queue_weight / weight)"
            " - 0.44 * share * weight / (weight + typical_weight)"
            " + 0.37 * clip(slack / max_planned_load, 0, 1)"
            " + 0.33 * log2(1 + priced_work / typical_pt + max(0, slack / typical_pt))"
            " - 0.27 * share + 0.26 * log2(1 + planned_queue / typical_pt)"
            " - 0.26 * log2(weight / typical_weight)"
            " + 0.25 * (finish - earliest_finish) / typical_pt"
            " + 0.22 * busy * log2(1 + queue_weight / weight)"
            " + 0.21 * log2(0.0605 + min_pt / typical_pt)"
            " + 0.18 * log2(1 + loaded_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.16 * log2(0.123 + route_urgency / work_left / urgency)"
            " + 0.16 * log2(max(1, 1 + (slack - 0.387 * work_left) / typical_pt)) - 0.1 * hunger"
        ),
        "Cheap, heavy and pressing jobs first, by the plan and with few changeovers.": (
            "1 * regret / typical_pt - 0.9 * route_hunger"
            " - 0.85 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.62 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.59 * incoming / (incoming + urgency) + 0.57 * (pt - min_pt) / typical_pt"
            " - 0.56 * share * weight / (weight + typical_weight)"
            " + 0.55 * log2(0.732 + priced_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.55 * machine_wait / typical_pt"
            " + 0.53 * log2(weight / typical_weight) * clip(slack / work_left, 0, 0.99)"
            " + 0.5 * pause / (pause + typical_pt)"
            " + 0.49 * changeover * price / typical_pt * load / max_load"
            " + 0.47 * (finish - earliest_finish) / typical_pt + 0.47 * sign(changeover)"
            " + 0.45 * log2(0.91 + queue_weight / weight) - 0.36 * log2(weight / typical_weight)"
            " + 0.34 * changeover / typical_pt"
            " + 0.27 * family_queue / (family_queue + typical_pt) * busy"
            " + 0.27 * clip(slack / max_planned_load, 0, 0.712) - 0.26 * share"
            " + 0.26 * log2(max(0.758, 1.14 + (slack - 0.386 * work_left) / typical_pt))"
            " + 0.25 * log2(1.29 + planned_queue / typical_pt)"
            " + 0.23 * busy * log2(1.22 + queue_weight / weight)"
            " + 0.22 * changeover * price / typical_pt"
            " + 0.11 * log2(0.00806 + min_pt / typical_pt)"
            " + 0.077 * log2(max(1, 1 + (slack - 0.2 * work_left) / typical_pt))"
            " + 0.031 * log2(0.55 + work_left / typical_pt + max(0, 1.7 * slack / typical_pt))"
            " - 0.024 * busy + 0.022 * log2(options)"
            " + 0.021 * clip(slack / typical_pt / ops_left, 0, 20)"
            " + 0.019 * log2(max(work_left, due_in) / typical_pt)"
        ),
    },
    "scout": {
        "Heavy and pressing jobs first, above all if they would feed a starving machine.": (
            "- 1.02 * route_hunger + 0.9 * regret / typical_pt"
            " + 0.75 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.59 * (pt - min_pt) / typical_pt"
            " + 0.53 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
            " + 0.49 * machine_wait / typical_pt + 0.38 * log2(1 + queue_weight / weight)"
            " + 0.33 * (finish - earliest_finish) / typical_pt"
            " - 0.29 * share * weight / (weight + typical_weight) - 0.28 * share"
            " + 0.26 * log2(1 + priced_work / typical_pt + max(0, slack / typical_pt))"
            " - 0.23 * log2(weight / typical_weight) + 0.22 * clip(slack / max_planned_load, 0, 1)"
            " + 0.21 * log2(1 + loaded_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.19 * busy * log2(1 + queue_weight / weight)"
            " + 0.094 * log2(0.123 + route_urgency / work_left / urgency)"
        ),
    },
    "balancer": {
        "Cheap, heavy and pressing jobs first, in runs of one family.": (
            "0.92 * regret / typical_pt - 0.91 * route_hunger"
            " + 0.66 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.53 * log2(1 + queue_weight / weight) + 0.51 * pause / (pause + typical_pt)"
            " + 0.51 * (pt - min_pt) / typical_pt + 0.48 * sign(changeover)"
            " + 0.46 * machine_wait / typical_pt + 0.42 * changeover / typical_pt"
            " + 0.3 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
            " + 0.28 * (finish - earliest_finish) / typical_pt - 0.26 * share"
            " + 0.25 * changeover * price / typical_pt - 0.22 * log2(weight / typical_weight)"
            " + 0.22 * clip(slack / max_planned_load, 0, 1)"
            " + 0.21 * family_queue / (family_queue + typical_pt) * busy"
            " + 0.19 * log2(1 + priced_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.17 * log2(1 + loaded_work / typical_pt + max(0, slack / typical_pt))"
            " - 0.17 * share * weight / (weight + typical_weight)"
            " + 0.13 * busy * log2(1 + queue_weight / weight)"
            " + 0.1 * log2(0.107 + route_urgency / work_left / urgency)"
        ),
        "Avoid changeovers, and feed starving machines with heavy and pressing jobs.": (
            "0.91 * regret / typical_pt - 0.87 * route_hunger"
            " + 0.72 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.69 * log2(1 + queue_weight / weight) + 0.5 * changeover / typical_pt"
            " + 0.48 * (pt - min_pt) / typical_pt + 0.44 * sign(changeover)"
            " + 0.35 * (finish - earliest_finish) / typical_pt + 0.32 * machine_wait / typical_pt"
            " + 0.28 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
            " + 0.28 * log2(1 + loaded_work / typical_pt + max(0, slack / typical_pt))"
            " - 0.24 * share - 0.19 * share * weight / (weight + typical_weight)"
            " + 0.17 * busy * log2(1 + queue_weight / weight)"
            " + 0.069 * log2(0.0982 + route_urgency / work_left / urgency)"
        ),
    },
    "chaser": {
        "Small and heavy products first, slowest part first, feeding starving machines.": (
            "- 1.09 * log2(weight / typical_weight)"
            " + 0.78 * log2(2.52 + product_work / typical_pt + max(0, 0.824 * slack / typical_pt))"
            " + 0.74 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
            " + 0.71 * machine_wait / typical_pt - 0.55 * share"
            " + 0.43 * log2(2.1 + product_work / typical_pt)"
            " + 0.35 * clip(slack / max_planned_load, 0, 1)"
            " + 0.33 * (finish - earliest_finish) / typical_pt + 0.32 * pool_wait / typical_pt"
            " - 0.31 * log2(1 + path_left / typical_pt) + 0.3 * log2(1 + sibling_lag / typical_pt)"
            " + 0.28 * (pt - min_pt) / typical_pt"
            " + 0.28 * log2(1.51 + priced_work / typical_pt + max(0, 0.932 * slack / typical_pt))"
            " + 0.27 * regret / typical_pt"
            " + 0.24 * pool_time / typical_pt * pool_load / (pool_load + max_load)"
            " + 0.24 * log2(options) + 0.23 * sign(pool_time) - 0.22 * route_hunger"
            " - 0.21 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 0.14 * price + 0.12 * log2(1 + queue_weight / weight) + 0.11 * busy"
            " + 0.077 * slack / product_work * (slack > 0)"
        ),
    },
    "contrarian": {
        "Least slack first, keeping sought-after machines free.": (
            "2.42 * machine_wait / typical_pt + 1.01 * clip(slack / typical_pt / ops_left, 0, 20)"
            " + 0.9 * (pt - min_pt) / typical_pt"
            " + 0.79 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1)"
            " + 0.78 * log2(1 + queue_weight / weight) - 0.69 * share"
            " + 0.66 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.6 * log2(max(1, 1 + (slack - 0.295 * work_left) / typical_pt))"
            " + 0.58 * log2(0.448 + work_left / typical_pt + max(0, 2.34 * slack / typical_pt))"
            " + 0.45 * incoming / (incoming + urgency) - 0.44 * log2(weight / typical_weight)"
            " + 0.38 * regret / typical_pt + 0.31 * log2(options) + 0.26 * busy"
        ),
    },
}
