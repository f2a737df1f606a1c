"""The current release beside the classical rules, on whole held-out splits."""

import argparse
from pathlib import Path

from dsevolve import current
from dsevolve.cli.output import print_standings
from selector.comparison import compare, contenders, standings
from selector.policy import SelectorPolicy
from sim.scenarios.splits import HELD_OUT, Splits, read_skeletons
from tasks.settings import PROFILES

TOP_K = 20


def main() -> None:
    """Print a table for each held-out split, and one for both."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    splits = Splits(read_skeletons(parser.parse_args().skeletons))
    release, everything = current.release(), []
    policies = contenders(release.library, release.weights, release.manifest.best_rule)
    policies[f"dsevolve, top {TOP_K}"] = SelectorPolicy(
        release.library, release.weights, top_k=TOP_K
    )
    print(f"Release {release.manifest.id}")
    for split in (split for split in HELD_OUT if splits.skeletons[split]):
        scenarios = (splits.scenario(split, i) for i in range(PROFILES["paper"].scenarios[split]))
        results = [result for scenario in scenarios for result in compare(scenario, policies)]
        print(f"\n{split}\n")
        print_standings(standings(results), makespan="mean makespan")
        everything += results
    print("\nall held out\n")
    print_standings(standings(everything), makespan="mean makespan")


if __name__ == "__main__":
    main()
