"""MWKR on a classic job shop, in the kernel and in job_shop_lib, turn and turn about on one core.

job_shop_lib pins versions that clash with ours. Install it with `pip install --no-deps`.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

from job_shop_lib import JobShopInstance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

import dsevolve
from sim.kernel import Simulation, roll_out
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import compile_rules
from sim.rules.language import parse

TURNS, COPIES = 7, 100


def main() -> None:
    """Print the figures. Neither side is timed reading the file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a classic job shop, such as Taillard's ta71")
    shop = dsevolve.load(parser.parse_args().file)
    position = {machine.id: index for index, machine in enumerate(shop.machines)}
    steps = [[next(iter(each.times.items())) for each in job.operations] for job in shop.jobs]
    instance = JobShopInstance.from_matrices(
        [[int(length) for _, length in job] for job in steps],
        [[position[machine] for machine, _ in job] for job in steps],
    )
    solver = DispatchingRuleSolver(dispatching_rule="most_work_remaining")
    origin, rules = Simulation.begin(shop), compile_rules([parse(CLASSICAL["MWKR"])]) * COPIES
    ours, theirs = [], []
    for _ in range(TURNS):
        began = time.perf_counter()
        makespan = roll_out([origin], rules, threads=1)["makespan"][0, 0]
        between = time.perf_counter()
        if solver.solve(instance).makespan() != makespan:
            sys.exit("The two makespans differ.")
        ours.append((between - began) / COPIES)
        theirs.append(time.perf_counter() - between)
    ratio = median(b / a for a, b in zip(ours, theirs, strict=True))
    times = f"{1000 * median(ours):.2f} ms against {1000 * median(theirs):.0f} ms"
    print(f"{shop.name}, makespan {makespan:g}: {times}, {ratio:.0f}x")


if __name__ == "__main__":
    main()
