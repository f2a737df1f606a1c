"""The current release's selector beside its own best single rule, on each kind of shop.

No training has seen any of these shops. To leave whole kinds out as well, first build a release
from a few skeletons in a home of its own.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from rules_store import current
from selector.evaluation.comparison import BEST_RULE, SELECTOR, compare, contenders
from selector.evaluation.evidence import paired
from sim.generation.conditions import Conditions, under_conditions
from sim.generation.due_dates import dated_by_opening_jobs, standard_terms
from sim.generation.generator import Skeleton, generate, static
from sim.generation.job_shops import job_shop
from sim.generation.projects import project_shop
from sim.generation.splits import HELD_OUT, Splits
from sim.generation.streams import training_stream
from sim.generation.workshops import as_workshop, full_workshop
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario

Draw = Callable[[Scenario, np.random.Generator], Scenario]
_SEED = 2  # Training draws from other streams.


def _dynamic(shop: Scenario, rng: np.random.Generator) -> Scenario:
    return generate(Skeleton(shop), rng, name=shop.name)


def _job_shop(choice: float) -> Draw:
    def draw(_shop: Scenario, rng: np.random.Generator) -> Scenario:
        jobs, machines = int(rng.integers(10, 31)), int(rng.integers(5, 16))
        return job_shop(rng, name="job shop", jobs=jobs, machines=machines, choice=choice)

    return draw


def _under(conditions: Conditions) -> Draw:
    return lambda shop, rng: _dynamic(under_conditions(shop, conditions, rng), rng)


KINDS: dict[str, Draw] = {
    "dynamic": _dynamic,
    "static": lambda shop, rng: static(Skeleton(shop), rng, name=shop.name),
    "changeovers": _under(Conditions(families=5, changeover=1.0, table=True, shifts=False)),
    "shifts": _under(Conditions(families=0, changeover=0, table=False, shifts=True)),
    "workshops": lambda shop, rng: _dynamic(as_workshop(shop, full_workshop(rng), rng), rng),
    "projects": lambda _shop, rng: project_shop(rng, name="project"),
    "job shops": _job_shop(0),
    "equal times": _job_shop(0.5),
    "streams": lambda _shop, rng: training_stream(rng, name="stream"),
}


def scenarios_of(kind: str, shops: list[Scenario], count: int, aim: Objective) -> list[Scenario]:
    """Some of a kind. Those that grow from a skeleton take the given ones in turn."""
    found = []
    for index in range(count):
        rng = np.random.default_rng([_SEED, list(KINDS).index(kind), index])
        scenario = KINDS[kind](shops[index % len(shops)], rng)
        if aim.is_sum and not scenario.has_due_dates:
            scenario = dated_by_opening_jobs(scenario, standard_terms(rng), rng)
        found.append(scenario)
    return found


def main() -> None:
    """Print each kind's gain with its interval, and how many shops the selector finds familiar."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument("--objective", choices=OBJECTIVES, default="makespan")
    parser.add_argument("--each", type=int, default=45, help="scenarios of each kind")
    arguments = parser.parse_args()
    aim, splits = OBJECTIVES[arguments.objective], Splits(read_skeletons(arguments.skeletons))
    shops = [skeleton.scenario for split in HELD_OUT for skeleton in splits.skeletons[split]]
    release = current.release(aim)
    policies = contenders(release.library, release.weights, release.manifest.best_rule, aim)
    rows = []
    for kind in KINDS:
        scenarios = scenarios_of(kind, shops, arguments.each, aim)
        results = [row for scenario in scenarios for row in compare(scenario, policies, aim)]
        gain = paired(results, SELECTOR, BEST_RULE)
        rows.append([kind, f"{gain.gain:+.2f} ({gain.low:+.2f} to {gain.high:+.2f})"])
    print_table((release.manifest.id, "gain on its best rule"), rows, right=(1,))


if __name__ == "__main__":
    main()
