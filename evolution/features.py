"""The offline proposer's building blocks: terminals made free of the shop's size and unit."""

from sim.rules.terminals import TERMINALS, Terminal

# Written as they follow a weight. Gates stay between 0 and 1, so they can switch a term off.
_COMPOSITES = (
    "* (pt - min_pt) / typical_pt",
    "* (finish - earliest_finish) / typical_pt",
    "* (mean_pt - pt) / typical_pt",
    "* ops_left * typical_pt / max_work_left",
    "* pt * price / typical_pt",
    "* work_left / max_planned_load",
    "* later_work / max_planned_load",
    "* (changeover - least_changeover) / typical_pt",
    "* changeover * price / typical_pt",
    "* changeover / (changeover + family_queue)",
    "* changeover / (changeover + family_load)",
    "* family_queue / typical_pt * busy",
    "* finish / typical_pt * sign(family_queue)",
    "* pool_time / typical_pt * pool_load / (pool_load + max_load)",
    "* (finish - earliest_finish) / typical_pt * criticality ** 4",
    "* displaced / typical_pt * min(displaced_criticality, 1.1) ** 4",
    "* displaced / typical_pt * (displaced_criticality > criticality)",
    "* fallback_delay / typical_pt * criticality ** 4",
    "* sibling_lag / (sibling_lag + path_left)",
    "* next_hunger * pt / typical_pt",
    "* route_hunger * next_pt / typical_pt",
    "* loaded_ops * typical_pt / max_work_left",
    "* comes_in / typical_pt * (planned_load / max_planned_load) ** 4",
    "* min(joining, 1 - fill) * typical_pt / (typical_pt + join_in)",
    "* log2(fill)",
    "* log2(fill) * log2(queue_length / load_mates)",
    "* log2(1 + changeover / (pt + family_queue)) * load / max_load",
    "* material_in / (material_in + work_left)",
)
GATES = (
    "/ options",
    "/ ops_left",
    "/ queue_length",
    "* busy",
    "* (1 - busy)",
    "* min_pt / pt",
    "* load / max_load",
    "* work_left / max_work_left",
    "* max_work_left / (max_load + max_work_left)",
    "* work_left / (max_load + work_left)",
    "* (max_load > 2 * max_work_left)",
    "* price",
    "* share",
    "* (1 - share)",
    "* planned_load / max_planned_load",
    "* next_load / max_planned_load",
    "* work_left / (max_planned_load + work_left)",
    "* typical_pt / (next_queue + typical_pt)",
    "* typical_pt / (planned_queue + typical_pt)",
    "* sign(changeover)",
    "* sign(family_queue)",
    "* sign(pool_time)",
)


def _scaled(terminal: Terminal) -> list[str]:
    name = terminal.name
    saturating = f"* {name} / ({name} + typical_pt)"
    largest_load = "max_planned_load" if terminal.set == "plan" else "max_load"
    return {
        "time": [f"* {name} / typical_pt", saturating],
        "work": [saturating],
        "job work": [f"* {name} / max_work_left"],
        "load": [f"* {name} / ({name} + {largest_load})"],
        "count": [f"/ {name}"],
        "ratio": [f"* {name}"],
        "slack": [],  # These three count only in a sum over jobs; see `JOB_FEATURES`.
        "weight": [],
        "urgency": [],
    }[terminal.unit]


FEATURES = tuple(
    dict.fromkeys(
        [body for t in TERMINALS.values() if t.level != "shop" for body in _scaled(t)]
        + [*_COMPOSITES, *GATES]
    )
)

# For sums over jobs. A weight on a logarithm stands for a power, so sums of these terms make the
# ratios of WSPT and WMDD, and everything in between.
JOB_GATES = (
    *GATES,
    "* weight / (weight + typical_weight)",
    "* (slack < 0)",
    "* clip(slack / work_left, 0, 1)",
    "* (working_slack < 0)",
    "* clip(due_in / max_planned_load, 0, 1)",
    "* queue_weight / (queue_weight + weight)",
    "* incoming / (incoming + urgency)",
    "* queue_urgency / (queue_urgency + urgency)",
)
JOB_FEATURES = (
    *FEATURES,
    *JOB_GATES[len(GATES) :],
    "* log2(weight / typical_weight)",
    "* log2(1 + queue_weight / weight)",
    "* log2(max(work_left, due_in) / typical_pt)",
    "* log2(max(1, slack / typical_pt))",
    "* log2(max(1, 1 + (slack - work_left) / typical_pt))",
    "* log2(1 + priced_work / typical_pt + max(0, slack / typical_pt))",
    "* log2(1 + product_work / typical_pt + max(0, slack / typical_pt))",
    "* log2(0.1 + route_urgency / work_left / urgency)",
    "* clip(slack / max_planned_load, -1, 1)",
    "* clip(working_slack / max_load, 0, 1)",
    "* log2(2 + max(0, working_slack - work_left) / typical_pt)",
    "* log2(max(work_left, working_due_in) / typical_pt)",
    *(f"* log2({count})" for count in ("options", "ops_left", "queue_length")),
    *(
        f"* log2(1 + {time} / typical_pt)"
        for time in (
            *("min_pt", "finish", "work_left", "priced_work", "later_work", "lead_in", "waited"),
            *("queue_work", "planned_queue", "next_queue", "changeover", "family_queue"),
            *("path_left", "product_work", "sibling_lag"),
        )
    ),
)
