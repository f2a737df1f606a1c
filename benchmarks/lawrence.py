"""Weighted tardiness on Lawrence's job shops, beside the best known costs."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dsevolve
from dsevolve.cli.output import print_table
from selector.evaluation.solver import Solver
from selector.playing import play
from sim.model.objective import TARDINESS
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule

# From Bierwirth and Kuhpfahl 2017 and github.com/Marci172/schweminOPT-schedules.
BEST_KNOWN = {
    **{"la01": 2299, "la03": 1951, "la05": 1878, "la07": 5765, "la09": 5608},
    **{"la11": 11851, "la13": 11475, "la15": 12316, "la17": 899, "la19": 948},
    **{"la21": 3560, "la23": 3777, "la25": 3313, "la27": 9075, "la29": 8669},
    **{"la31": 26566, "la33": 24472, "la35": 27855, "la37": 2290, "la39": 1676},
}


def with_terms(shop: Scenario) -> Scenario:
    """A job is due at 1.3 times its work. The first fifth weigh 4, the last 1 and the rest 2."""
    jobs, count = [], len(shop.jobs)
    for index, job in enumerate(shop.jobs):
        work = round(sum(operation.mean_time for operation in job.operations))
        weight = 4.0 if 5 * index < count else 2.0 if 5 * index < 4 * count else 1.0
        jobs.append(job.model_copy(update={"due": float(13 * work // 10), "weight": weight}))
    return shop.model_copy(update={"jobs": tuple(jobs)})


def cost(method: Callable[[Scenario], Schedule], shop: Scenario) -> float:
    """Of a schedule that has passed the checker."""
    schedule = method(shop)
    if problems := dsevolve.check(shop, schedule):
        raise SystemExit(f"{shop.name}: {problems[0]}")
    assert schedule.cost is not None
    return schedule.cost


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds la01.txt, la03.txt, ... la39.txt")
    parser.add_argument("--budget", type=float, default=1, help="seconds for each shop")
    parser.add_argument("--cpsat", action="store_true", help="give CP-SAT the same time")
    arguments = parser.parse_args()
    budget, run = arguments.budget, partial(dsevolve.run, objective="tardiness")
    methods: dict[str, Callable[[Scenario], Schedule]] = {
        "--top-k 1": partial(run, top_k=1),
        "default": run,
        f"--budget {budget:g}": partial(run, budget=budget),
    }
    if arguments.cpsat:
        methods[f"CP-SAT, {budget:g} s"] = partial(play, decider=Solver(TARDINESS, budget))
    costs = {}
    for name, best in BEST_KNOWN.items():
        shop = with_terms(dsevolve.load(arguments.folder / f"{name}.txt"))
        costs[name] = [best, *(cost(method, shop) for method in methods.values())]
    costs["sum"] = sums = [sum(column) for column in zip(*costs.values(), strict=True)]
    rows = [[name, *(f"{each:.0f}" for each in row)] for name, row in costs.items()]
    rows.append(["above best known", *(f"{100 * (each / sums[0] - 1):.1f}%" for each in sums)])
    print_table(("shop", "best known", *methods), rows, right=tuple(range(1, len(sums) + 1)))


if __name__ == "__main__":
    main()
