"""Birgin's assembly shops: how far above the optimum we end, and PyJobShop's CP-SAT in a second.

Both get two threads. PyJobShop's second is for solving alone, and ours includes picking the rule.
"""

import argparse
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from pyjobshop import Model

import dsevolve
from dsevolve.cli.output import print_table
from sim.model.scenario import Scenario
from sim.planning.cpsat import WORKERS

# As published runs of exact solvers report them.
OPTIMA = {
    **dict(
        zip(
            (f"YFJS{number:02}" for number in range(1, 20, 2)),
            (773, 347, 445, 444, 242, 526, 405, 1239, 1133, 926),
            strict=True,
        )
    ),
    **{"DAFJS01": 257, "DAFJS03": 576, "DAFJS05": 384, "DAFJS07": 505},
}
SETTINGS = {
    "MWKR": {"rule": "MWKR"},
    "--top-k 1": {"top_k": 1},
    "default": {},
}
PEER = "PyJobShop, 1 s"


def by_pyjobshop(shop: Scenario) -> float:
    """The makespan that its CP-SAT model reaches in a second."""
    model = Model()
    machines = {machine.id: model.add_machine() for machine in shop.machines}
    tasks = {job.id: [model.add_task() for _ in job.operations] for job in shop.jobs}
    for job in shop.jobs:
        own = tasks[job.id]
        for task, operation in zip(own, job.operations, strict=True):
            for machine, time in operation.times.items():
                model.add_mode(task, machines[machine], int(time))
        for before, after in [*pairwise(own), *((tasks[name][-1], own[0]) for name in job.after)]:
            model.add_end_before_start(before, after)
    return float(model.solve(time_limit=1, display=False, num_workers=WORKERS).objective)


def makespan(method: str, shop: Scenario) -> float:
    """A method's makespan. Our own schedules are checked first."""
    if method == PEER:
        return by_pyjobshop(shop)
    schedule = dsevolve.run(shop, **SETTINGS[method])  # type: ignore[arg-type]
    assert not dsevolve.check(shop, schedule)
    return schedule.makespan


def main() -> None:
    """Print each shop's makespans, and each method's mean gap."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of YFJS and DAFJS files")
    folder, methods = parser.parse_args().folder, (*SETTINGS, PEER)
    shops = {name: dsevolve.load(folder / f"{name}.txt") for name in OPTIMA}
    found = {name: [makespan(method, shop) for method in methods] for name, shop in shops.items()}
    rows = [
        [name, str(OPTIMA[name]), *(f"{each:g}" for each in own)] for name, own in found.items()
    ]
    gaps = (fmean(found[n][i] / OPTIMA[n] - 1 for n in OPTIMA) for i in range(len(methods)))
    rows.append(["mean gap", "", *(f"{gap:.2%}" for gap in gaps)])
    print_table(("shop", "optimum", *methods), rows, right=range(1, 2 + len(methods)))


if __name__ == "__main__":
    main()
