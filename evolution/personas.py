"""Seven ways of thinking about dispatching, each with rules to start from."""

from typing import NamedTuple

from evolution.fitted_rules import fitted_for
from sim.model.objective import MAKESPAN


class Persona(NamedTuple):
    """`rules` maps a one-sentence idea to the rule's text."""

    name: str
    philosophy: str
    rules: dict[str, str]


_UNFITTED = (
    Persona(
        "sprinter",
        "Shortest time first: finish whatever can be finished soonest, on its fastest machine.",
        {
            "End soonest, and count a changeover twice.": (
                "finish / typical_pt + changeover / typical_pt + sign(changeover)"
                " - work_left / max_work_left"
            ),
            "Take the pair that ends soonest.": "finish / typical_pt",
            "Run an operation only where it is about as fast as it can be.": (
                "(pt - min_pt) / typical_pt + 0.4 * machine_wait / typical_pt"
                " - 0.5 * work_left / max_work_left"
            ),
            "Short operations first, hurrying jobs whose next step is long.": (
                "pt / typical_pt + 0.7 * machine_wait / typical_pt - 0.3 * next_pt / typical_pt"
            ),
            "Spend as little scarce machine time as possible.": (
                "pt * price / typical_pt + 0.3 * finish / typical_pt"
                " - 0.6 * work_left / max_work_left"
            ),
        },
    ),
    Persona(
        "balancer",
        "Bottleneck relief: keep work off the most loaded machine whenever another can take it.",
        {
            "Leave changeovers to machines with time to spare.": (
                "changeover * price / typical_pt + sign(changeover) + 2 * regret / typical_pt"
                " + 0.6 * finish / typical_pt - work_left / max_work_left - share"
            ),
            "Weigh an operation's time by its machine's load.": (
                "pt * load / max_load / typical_pt + 0.4 * machine_wait / typical_pt"
                " - 0.5 * work_left / max_work_left"
            ),
            "Avoid machines with long queues.": (
                "finish / typical_pt + 1.5 * queue_work / max_load - 0.5 / options"
            ),
            "Send work where the plan leaves room.": (
                "planned_load / max_planned_load + 0.5 * finish / typical_pt + regret / typical_pt"
                " - 0.5 * work_left / max_work_left"
            ),
            "Give the bottleneck only what the plan meant for it.": (
                "2 * price * (1 - share) + 0.5 * finish / typical_pt - work_left / max_work_left"
            ),
        },
    ),
    Persona(
        "scout",
        "Look ahead: choose what feeds the machines that would otherwise run dry.",
        {
            "Change over only for a long run of the new family.": (
                "3 * changeover / (changeover + family_queue) + sign(changeover)"
                " + 0.6 * finish / typical_pt - work_left / max_work_left - share"
            ),
            "Clear short operations that lead to long ones.": (
                "finish / typical_pt - 0.5 * next_pt / typical_pt - 0.5 * work_left / max_work_left"
            ),
            "Prefer jobs whose next machine has a short queue.": (
                "next_queue / (next_queue + typical_pt) + 0.6 * finish / typical_pt"
                " - work_left / max_work_left - share"
            ),
            "Feed a loaded machine before its queue empties.": (
                "-2 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
                " + 0.6 * finish / typical_pt + regret / typical_pt - work_left / max_work_left"
                " - share"
            ),
            "Move jobs towards the most loaded machines.": (
                "-next_load / max_planned_load + 0.5 * finish / typical_pt - share"
                " - 0.7 * work_left / max_work_left"
            ),
        },
    ),
    Persona(
        "chaser",
        "Chase the critical job: the one with the longest way to go sets the makespan.",
        {
            "Most work left first, but only a long job is worth a changeover.": (
                "-work_left / max_work_left + 2 * sign(changeover) + 0.5 * finish / typical_pt"
                " - work_left / max_work_left * sign(changeover) + regret / typical_pt"
            ),
            "Most work left first, on the machine that ends it soonest.": (
                "-work_left / max_work_left + 0.1 * finish / typical_pt"
            ),
            "Most operations left first, with a bonus for having waited.": (
                "-ops_left * typical_pt / max_work_left - 0.3 * waited / (waited + typical_pt)"
                " + 0.3 * finish / typical_pt"
            ),
            "Long jobs matter more as the machines' loads run out.": (
                "-2 * work_left / (max_load + max_work_left) + 0.3 * finish / typical_pt"
                " + 0.2 * (pt - min_pt) / typical_pt"
            ),
            "Most work left first, on machines that waste no scarce time.": (
                "-work_left / max_work_left + regret / typical_pt + 0.3 * machine_wait / typical_pt"
            ),
        },
    ),
    Persona(
        "planner",
        "Follow a plan for the whole shop, and leave it only when waiting would cost more.",
        {
            "Weigh plan, urgency and the next machine, and keep families together.": (
                "-share + 2.5 * regret / typical_pt - work_left / max_work_left - 0.5 / options"
                " + 0.9 * machine_wait / typical_pt + 0.7 * pt / typical_pt + 0.8 * busy"
                " - 0.3 * next_load / max_planned_load"
                " - next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
                " + 2.5 * sign(changeover) + 0.6 * finish / typical_pt * sign(family_queue)"
                " + 1.5 * family_queue / typical_pt * busy + changeover * price / typical_pt"
                " - work_left / max_work_left * sign(changeover) - share * sign(changeover)"
            ),
            "Take the time that is least above the operation's best, then the emptier machine.": (
                "(finish - earliest_finish) / typical_pt + (pt - min_pt) / typical_pt"
                " + 0.5 * load / max_load - work_left / max_work_left"
            ),
            "Follow the plan, and hurry jobs that have much scarce work close ahead.": (
                "1.7 * regret / typical_pt - share + 0.7 * finish / typical_pt + 0.4 * busy"
                " + 0.7 * machine_wait / typical_pt - 0.5 * min_pt / typical_pt - 0.6 / options"
                " - 0.7 * work_left / max_work_left - scarce_work / max_work_left"
                " + 0.3 * lead_in / max_work_left - 0.6 * later_work / max_planned_load"
                " - 1.3 * next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
                " + 0.6 * planned_queue / (planned_queue + typical_pt)"
                " - 0.6 * waited / (waited + max_load)"
            ),
            "Follow the plan's shares.": (
                "-share + 0.3 * machine_wait / typical_pt - 0.7 * work_left / max_work_left"
            ),
            "Follow the plan's prices.": (
                "2 * regret / typical_pt + 0.5 * finish / typical_pt - work_left / max_work_left"
                " - 0.4 / options"
            ),
            "Weigh plan, urgency, flexibility and the next machine together.": (
                "-share + 1.5 * regret / typical_pt - work_left / max_work_left - 0.5 / options"
                " + 0.7 * machine_wait / typical_pt + 0.5 * pt / typical_pt + 0.5 * busy"
                " - 0.5 * next_load / max_planned_load"
                " - next_load / max_planned_load * typical_pt / (next_queue + typical_pt)"
            ),
        },
    ),
    Persona(
        "contrarian",
        "Do the awkward work first, and keep the easy and flexible work for filling gaps.",
        {
            "Operations with few machines first, and none just before a closing.": (
                "-1 / options + 0.4 * finish / typical_pt + 0.3 * pause / (pause + typical_pt)"
                " - 0.4 * work_left / max_work_left"
            ),
            "Operations with few machines first.": (
                "-1 / options + 0.4 * finish / typical_pt - 0.4 * work_left / max_work_left"
            ),
            "Long operations first, where they are fast.": (
                "-0.5 * min_pt / typical_pt + (finish - min_pt) / typical_pt"
            ),
            "Never wait while a machine stands idle.": (
                "2 * busy + (pt - min_pt) / typical_pt - 0.5 * work_left / max_work_left"
            ),
            "Work that has no other place in the plan goes first.": (
                "-share / options - 0.5 * share + 0.3 * finish / typical_pt"
                " - 0.3 * total_work / max_work_left"
            ),
        },
    ),
    Persona(
        "strategist",
        "Change tactics with the situation: one rule while machines bind, another when jobs do.",
        {
            "Save machine time while loads dominate, then race the longest job.": (
                "(pt - min_pt) / typical_pt * (max_load > max_work_left)"
                " + 0.5 * finish / typical_pt - work_left / max_work_left"
            ),
            "Critical jobs take the quickest route; others take the cheapest.": (
                "finish / typical_pt * work_left / max_work_left"
                " + pt / typical_pt * load / max_load - 3 * work_left / max_work_left"
            ),
            "Obey the plan on scarce machines and the clock on the rest.": (
                "-share * (price > 0.5) + 0.6 * finish / typical_pt + regret / typical_pt"
                " - work_left / max_work_left"
            ),
            "Keep a starving bottleneck fed, even off plan.": (
                "-price * typical_pt / (planned_queue + typical_pt) + 2 * regret / typical_pt"
                " + 0.5 * finish / typical_pt - 0.5 * share - work_left / max_work_left"
            ),
        },
    ),
)

PERSONAS = tuple(
    each._replace(rules=fitted_for(MAKESPAN, each.name) | each.rules) for each in _UNFITTED
)

# For searches that start from a single prompt.
NEUTRAL = Persona(
    "scheduler",
    "None in particular: do whatever makes the makespan short.",
    {"End soon, and let long jobs go first.": "finish / typical_pt - work_left / max_work_left"},
)
