"""What a budget buys, beside CP-SAT given the same time, on static and on dynamic MK shops."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from selector.evaluation.comparison import Result
from selector.evaluation.evidence import paired
from selector.evaluation.solver import Solver
from selector.playing import play
from sim.generation.splits import HELD_OUT, Splits
from sim.model.objective import MAKESPAN
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule

# Of MK01-10, as ScheduleOpt lists them.
BEST_KNOWN = (40, 26, 204, 60, 172, 57, 139, 523, 307, 193)
DEFAULT = "default"
METHODS: dict[str, Callable[[Scenario], Schedule]] = {
    "--rule MWKR": partial(dsevolve.run, rule="MWKR"),
    "--top-k 1": partial(dsevolve.run, top_k=1),
    DEFAULT: dsevolve.run,
    "--budget 1": partial(dsevolve.run, budget=1),
    "CP-SAT, 1 s": partial(play, decider=Solver(MAKESPAN, 1)),
}


def makespan(method: str, scenario: Scenario) -> float:
    """Of a schedule that has passed the checker."""
    schedule = METHODS[method](scenario)
    if problems := dsevolve.check(scenario, schedule):
        raise SystemExit(f"{method} on {scenario.name}: {problems[0]}")
    return schedule.makespan


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, required=True, help="the folder of MK01-15")
    parser.add_argument("--each", type=int, default=1, help="dynamic scenarios of each of MK07-15")
    arguments = parser.parse_args()
    shops = read_skeletons(arguments.skeletons)
    rows = []
    for method in METHODS:
        found = np.array([makespan(method, shop) for shop in shops[: len(BEST_KNOWN)]])
        gap = 100 * (found / BEST_KNOWN - 1).mean()
        rows.append([method, f"{gap:.1f}%", " ".join(f"{each:g}" for each in found)])
    print_table(("static MK01-10", "above best known", "makespans"), rows, right=(1,))

    splits = Splits(shops)
    counts = {split: arguments.each * len(splits.skeletons[split]) for split in HELD_OUT}
    scenarios = [splits.scenario(split, i) for split, count in counts.items() for i in range(count)]
    bounds = [dsevolve.run(scenario, "MWKR").lower_bound or 0 for scenario in scenarios]
    results = [
        Result(scenario.name, method, span, bound, span, bound)
        for method in METHODS
        for scenario, bound in zip(scenarios, bounds, strict=True)
        for span in [makespan(method, scenario)]
    ]
    rows = []
    for method in METHODS:
        mean = np.mean([result.makespan for result in results if result.method == method])
        gain = paired(results, method, DEFAULT)
        interval = f"{gain.gain:+.2f}% ({gain.low:+.2f} to {gain.high:+.2f})"
        rows.append([method, f"{mean:.1f}", f"{100 * (mean / np.mean(bounds) - 1):.1f}%", interval])
    print()
    title = f"{len(scenarios)} dynamic MK07-15"
    print_table((title, "mean makespan", "above bound", "gain on default"), rows, right=(1, 2, 3))


if __name__ == "__main__":
    main()
