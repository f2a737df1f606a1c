"""How often a rush order is on time in a crowded shop, and what putting it first costs."""

import numpy as np

from dsevolve.cli.output import print_table
from rules_store import current
from selector.evaluation.evidence import percent_below
from selector.policy import Policy, SelectorPolicy, play, with_fallback
from sim.generation.due_dates import with_rush_order
from sim.generation.splits import Splits
from sim.generation.synthetic import synthetic_skeletons
from sim.model.objective import TARDINESS
from sim.rules.classical import NAMED_RULES

SCENARIOS = 60


def main() -> None:
    """Print the figures for test bursts of the synthetic shops, each with one rush order."""
    splits, release = Splits(synthetic_skeletons()), current.release(TARDINESS)
    scenarios = [
        with_rush_order(splits.scenario("test", index, objective=TARDINESS))
        for index in range(SCENARIOS)
    ]
    default, plain = (SelectorPolicy(release.library, release.weights, TARDINESS) for _ in range(2))
    plain.library = release.library
    policies: dict[str, Policy] = {
        "default": default,
        "without the rush term": plain,
        "WMDD": with_fallback("WMDD", NAMED_RULES["WMDD"]),
    }
    plans = {
        name: [play(scenario, policy, objective=TARDINESS) for scenario in scenarios]
        for name, policy in policies.items()
    }
    costs = {name: np.array([plan.cost for plan in plans[name]]) for name in plans}
    rows = [
        [
            name,
            sum("RUSH" not in (plan.late_jobs or ()) for plan in plans[name]),
            "{:.1f}% ({:.1f} to {:.1f})".format(*percent_below(costs[name], costs["WMDD"])),
        ]
        for name in plans
    ]
    print_table(("method", f"on time, of {SCENARIOS}", "cost below WMDD"), rows, right=(1, 2))


if __name__ == "__main__":
    main()
