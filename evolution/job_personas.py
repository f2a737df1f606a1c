"""The seven personas for objectives that are sums over jobs, each with rules to start from.

A rule here is an order of jobs plus a way to route them. Each persona has its own routing, and
joins it to each of the objective's orders. Most also have some `fitted_rules`.
"""

from evolution.fitted_rules import fitted_for
from evolution.personas import Persona
from sim.model.objective import Objective

_HEAVY = "- {} * log2(weight / typical_weight)"
_SHORT = "+ {} * log2(0.05 + min_pt / typical_pt)"
_NEARLY_DONE = "+ {} * log2(0.5 + work_left / typical_pt)"

# By idea. The first suits a shop with a backlog, and the second a steady stream.
_BY_WEIGHT = {
    "Most weight for the scarce work left first": (
        f"{_HEAVY.format(1)} + 0.42 * log2(0.7 + priced_work / typical_pt) {_SHORT.format(0.22)}"
        f" {_NEARLY_DONE.format(0.27)}"
    ),
    "Short, heavy and nearly finished first": (
        f"{_HEAVY.format(1)} {_SHORT.format(0.1)} {_NEARLY_DONE.format(0.8)}"
        " + 0.13 * log2(ops_left)"
    ),
    "Most weight for the work left first": f"{_HEAVY.format(1)} {_NEARLY_DONE.format(1)}",
}
_BY_DUE_DATE = {
    "Most weight for the scarce work and the slack left first": (
        f"{_HEAVY.format(0.91)}"
        " + 0.55 * log2(0.9 + priced_work / typical_pt + max(0, 0.9 * slack / typical_pt))"
        " + 0.22 * log2(max(1, 1 + (slack - 0.4 * work_left) / typical_pt))"
        f" + 0.22 * log2(max(work_left, due_in) / typical_pt) {_SHORT.format(0.3)}"
        " + 0.1 * clip(slack / max_planned_load, 0, 1)"
    ),
    "Least slack for each operation first, and among late jobs the heavy": (
        f"{_HEAVY.format(0.65)}"
        " + 0.44 * log2(0.55 + work_left / typical_pt + max(0, 1.7 * slack / typical_pt))"
        " + 0.61 * log2(max(1, 1 + (slack - 0.2 * work_left) / typical_pt))"
        " + 0.18 * log2(max(work_left, due_in) / typical_pt)"
        " + 0.36 * clip(slack / typical_pt / ops_left, 0, 20)"
    ),
    "Soonest modified due date for the weight first": (
        f"{_HEAVY.format(1)} + 1 * log2(max(work_left, due_in) / typical_pt)"
    ),
}

_PLANNED = (
    "+ 1.3 * regret / typical_pt - 0.66 * share + 0.6 * machine_wait / typical_pt"
    " + 0.7 * (pt - min_pt) / typical_pt + 0.8 * planned_queue / (planned_queue + typical_pt)"
    " + 0.13 * busy + 0.16 * busy * log2(1 + queue_weight / weight) - 0.12 / options"
    " + 0.09 * log2(1 + next_queue / typical_pt)"
    " + 0.1 * (finish - earliest_finish) / typical_pt * weight / typical_weight"
)
_POOLED = (
    "+ 2 * machine_wait / typical_pt + 0.37 * busy + 0.36 * log2(options) + 0.3 * load / max_load"
    " + 0.44 * log2(1 + queue_work / typical_pt) + 0.29 * log2(1 + queue_weight / weight)"
    " + 1 * (pt - min_pt) / typical_pt"
)
_SOONEST = "+ 1 * (finish - earliest_finish) / typical_pt"

# A persona's name, its philosophy, and its ways to route by idea. The last reads basic terminals.
_ROUTINGS = (
    (
        "sprinter",
        "Shortest time first: get light work and nearly finished jobs out of the shop.",
        {"on the machine that ends it soonest": _SOONEST},
    ),
    (
        "balancer",
        "Bottleneck relief: every minute of a scarce machine delays all the jobs behind it.",
        {
            "sparing scarce machines": "+ 2 * regret / typical_pt + 0.6 * finish / typical_pt",
            "sparing loaded machines": f"{_SOONEST} + 1 * pt * load / max_load / typical_pt",
        },
    ),
    (
        "scout",
        "Look ahead: hurrying a job is wasted if it will only queue at its next machine.",
        {
            "unless it would only queue again": (
                f"{_SOONEST} + 0.3 * log2(1 + next_queue / typical_pt) + 1 * regret / typical_pt"
            ),
            "if its next step is short": f"{_SOONEST} + 0.2 * log2(1 + next_pt / typical_pt)",
        },
    ),
    (
        "chaser",
        "Chase the costly job: give the best machines to the jobs whose delay costs most.",
        {
            "with the quickest routes for heavy jobs": (
                f"{_SOONEST} * weight / typical_weight + 0.7 * (pt - min_pt) / typical_pt"
            )
        },
    ),
    (
        "planner",
        "Follow a plan for the whole shop, and leave it only when waiting would cost more.",
        {
            "routed by the plan": _PLANNED,
            "where it is fastest": f"{_SOONEST} + 1.5 * (pt - min_pt) / typical_pt",
        },
    ),
    (
        "contrarian",
        "Do the awkward work first, and keep the flexible work for machines that nobody needs.",
        {
            "keeping sought-after machines free": _POOLED,
            "with few machines to choose from": f"{_SOONEST} + 0.3 * log2(options)",
        },
    ),
    (
        "strategist",
        "Change tactics with the situation: save machine time while it is scarce, else hurry.",
        {
            "by the plan only on scarce machines": (
                f"{_SOONEST} + 1.5 * regret / typical_pt - 0.7 * share * price"
            ),
            "saving time only under a backlog": (
                f"{_SOONEST} + 1 * (pt - min_pt) / typical_pt * (max_load > max_work_left)"
            ),
        },
    ),
)


def _rules(objective: Objective, routings: dict[str, str]) -> dict[str, str]:
    orders = _BY_DUE_DATE if objective.reads_due_dates else _BY_WEIGHT
    return {
        f"{first}, {where}.": f"{order} {routing}"
        for first, order in orders.items()
        for where, routing in routings.items()
    }


def personas_for(objective: Objective) -> tuple[Persona, ...]:
    """The personas, with rules that read due dates if the objective does."""
    return tuple(
        Persona(name, philosophy, fitted_for(objective, name) | _rules(objective, routings))
        for name, philosophy, routings in _ROUTINGS
    )


def neutral_for(objective: Objective) -> Persona:
    """The persona of searches that start from a single prompt. Its one rule is the plainest."""
    idea, text = _rules(objective, _ROUTINGS[0][2]).popitem()
    philosophy = f"None in particular: do whatever makes the {objective.title} small."
    return Persona("scheduler", philosophy, {idea: text})
