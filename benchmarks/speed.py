"""The kernel beside the reference simulator, and the start-up time of `dsevolve run`."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from rules_store import current
from selector.scheduling import named_rule
from sim.generation.splits import Splits
from sim.kernel import Simulation, roll_out
from sim.model.scenario import Scenario
from sim.native.threads import available_cores
from sim.reference import simulate
from sim.rules.compiler import compile_rules

SCENARIOS = 8
COPIES = 25
REPEATS = 5


def seconds(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """The median time that some work takes."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return median(times)


def rollouts(name: str, scenarios: list[Scenario]) -> list[str]:
    """A row of the table. Both simulators must give the same makespans."""
    rule = named_rule(name, current.RULES)[1]
    origins, rules = [Simulation.begin(s) for s in scenarios], compile_rules([rule]) * COPIES
    operations = sum(scenario.operation_count for scenario in scenarios)
    one, every = (
        seconds(partial(roll_out, origins, rules, threads=threads)) / COPIES
        for threads in (1, available_cores())
    )
    ends: list[float] = []
    plain = seconds(
        lambda: ends.extend(max(o.end for o in simulate(s, rule)) for s in scenarios), 1
    )
    if ends != roll_out(origins, rules[:1])["makespan"][:, 0].tolist():
        sys.exit("The kernel and the reference simulator disagree.")
    kernel, reference = (f"{1e6 * each / operations:.2f}" for each in (one, plain))
    return [name, kernel, reference, f"{plain / one:.0f}x", f"{one / every:.2f}x"]


def start_up(shop: Scenario) -> str:
    """A whole `dsevolve run` beside a Python that only imports NumPy."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop.json")
        path.write_text(shop.model_dump_json())
        run = partial(subprocess.check_output, env=os.environ | {"DSEVOLVE_HOME": folder})
        whole = seconds(partial(run, [sys.executable, "-m", "dsevolve", "run", str(path)]))
        bare = seconds(partial(run, [sys.executable, "-c", "import numpy"]))
    return f"dsevolve run {shop.name}: {whole:.2f} s, {whole / bare:.1f}x Python's start with NumPy"


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    splits = Splits(read_skeletons(parser.parse_args().skeletons))
    scenarios = [splits.scenario("test", index) for index in range(SCENARIOS)]
    names = ", ".join(skeleton.name for skeleton in splits.skeletons["test"])
    print(f"{SCENARIOS} dynamic scenarios of {names}\n")
    columns = "rule", "kernel µs/op", "reference µs/op", "ratio", f"on {available_cores()} cores"
    print_table(
        columns, [rollouts(name, scenarios) for name in ("MWKR", "best")], right=range(1, 5)
    )
    print(f"\n{start_up(splits.skeletons['test'][-1].scenario)}")


if __name__ == "__main__":
    main()
