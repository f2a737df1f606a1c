"""Six years of MIMAC's Fab4r under three rules, beside the means of jasima's 20 runs.

The figures and the rules are those of jasima's `TestWinterSim2010Continuity`. `--rules` also takes
`selector` and `default`, for the current tardiness release without and with its look-ahead.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from rules_store.current import rules_for
from selector.deciding import Decider
from selector.playing import run_under
from selector.policy import FixedRule
from sim.generation.fabs import MINUTES_A_YEAR, lot_stream
from sim.kernel import Simulation
from sim.model.objective import TARDINESS
from sim.model.scenario import Scenario
from sim.native.records import Floats
from sim.rules.language import parse

YEARS, PUBLISHED_RUNS = 6, 20
# A step's own due date: a lot's allowance is spread over its steps in proportion to their times.
_STEP_DUE = "step_due_in = due_in - (due_in + age) / total_work * (work_left - pt)\n"
# A lot takes whichever machine of its group is idle, and a load waits for 5 of its 8 lots.
_LOADS_OF_FIVE = " + 1e12 * busy + 1e30 * (fill < 0.6)"
# WMDD and WMOD only settle ties among the shortest changeovers.
_LEAST_CHANGEOVER = " + 1e5 * changeover"
RULES = {
    "WMDD": "max(work_left, due_in) / weight" + _LEAST_CHANGEOVER + _LOADS_OF_FIVE,
    "WMOD": _STEP_DUE + "max(pt, step_due_in) / weight" + _LEAST_CHANGEOVER + _LOADS_OF_FIVE,
    # With k1 = 4.5 and k2 = 0.01. The queue's mean changeover is by work here, and by lots there.
    # On a machine that runs loads, `queue_work` counts an eighth of each lot's time.
    "ATCS": _STEP_DUE
    + "queue_pt = queue_work / queue_length * (8 if load_mates > 1 else 1)\n"
    + "mean_changeover = changeover * (1 - matching_queue / queue_work)\n"
    + "log(pt / weight) + max(step_due_in - pt, 0) / (4.5 * queue_pt)"
    + " + changeover / (0.01 * mean_changeover)"
    + _LOADS_OF_FIVE,
}
# The `top_k` of each way to use a release.
RELEASE = {"selector": 1, "default": None}
FIGURES = ("weighted tardiness", "late, %", "flow time")
PUBLISHED = {
    "WMDD": (4244.6, 40.09, 11505.5),
    "WMOD": (2548.1, 50.53, 11082.5),
    "ATCS": (2356.3, 41.80, 10983.6),
}


def decider_of(rule: str, stream: Scenario) -> Decider:
    """For a rule's text, or one of `RELEASE`."""
    if rule not in RELEASE:
        return Decider(FixedRule({"rule": parse(rule)}), TARDINESS)
    own = rules_for(stream, TARDINESS)
    release = *own.selector(TARDINESS), own.best_rule(TARDINESS)
    return Decider.of_release(*release, TARDINESS, top_k=RELEASE[rule])


def figures_of(stream: Scenario, rule: str, first: float, last: float) -> list[float]:
    """The `FIGURES` for a lot, over those that end between two times."""
    ends = run_under(stream, Simulation.begin(stream), decider_of(rule, stream)).run.job_ends()
    counted = (first <= ends) & (ends <= last)
    arrivals, dues, weights = np.array([(j.arrival, j.due, j.weight) for j in stream.jobs]).T
    each_lot = weights * np.maximum(ends - dues, 0), 100.0 * (ends > dues), ends - arrivals
    return [float(values[counted].mean()) for values in each_lot]


def one_run(file: Path, rule: str, years: float, seed: int) -> list[float]:
    """The `FIGURES`, then the seconds from reading the file on, and the process's peak in MB."""
    began = time.perf_counter()
    stream = lot_stream(dsevolve.load(file), seed, years=years)
    figures = figures_of(stream, RULES.get(rule, rule), MINUTES_A_YEAR, years * MINUTES_A_YEAR)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [*figures, time.perf_counter() - began, peak]


def lines(rule: str, runs: Floats) -> list[list[str]]:
    """Of (runs, figures). The published runs are taken to vary as much as ours."""
    means, deviations = runs.mean(axis=0), runs.std(axis=0, ddof=1)
    errors = deviations / np.sqrt(len(runs))
    published = PUBLISHED.get(rule, np.full(len(FIGURES), np.nan))
    apart = (means - published) / np.hypot(errors, deviations / np.sqrt(PUBLISHED_RUNS))
    columns = zip(FIGURES, published, means, errors, apart, strict=True)
    return [
        [rule, name, *("" if np.isnan(each) else f"{each:.1f}" for each in values)]
        for name, *values in columns
    ]


def main() -> None:
    """Print the figures. Each run has a process of its own, so that its peak is its own."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="fab4r.txt")
    parser.add_argument("--seeds", type=int, default=PUBLISHED_RUNS, help="at least 2")
    parser.add_argument("--rules", nargs="+", choices=[*RULES, *RELEASE], default=list(RULES))
    parser.add_argument("--years", type=float, default=YEARS, help="the first is not counted")
    parser.add_argument("--processes", type=int, default=1)
    arguments, rows, costs = parser.parse_args(), [], []
    if arguments.seeds < 2:
        parser.error("a standard error needs at least 2 seeds.")
    if arguments.years <= 1:
        parser.error("the first year is not counted, so give more than 1.")
    with ProcessPoolExecutor(arguments.processes, max_tasks_per_child=1) as pool:
        for rule in arguments.rules:
            work = partial(one_run, arguments.file, rule, arguments.years)
            runs = np.array(list(pool.map(work, range(arguments.seeds))))
            rows += lines(rule, runs[:, : len(FIGURES)])
            costs.append(f"{rule}: {np.median(runs[:, -2]):.1f} s and {runs[:, -1].max():.0f} MB")
    header = "rule", "for a lot", "published", "ours", "standard error", "errors apart"
    print_table(header, rows, right=range(2, 6))
    print("One run.", "; ".join(costs))


if __name__ == "__main__":
    main()
