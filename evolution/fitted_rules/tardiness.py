"""Fitted first rules for weighted tardiness."""

# By persona, and then by idea.
RULES = {
    "planner": {
        "Cheap, heavy and pressing jobs first, by the plan, even if they are a moment away.": (
            "7.96 * comes_in / typical_pt * price + 5.54 * comes_in / typical_pt"
            " + 1.45 * regret / typical_pt - 1.23 * route_hunger"
            " + 1.02 * (pt - min_pt) / typical_pt"
            " + 0.805 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.711 * log2(weight / typical_weight) * clip(slack / work_left, 0, 0.787)"
            " - 0.697 * share * weight / (weight + typical_weight)"
            " + 0.641 * machine_wait / typical_pt"
            " + 0.603 * (finish - earliest_finish) / typical_pt"
            " + 0.54 * log2(max(1.07, 1.24 + (slack - 0.7 * work_left) / typical_pt))"
            " - 0.521 * log2(weight / typical_weight)"
            " - 0.483 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.473 * incoming / (incoming + urgency) + 0.47 * log2(1 + queue_weight / weight)"
            " - 0.469 * share + 0.452 * log2(0.828 + planned_queue / typical_pt)"
            " + 0.443 * log2(1.37 + loaded_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.415 * log2(1.09 + priced_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.406 * log2(0.247 + min_pt / typical_pt)"
            " + 0.401 * busy * log2(0.9 + queue_weight / weight) + 0.257 * sign(comes_in)"
            " + 0.229 * log2(0.607 + route_urgency / work_left / urgency)"
        ),
        "Cheap, heavy and pressing jobs first, by the plan and with few changeovers.": (
            "6.09 * comes_in / typical_pt * price + 5.11 * comes_in / typical_pt"
            " + 1.33 * regret / typical_pt - 1.07 * route_hunger"
            " - 0.863 * share * weight / (weight + typical_weight)"
            " + 0.787 * (pt - min_pt) / typical_pt + 0.752 * machine_wait / typical_pt"
            " + 0.711 * (finish - earliest_finish) / typical_pt"
            " + 0.682 * pt / typical_pt * incoming / (incoming + urgency)"
            " - 0.582 * log2(weight / typical_weight) + 0.566 * sign(changeover)"
            " + 0.548 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1.08)"
            " + 0.504 * log2(1.15 + queue_weight / weight) + 0.469 * changeover / typical_pt"
            " + 0.458 * log2(0.76 + priced_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.321 * log2(0.252 + min_pt / typical_pt)"
            " + 0.299 * busy * log2(1.2 + queue_weight / weight)"
            " + 0.274 * log2(max(0.991, 1.48 + (slack - 0.49 * work_left) / typical_pt))"
            " + 0.239 * log2(max(work_left, due_in) / typical_pt)"
            " + 0.233 * family_queue / (family_queue + typical_pt) * busy"
            " + 0.231 * clip(slack / max_planned_load, 0, 0.665)"
            " + 0.195 * log2(0.523 + work_left / typical_pt + max(0, 1.29 * slack / typical_pt))"
            " + 0.174 * log2(options) + 0.173 * log2(1.84 + planned_queue / typical_pt)"
            " + 0.124 * clip(slack / typical_pt / ops_left, 0, 22.2)"
            " + 0.0456 * log2(max(1.2, 1.02 + (slack - 0.207 * work_left) / typical_pt))"
            " + 0.5 * pause / (pause + typical_pt) + 0.3 * changeover * price / typical_pt"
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
            " + 4 * comes_in / typical_pt + 5 * comes_in / typical_pt * price"
        ),
        "Where there is little choice, wait for short, heavy and pressing jobs.": (
            "3 * comes_in / typical_pt - 1.16 * route_hunger + 1.09 * regret / typical_pt"
            " + 0.828 * log2(0.872 + queue_weight / weight)"
            " + 0.794 * log2(weight / typical_weight) * clip(slack / work_left, 0, 1.02)"
            " + 0.768 * log2(0.299 + min_pt / typical_pt) + 0.552 * machine_wait / typical_pt"
            " + 0.517 * log2(1.03 + loaded_work / typical_pt + max(0, slack / typical_pt))"
            " + 0.51 * incoming / (incoming + urgency)"
            " + 0.498 * (finish - earliest_finish) / typical_pt"
            " + 0.475 * pt / typical_pt * incoming / (incoming + urgency)"
            " + 0.471 * comes_in / typical_pt * price"
            " + 0.449 * log2(max(0.751, 0.889 + (slack - 0.508 * work_left) / typical_pt))"
            " + 0.431 * clip(slack / max_planned_load, 0, 1.11) - 0.385 * share"
            " - 0.344 * log2(weight / typical_weight)"
            " + 0.277 * busy * log2(1.31 + queue_weight / weight)"
            " + 0.138 * log2(0.592 + priced_work / typical_pt + max(0, slack / typical_pt))"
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
            " + 4 * comes_in / typical_pt + 5 * comes_in / typical_pt * price"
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
            " + 0.077 * slack / product_work * (slack > 0) + 7 * comes_in / typical_pt"
            " + 5 * comes_in / typical_pt * price"
        ),
    },
    "contrarian": {
        "Least slack first, keeping sought-after machines free.": (
            "9.19 * comes_in / typical_pt + 2.68 * comes_in / typical_pt * price"
            " + 2.35 * machine_wait / typical_pt"
            " + 2.09 * clip(slack / typical_pt / ops_left, 0, 17.5) - 1.14 * share"
            " + 1.09 * (pt - min_pt) / typical_pt"
            " + 1.04 * log2(weight / typical_weight) * clip(slack / work_left, 0, 0.954)"
            " + 0.942 * log2(1.13 + queue_weight / weight)"
            " + 0.777 * log2(0.6 + work_left / typical_pt + max(0, 3.01 * slack / typical_pt))"
            " - 0.671 * log2(weight / typical_weight)"
            " + 0.592 * pt / typical_pt * incoming / (incoming + urgency) + 0.489 * busy"
            " + 0.475 * regret / typical_pt + 0.313 * log2(options)"
        ),
    },
}
