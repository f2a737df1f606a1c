"""Fitted first rules for makespan."""

# By persona, and then by idea.
RULES = {
    "planner": {
        "Follow the plan, feed starving machines, and keep families together.": (
            "2.22 * (finish - earliest_finish) / typical_pt * criticality ** 4"
            " + 1.98 * regret / typical_pt - 1.14 * route_hunger - 0.89 * share"
            " + 0.74 * planned_queue / (planned_queue + typical_pt)"
            " + 0.65 * displaced / typical_pt * (displaced_criticality > criticality)"
            " + 0.62 * sign(changeover) + 0.5 * (finish - earliest_finish) / typical_pt"
            " + 0.48 * changeover / typical_pt"
            " - 0.44 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 0.43 * age / (age + max_load) - 0.41 * path_left / max_work_left"
            " - 0.35 * min_pt / typical_pt * price"
            " - 0.32 * path_left / typical_pt * sign(criticality) * max_work_left"
            " / (max_work_left + 0.273 * max_load) + 0.32 * changeover * price / typical_pt"
            " + 0.24 * family_queue / typical_pt * busy + 0.18 * sibling_lag / max_work_left"
        ),
        "Follow the prices, change over seldom, and hurry long and old jobs.": (
            "1.57 * regret / typical_pt - 0.63 * later_work / max_work_left"
            " - 0.53 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.51 * sign(changeover) - 0.49 * age / (age + max_load) - 0.4 / options"
            " - 0.39 * later_work / max_planned_load - 0.36 * share + 0.31 * finish / typical_pt"
            " - 0.28 * regret / typical_pt * sign(family_queue)"
            " + 0.25 * scarce_work / max_work_left * sign(family_queue)"
            " + 0.24 * changeover * price / typical_pt + 0.23 * machine_wait / typical_pt"
            " - 0.21 * min_pt / typical_pt + 0.19 * planned_queue / (planned_queue + typical_pt)"
            " - 0.17 * sign(changeover) * share + 0.15 * lead_in / max_work_left"
            " + 0.15 * family_queue / typical_pt * busy + 0.14 * min_pt / pt"
            " - 0.14 * work_left / max_work_left + 0.13 * busy"
            " - 0.087 * work_left / max_work_left * sign(changeover)"
        ),
    },
    "scout": {
        "Feed starving machines with long jobs, on the machines that the plan chose.": (
            "- 1.54 * later_work / max_planned_load - 1.48 * route_hunger"
            " + 0.95 * regret / typical_pt + 0.93 * planned_queue / (planned_queue + typical_pt)"
            " + 0.75 * (finish - earliest_finish) / typical_pt * criticality ** 4 - 0.65 * share"
            " + 0.56 * displaced / typical_pt * (displaced_criticality > criticality)"
            " - 0.54 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 0.28 * hunger + 0.27 * (finish - earliest_finish) / typical_pt"
            " + 0.2 * machine_wait / typical_pt"
        ),
        "Feed starving machines and spare scarce ones, while orders keep coming.": (
            "2.15 * regret / typical_pt - 2.11 * route_hunger"
            " + 1.38 * planned_queue / (planned_queue + typical_pt) - 0.96 * share"
            " + 0.94 * (finish - earliest_finish) / typical_pt * criticality ** 4"
            " + 0.69 * machine_wait / typical_pt"
            " + 0.67 * displaced / typical_pt * (displaced_criticality > criticality)"
            " - 0.58 * later_work / max_work_left"
            " - 0.44 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.24 * (finish - earliest_finish) / typical_pt - 0.16 * work_left / max_work_left"
        ),
        "Where there is no choice of machines, feed the loaded ones and wait for long tails.": (
            "17.4 * comes_in / typical_pt * (planned_load / max_planned_load) ** 4"
            " - 13.1 * later_work / max_planned_load - 10 * route_hunger"
            " - 4.94 * (work_left / max_work_left) ** 4 * (max_work_left"
            " / (max_work_left + max_planned_load)) ** 2"
            " + 2.43 * comes_in / typical_pt * max_planned_load"
            " / (max_work_left + max_planned_load) + 2.15 * min_pt / typical_pt"
            " + 2.08 * lead_in / max_work_left + 1.76 * comes_in / typical_pt"
            " + 1.3 * next_hunger * min_pt / typical_pt"
            " + 1.19 * next_queue / (next_queue + typical_pt)"
        ),
        "Where there is little choice, feed starving machines and wait for long tails.": (
            "- 2.34 * later_work / max_planned_load + 2.05 * comes_in / typical_pt"
            " - 1.65 * route_hunger + 1.11 * planned_queue / (planned_queue + typical_pt)"
            " + 0.95 * regret / typical_pt - 0.85 * share"
            " + 0.68 * (finish - earliest_finish) / typical_pt * criticality ** 4"
            " - 0.66 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 0.65 * (work_left / max_work_left) ** 4 * (max_work_left"
            " / (max_work_left + max_planned_load)) ** 2"
            " + 0.45 * displaced / typical_pt * (displaced_criticality > criticality)"
            " - 0.38 * hunger + 0.32 * machine_wait / typical_pt + 0.19 * sign(comes_in)"
            " + 0.14 * (finish - earliest_finish) / typical_pt + 0.025 * min_pt / typical_pt"
        ),
    },
    "balancer": {
        "Feed starving machines, and leave changeovers to those with time to spare.": (
            "2.64 * regret / typical_pt + 1.71 * planned_queue / (planned_queue + typical_pt)"
            " - 1.38 * route_hunger"
            " + 1.3 * (finish - earliest_finish) / typical_pt * criticality ** 4 - 1.18 * share"
            " - 0.95 * later_work / max_work_left + 0.8 * sign(changeover)"
            " + 0.48 * changeover * price / typical_pt"
            " + 0.45 * displaced / typical_pt * (displaced_criticality > criticality)"
            " - 0.4 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " + 0.38 * (finish - earliest_finish) / typical_pt - 0.37 * work_left / max_work_left"
            " - 0.32 * age / (age + max_load) + 0.25 * min_pt / typical_pt * price"
            " + 0.23 * changeover / typical_pt + 0.19 * family_queue / typical_pt * busy"
            " - 0.19 * pause / (pause + typical_pt)"
        ),
        "Feed starving machines by the plan, and let spare ones wait for long jobs.": (
            "3.91 * comes_in / typical_pt * price - 2.62 * route_hunger"
            " - 2.57 * later_work / max_planned_load + 1.89 * regret / typical_pt"
            " + 1.87 * comes_in / typical_pt + 1.54 * planned_queue / (planned_queue + typical_pt)"
            " + 1.32 * (finish - earliest_finish) / typical_pt * criticality ** 4 - 1.23 * share"
            " + 0.97 * machine_wait / typical_pt - 0.84 * hunger"
            " + 0.54 * (finish - earliest_finish) / typical_pt + 0.44 * lead_in / max_work_left"
            " + 0.41 * displaced / typical_pt * (displaced_criticality > criticality)"
            " - 0.27 * path_left / typical_pt * (max_work_left"
            " / (max_work_left + max_planned_load)) ** 4 + 0.25 * sign(comes_in)"
            " - 0.04 * min_pt / typical_pt"
        ),
    },
    "chaser": {
        "Longest path first and out of the way of critical work, where machines are plenty.": (
            "2.42 * (finish - earliest_finish) / typical_pt * criticality ** 4"
            " + 2.33 * displaced / typical_pt * min(displaced_criticality, 1) ** 4"
            " + 1.4 * regret / typical_pt * max_load / (max_load + 2.22 * max_work_left)"
            " - 1.09 * path_left / typical_pt * sign(criticality) * max_work_left"
            " / (max_work_left + 0.273 * max_load)"
            " - 0.34 * fallback_delay / typical_pt * criticality ** 4"
            " - 0.34 * share * max_load / (max_load + 3.37 * max_work_left)"
            " + 0.33 * lead_in / max_work_left - 0.27 * route_hunger"
            " + 0.24 * (pt - min_pt) / typical_pt + 0.12 * sibling_lag / max_work_left"
            " + 0.094 * log2(options) + 1 * comes_in / typical_pt * price"
            " + 0.5 * comes_in / typical_pt + 0.25 * sign(comes_in)"
        ),
        "Longest path first, by the plan and towards starving machines.": (
            "2.28 * (finish - earliest_finish) / typical_pt * criticality ** 4"
            " - 1.45 * route_hunger + 1.44 * regret / typical_pt - 1 * share - 0.85 * hunger"
            " - 0.82 * path_left / max_work_left - 0.68 * later_work / max_planned_load"
            " - 0.62 * path_left / typical_pt * sign(criticality) * max_work_left"
            " / (max_work_left + 0.162 * max_load) - 0.33 * later_work / max_work_left"
            " + 0.33 * machine_wait / typical_pt + 0.32 * (finish - earliest_finish) / typical_pt"
            " - 0.3 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            " - 0.23 * share * max_load / (max_load + 0.616 * max_work_left)"
            " + 0.13 * displaced / typical_pt * (displaced_criticality > criticality)"
            " + 0.098 * sibling_lag / max_work_left"
        ),
    },
    "contrarian": {
        "Where machines are alike, long tails and operations with few machines first.": (
            "- 0.84 / options - 0.5 * later_work / typical_pt - 0.46 * work_left / max_work_left"
            " + 0.45 * machine_wait / typical_pt"
            " + 0.32 * displaced / typical_pt * (displaced_criticality > criticality)"
            " + 0.24 * regret / typical_pt - 0.22 * share - 0.2 * pt / typical_pt"
            " + 0.11 * planned_queue / (planned_queue + typical_pt) - 0.082 * route_hunger"
        ),
    },
}
