"""The current release beside the classical rules, on whole held-out splits."""

import argparse
from pathlib import Path

import dsevolve
from dsevolve import current
from dsevolve.cli.output import print_standings
from selector.comparison import compare, standings
from sim.scenarios.splits import HELD_OUT, Splits, read_skeletons
from tasks.settings import PROFILES

TOP_K = 20


def main() -> None:
    """Print a table for each held-out split, and one for both."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    splits = Splits(read_skeletons(parser.parse_args().skeletons))
    release, everything = current.release(), []
    print(f"Release {release.manifest.id}")
    for split in (split for split in HELD_OUT if splits.skeletons[split]):
        results = []
        for index in range(PROFILES["paper"].scenarios[split]):
            scenario = splits.scenario(split, index)
            rows = compare(scenario, release.library, release.weights, release.manifest.best_rule)
            ahead = dsevolve.run(scenario, top_k=TOP_K).makespan
            results += [*rows, rows[0]._replace(method=f"dsevolve, top {TOP_K}", makespan=ahead)]
        print(f"\n{split}\n")
        print_standings(standings(results), makespan="mean makespan")
        everything += results
    print("\nall held out\n")
    print_standings(standings(everything), makespan="mean makespan")


if __name__ == "__main__":
    main()
