"""The three searches beside one another, at the same effort and from the same rule's plan."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.lawrence import with_terms
from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from rules_store import current
from selector.policy import SelectorPolicy
from sim.generation.job_shops import job_shop
from sim.generation.plants import plant_book
from sim.kernel import Guidance, Simulation
from sim.model.objective import MAKESPAN, ON_TIME, TARDINESS, Objective
from sim.model.scenario import Scenario
from sim.planning.annealing.cooling import anneal
from sim.planning.effort import Effort
from sim.planning.offsets import climb
from sim.planning.problem import Layout
from sim.planning.tabu import tabu_search
from sim.planning.trials import Plan, run_out

SECONDS = 0.4
JOB_SHOPS = (10, 10), (15, 10), (20, 5), (20, 10), (15, 15)


def costs(shop: Scenario, objective: Objective) -> Iterator[float]:
    """Under the rule alone, and after offsets, annealing and, for makespan, tabu search."""
    release, forecast = current.release(objective), Simulation.begin(shop).forecast()
    policy = SelectorPolicy(release.library, release.weights, objective)
    plain = Plan(next(policy.rank(forecast, "initial")).rule)
    layout = Layout(forecast, run_out(forecast, plain) or forecast)
    found: list[Guidance | None] = [
        None,
        climb(forecast, [forecast], plain, objective, Effort(SECONDS)),
        anneal(layout, objective, Effort(SECONDS)),
        *([] if objective.is_sum else [tabu_search(layout, Effort(SECONDS))]),
    ]
    for guidance in found:
        yield objective.cost((run_out(forecast, Plan(plain.rule, guidance)) or forecast).costs)


def main() -> None:
    """Print how far each search ends below the rule. No shop here is held out."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skeletons", type=Path, help="the folder of MK01-15")
    rng = np.random.default_rng(0)
    job_shops = [job_shop(rng, name="shop", jobs=n, machines=m, choice=0) for n, m in JOB_SHOPS]
    books = [plant_book("validation", index) for index in range(10)]
    cases = [
        ("MK01-06", read_skeletons(parser.parse_args().skeletons)[:6], MAKESPAN),
        ("job shops", list(map(with_terms, job_shops)), TARDINESS),
        ("order books", books, TARDINESS),
        ("order books", books, ON_TIME),
    ]
    rows = []
    for name, shops, objective in cases:
        rule, *searched = np.array([list(costs(shop, objective)) for shop in shops]).sum(axis=0)
        rows.append(
            [name, objective.name, *(f"{1 - each / rule:.1%}" for each in searched), ""][:5]
        )
    print_table(("shops", "objective", "offsets", "annealing", "tabu"), rows, right=(2, 3, 4))


if __name__ == "__main__":
    main()
