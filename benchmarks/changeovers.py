"""A release trained on shops with heavy changeovers, beside the shipped one and classical rules."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from dsevolve.cli.output import print_table
from rules_store.home import Home
from rules_store.releases import find
from selector.evaluation.comparison import compare, standings
from selector.policy import Policy, SelectorPolicy
from sim.generation.conditions import Conditions, under_conditions
from sim.generation.splits import Splits
from sim.generation.synthetic import SHAPES, synthetic_skeleton
from sim.model.scenario import Scenario
from sim.rules.classical import BASELINES

SCENARIOS = 50

# By the number of its synthetic shape. A changeover takes one to two times an operation's time.
PLANTS = {
    1: Conditions(families=4, changeover=2.0, table=True),
    7: Conditions(families=5, changeover=1.5),
    9: Conditions(families=6, changeover=1.0, table=True),
    11: Conditions(families=5, changeover=2.0, shifts=True),
}


def row(shop: Scenario, policies: dict[str, Policy]) -> list[str]:
    """One plant's test scenarios: the best classical rule, and each release's lead over it."""
    splits = Splits([shop])
    results = [r for i in range(SCENARIOS) for r in compare(splits.scenario("test", i), policies)]
    means = {standing.method: standing.mean_makespan for standing in standings(results)}
    best = min(BASELINES, key=means.__getitem__)
    leads = (f"{100 * (1 - means[name] / means[best]):.1f}%" for name in policies)
    return [shop.name, best, f"{means[best]:.0f}", *leads]


def main() -> None:
    """Build in a home of its own, with any arguments, and compare plant by plant."""
    shops = [
        under_conditions(
            synthetic_skeleton(f"heavy{n}", SHAPES[shape - 1], seed=200 + n),
            plant,
            np.random.default_rng(200 + n),
        )
        for n, (shape, plant) in enumerate(PLANTS.items(), start=1)
    ]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as home:
        for shop in shops:
            Path(folder, f"{shop.name}.json").write_text(shop.model_dump_json())
        command = [sys.executable, "-m", "dsevolve", "build", "--skeletons", folder, *sys.argv[1:]]
        subprocess.run(command, env=os.environ | {"DSEVOLVE_HOME": home}, check=True)
        trained, shipped = (find(Home(Path(home)), name) for name in ("current", "shipped"))
        policies: dict[str, Policy] = {
            "trained": SelectorPolicy(trained.library, trained.weights),
            "trained, top 20": SelectorPolicy(trained.library, trained.weights, top_k=20),
            "shipped": SelectorPolicy(shipped.library, shipped.weights),
        }
    print(f"\nBelow the best classical rule, on {SCENARIOS} test scenarios of each plant:\n")
    columns = "plant", "best classical", "its makespan", *policies
    print_table(columns, [row(shop, policies) for shop in shops], right=range(2, 6))


if __name__ == "__main__":
    main()
