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
from sim.analysis.metrics import costs_of, job_ends
from sim.generation.streams import stream
from sim.kernel import Simulation
from sim.model.objective import FLOW_TIME, OBJECTIVES, TARDINESS
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES
from sim.rules.compiler import compile_rules
from sim.rules.language import parse

JOBS, MEASURED = 6_300, slice(1_000, 6_000)
# Training streams have other sizes, and seeds of three numbers.
SEED = 2**40
# Zhang, Mei, Nguyen and others, doi:10.1109/TEVC.2022.3180693. Their flow time has no weights.
PUBLISHED = {
    TARDINESS: {0.75: 25.93, 0.85: 73.47, 0.95: 286.83},
    FLOW_TIME: {0.75: 334.68, 0.85: 383.22, 0.95: 545.39},
}
CLASSICAL = {TARDINESS: "WMDD", FLOW_TIME: "LWKR"}


def drawn(jobs: int, utilisation: float, run: int) -> Scenario:
    """One of the standard streams."""
    rng = np.random.default_rng([SEED, run])
    return stream(rng, name=f"stream {run}", jobs=jobs, utilisation=utilisation)


def means(name: str, utilisation: float, run: int) -> list[float]:
    """The mean cost of a measured job: ours, and the classical rule's."""
    objective = OBJECTIVES[name]
    scenario, classical = drawn(JOBS, utilisation, run), CLASSICAL[objective]
    if objective is FLOW_TIME:
        plain = tuple(job.model_copy(update={"weight": 1.0}) for job in scenario.jobs)
        scenario = scenario.model_copy(update={"jobs": plain})
    jobs, ours = scenario.jobs[MEASURED], dsevolve.run(scenario, objective=name).operations
    # One rule throughout needs no decisions, and so no pauses.
    simulation, (rule,) = Simulation.begin(scenario), compile_rules([parse(NAMED_RULES[classical])])
    simulation.advance(rule, pause=False)
    patience = scenario.patience_in_force
    return [
        objective.cost(costs_of(jobs, job_ends(jobs, operations), patience)) / len(jobs)
        for operations in (ours, simulation.operations(scenario))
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
    parser.add_argument(
        "--objective", choices=[each.name for each in PUBLISHED], default="tardiness"
    )
    parser.add_argument("--growth", action="store_true")
    arguments = parser.parse_args()
    if arguments.growth:
        return growth()
    objective, runs, rows = OBJECTIVES[arguments.objective], arguments.runs, []
    with ProcessPoolExecutor() as pool:
        for utilisation, best in PUBLISHED[objective].items():
            found = pool.map(partial(means, objective.name, utilisation), range(runs))
            ours, classical = np.array(list(found)).T
            margin = t.ppf(0.975, runs - 1) * sem(ours)
            below = f"{100 * (1 - fmean(ours) / best):.1f}% ± {100 * margin / best:.1f}"
            mean = f"{fmean(ours):.2f} ± {margin:.2f}"
            rows.append([utilisation, mean, best, below, f"{fmean(classical):.2f}"])
    columns = (
        "utilisation",
        f"mean {objective.title}",
        "published",
        "below it",
        CLASSICAL[objective],
    )
    print_table(columns, rows, right=range(1, 5))


if __name__ == "__main__":
    main()
