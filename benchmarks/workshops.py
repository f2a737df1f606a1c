"""Weighted tardiness in held-out dynamic shops with setups, waits, assemblies and scarce crews.

The classical rules all see inherited due dates and weights. Each is also tried in the forms that
the literature on assembly shops gives it, and the comparison is with the best of them all.
"""

import argparse
from pathlib import Path

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from selector.evaluation.evidence import percent_below
from sim.generation.due_dates import standard_terms, with_due_dates
from sim.generation.generator import Skeleton, generate
from sim.generation.splits import HELD_OUT, SPLITS, Split, Splits
from sim.generation.workshops import as_workshop, full_workshop
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES

FOR_ASSEMBLIES = {
    "WMDD on the longest path": "max(path_left, due_in) / weight",
    "WMDD on all the product's work": "max(product_work, due_in) / weight",
    "WMDD on the part's own date": "max(path_left, slack + path_left) / weight + sibling_lag",
    "WMOD": "max(min_pt, slack + min_pt) / weight",
    "least slack": "slack",
    "least work in the product for its weight": "product_work / weight",
    "WATC on all the product's work": (
        "log(product_work / weight) + max(slack, 0) / (3 * product_work)"
    ),
}
SETTINGS = {"--rule best": {"rule": "best"}, "default": {}, "--top-k 1": {"top_k": 1}}


def workshop_scenario(splits: Splits, split: Split, index: int) -> Scenario:
    """A burst of orders in one of a split's skeletons, made into a workshop with everything."""
    rng, skeletons = np.random.default_rng([1, SPLITS.index(split), index]), splits.skeletons[split]
    shop = as_workshop(skeletons[index % len(skeletons)].scenario, full_workshop(rng), rng)
    scenario = generate(skeleton := Skeleton(shop), rng, name=f"{shop.name}-{index}")
    return with_due_dates(scenario, skeleton, standard_terms(rng), rng)


def cost(scenario: Scenario, method: str) -> float:
    """A method's weighted tardiness, once its schedule is seen to be feasible."""
    schedule = dsevolve.run(scenario, objective="tardiness", **SETTINGS[method])  # type: ignore[arg-type]
    assert not dsevolve.check(scenario, schedule) and schedule.cost is not None
    return schedule.cost


def main() -> None:
    """Print each method's mean, and how far it is below the best classical rule's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument("--each", type=int, default=20, help="scenarios of each held-out skeleton")
    arguments = parser.parse_args()
    splits = Splits(read_skeletons(arguments.skeletons))
    scenarios = [
        workshop_scenario(splits, split, index)
        for split in HELD_OUT
        for index in range(arguments.each * len(splits.skeletons[split]))
    ]
    rules = NAMED_RULES | FOR_ASSEMBLIES
    costs = dict(
        zip(rules, dsevolve.costs(scenarios, [*rules.values()], "tardiness").T, strict=True)
    )
    ranked = sorted(costs, key=lambda name: costs[name].sum())
    costs = {name: costs[name] for name in dict.fromkeys([*ranked[:3], "WMDD"])}
    costs |= {method: np.array([cost(s, method) for s in scenarios]) for method in SETTINGS}
    rows = [
        (
            method,
            f"{own.mean():.0f}",
            "{:.1f}% ({:.1f} to {:.1f})".format(*percent_below(own, costs[ranked[0]])),
        )
        for method, own in costs.items()
    ]
    print_table(
        (f"{len(scenarios)} workshops", "mean", "below the best classical"), rows, right=(1, 2)
    )


if __name__ == "__main__":
    main()
