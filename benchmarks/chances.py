"""How often the date that is 90% sure holds, and each band of `on_time`, while orders keep coming.

Chances are asked for as a live shop does it, at several moments of each scenario.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from dsevolve.cli.output import print_table
from dsevolve.service.prospects import BEYOND_THE_PLAN
from plant_tables.folders import read_skeletons
from rules_store import current
from selector.deciding import Carried, Decider
from selector.fingerprint import Occasion
from sim.generation.plants import PlantSplit, plant_stream
from sim.generation.splits import Splits
from sim.kernel import Futures, Simulation, Stop
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.native.records import Floats, Ints

DAY = 24 * 60
# A plant is asked as it opens and on these days, and gets orders for so many working days.
ASKED_ON, WORKING_DAYS = (0, 2.2, 9.2, 16.2), 35
NEAR, BANDS = 4 * DAY, 5


def outcomes(
    scenario: Scenario, moments: list[float], objective: Objective, futures: int
) -> Floats:
    """Rows of a moment's place in the list, and what an order was told then and what came of it.

    Those are how far off its planned end was, whether `p50` and `p90` held, its `on_time`, and
    whether it was on time.
    """
    release, run = current.release(objective), Simulation.begin(scenario)
    decider = Decider.of_release(
        release.library, release.weights, release.manifest.best_rule, objective
    )
    asked: list[tuple[Ints, Floats, Floats]] = []
    stop: Stop | Occasion = "initial"
    carried, rows = Carried(), []
    while stop != "finished":
        assert stop != "failed"
        choices, guidance, carried = decider.decide(run, stop, carried, running=True)
        rule = next(choices).rule
        if len(asked) < len(moments) and run.now >= moments[len(asked)]:
            (forecast := run.forecast()).follow(guidance)
            (plan := forecast.copy()).finish(rule)
            until = run.now + BEYOND_THE_PLAN * (plan.makespan - run.now)
            ends = Futures(run, running=True, forecast=forecast).ends(
                rule, futures=futures, until=until
            )
            assert forecast.job_numbers is not None
            asked.append((forecast.job_numbers, plan.job_ends() - run.now, ends))
        run.follow(guidance)
        stop = run.advance(rule)
    dues = np.array([np.nan if job.due is None else job.due for job in scenario.jobs])
    for place, (jobs, distance, ends) in enumerate(asked):
        real, due = run.job_ends()[jobs], dues[jobs]
        held = real <= np.quantile(ends, [0.5, 0.9], axis=0, method="inverted_cdf")
        columns = (
            np.full(len(jobs), place),
            distance,
            *held,
            (ends <= due).mean(axis=0),
            real <= due,
        )
        rows.append(np.column_stack(columns)[np.isfinite(due)])
    return np.concatenate(rows)


def of_plant(objective: str, split: PlantSplit, futures: int, index: int) -> Floats:
    """The same for a generated plant."""
    plant = plant_stream(split, index, days=WORKING_DAYS)
    return outcomes(plant, [DAY * day for day in ASKED_ON], OBJECTIVES[objective], futures)


def print_calibration(title: str, rows: Floats, near: float) -> None:
    """One table for the dates, and one for the chances."""
    place, distance, p50, p90, said, on_time = rows.T
    groups = {"near": distance < near, "far": distance >= near}
    groups |= {f"{name}, first asking": own & (place == 0) for name, own in groups.items()}
    dates = [
        (name, own.sum(), f"{p50[own].mean():.0%}", f"{p90[own].mean():.0%}")
        for name, own in groups.items()
    ]
    print_table((title, "orders", "p50 held", "p90 held"), dates, right=(1, 2, 3))
    band = np.minimum(BANDS - 1, (said * BANDS).astype(int))
    chances = [
        (
            f"{n / BANDS:.0%} to {(n + 1) / BANDS:.0%}",
            own.sum(),
            f"{said[own].mean():.0%}",
            f"{on_time[own].mean():.0%}",
        )
        for n in range(BANDS)
        if (own := band == n).any()
    ]
    print_table(("on_time", "orders", "said", "on time"), chances, right=(1, 2, 3))


def main() -> None:
    """Print the figures for held-out plants, and for bursts just after their first order."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--objective", choices=OBJECTIVES, default="on_time")
    parser.add_argument("--split", choices=("validation", "test"), default="test")
    parser.add_argument("--plants", type=int, default=40)
    parser.add_argument("--bursts", type=int, default=24)
    parser.add_argument("--futures", type=int, default=39)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    arguments = parser.parse_args()
    how = OBJECTIVES[arguments.objective], arguments.futures
    work = partial(of_plant, arguments.objective, arguments.split, arguments.futures)
    with ProcessPoolExecutor() as pool:
        if rows := list(pool.map(work, range(arguments.plants))):
            print_calibration("plants", np.concatenate(rows), NEAR)
    splits = Splits(read_skeletons(arguments.skeletons))
    bursts = (
        splits.scenario(arguments.split, n, objective=how[0]) for n in range(arguments.bursts)
    )
    if rows := [outcomes(each, [1e-9], *how) for each in bursts]:
        print_calibration("bursts", every := np.concatenate(rows), float(np.median(every[:, 1])))


if __name__ == "__main__":
    main()
