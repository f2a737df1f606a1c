"""The shipped releases on the standard streams, beside the best published rules.

With `--growth`, it shows instead how time and memory grow with the length of a stream.
"""

import argparse
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean

import numpy as np
from scipy.stats import sem, t

import dsevolve
from dsevolve.cli.output import print_table
from rules_store import current
from selector.policy import SelectorPolicy, play, with_fallback
from sim.analysis.metrics import costs_of
from sim.generation.streams import stream
from sim.model.objective import FLOW_TIME, TARDINESS, Objective
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES

JOBS, MEASURED = 6_300, slice(1_000, 6_000)
# Training streams have other sizes, and seeds of three numbers.
SEED = 2**40
# Zhang, Mei, Nguyen and others, doi:10.1109/TEVC.2022.3180693. Their flow time has no weights.
PUBLISHED = {
    TARDINESS: {0.75: 25.93, 0.85: 73.47, 0.95: 286.83},
    FLOW_TIME: {0.75: 334.68, 0.85: 383.22, 0.95: 545.39},
}


def drawn(jobs: int, utilisation: float, run: int) -> Scenario:
    """One of the standard streams."""
    rng = np.random.default_rng([SEED, run])
    return stream(rng, name=f"stream {run}", jobs=jobs, utilisation=utilisation)


def means(utilisation: float, run: int) -> list[list[float]]:
    """For each objective, the mean cost of a measured job: ours, and a classical rule's."""
    weighted = drawn(JOBS, utilisation, run)
    plain = tuple(job.model_copy(update={"weight": 1.0}) for job in weighted.jobs)
    return [
        _means(weighted, TARDINESS, "WMDD"),
        _means(weighted.model_copy(update={"jobs": plain}), FLOW_TIME, "LWKR"),
    ]


def _means(scenario: Scenario, objective: Objective, classical: str) -> list[float]:
    release, jobs = current.release(objective), scenario.jobs[MEASURED]
    selector = SelectorPolicy(release.library, release.weights, objective)
    return [
        objective.cost(costs_of(jobs, play(scenario, policy, objective=objective).operations))
        / len(jobs)
        for policy in (selector, with_fallback(classical, NAMED_RULES[classical]))
    ]


def growth() -> None:
    """Print the ratios between a stream and one of ten times the jobs."""
    short, long = (drawn(jobs, 0.85, 0) for jobs in (JOBS // 10, JOBS))
    for objective in ("makespan", "tardiness"):
        run = partial(dsevolve.run, objective=objective)
        run(short)
        seconds, peaks = [], []
        for scenario, repeats in ((short, 10), (long, 1)):
            began = time.process_time()
            for _ in range(repeats):
                run(scenario)
            seconds.append((time.process_time() - began) / repeats)
            tracemalloc.start()
            run(scenario)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        print(
            f"{objective}: ten times the jobs take {seconds[1] / seconds[0]:.1f} times the time "
            f"({seconds[1]:.1f} s) and {peaks[1] / peaks[0]:.1f} times the memory"
        )


def main() -> None:
    """Print each mean with its 95% interval over the runs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30, help="streams at each utilisation")
    parser.add_argument("--growth", action="store_true")
    arguments = parser.parse_args()
    if arguments.growth:
        return growth()
    runs, rows = arguments.runs, []
    with ProcessPoolExecutor() as pool:
        for utilisation in PUBLISHED[TARDINESS]:
            found = np.array(list(pool.map(partial(means, utilisation), range(runs))))
            for (objective, published), (ours, classical) in zip(
                PUBLISHED.items(), found.transpose(1, 2, 0), strict=True
            ):
                best, margin = published[utilisation], t.ppf(0.975, runs - 1) * sem(ours)
                below = f"{100 * (1 - fmean(ours) / best):.1f}% ± {100 * margin / best:.1f}"
                mean = f"{fmean(ours):.2f} ± {margin:.2f}"
                rows.append(
                    [objective.name, utilisation, mean, best, below, f"{fmean(classical):.2f}"]
                )
    columns = "objective", "utilisation", "mean", "published", "below it", "WMDD or LWKR"
    print_table(columns, sorted(rows, key=lambda row: str(row[0])), right=range(1, 6))


if __name__ == "__main__":
    main()
