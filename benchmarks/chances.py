"""How often the date that is 90% sure holds, and each band of `on_time`, while orders keep coming.

Chances are asked for as a live shop does it, at several moments of each scenario.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dsevolve.cli.output import print_table
from dsevolve.service.prospects import BEYOND_THE_PLAN
from plant_tables.folders import read_skeletons
from rules_store import current
from sim.generation.plants import plant_stream
from sim.generation.splits import Splits
from sim.kernel import Futures, Simulation
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.native.records import Floats

DAY = 24 * 60
# A plant is asked as it opens and on these days, and gets orders for so many working days.
ASKED_ON, WORKING_DAYS = (0, 2.2, 9.2, 16.2), 35
NEAR, BANDS = 4 * DAY, 5


def outcomes(
    scenario: Scenario, moments: list[float], objective: Objective, futures: int
) -> Iterator[Floats]:
    """Rows of a moment's place in the list, and what an order was told then and what came of it.

    Those are how far off its planned end was, whether `p50` and `p90` held, its `on_time`, and
    whether it was on time.
    """
    release, run, asked = current.release(objective), Simulation.begin(scenario), []
    rule = release.library.named([release.manifest.best_rule])[0].rule
    while True:
        if len(asked) < len(moments) and run.now >= moments[len(asked)]:
            ahead = Futures(run, running=True)
            (plan := ahead.forecast.copy()).advance(rule, pause=False)
            until = run.now + BEYOND_THE_PLAN * (plan.makespan - run.now)
            ends = ahead.ends(rule, futures=futures, until=until)
            asked.append((ahead.forecast.job_numbers, plan.job_ends() - run.now, ends))
        if run.advance(rule) == "finished":
            break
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
        yield np.column_stack(columns)[np.isfinite(due)]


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
    parser.add_argument("--objective", choices=OBJECTIVES, default="tardiness")
    parser.add_argument("--plants", type=int, default=40)
    parser.add_argument("--bursts", type=int, default=24)
    parser.add_argument("--futures", type=int, default=39)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    arguments = parser.parse_args()
    how = OBJECTIVES[arguments.objective], arguments.futures
    plants = (plant_stream("test", n, days=WORKING_DAYS) for n in range(arguments.plants))
    if rows := [r for each in plants for r in outcomes(each, [DAY * d for d in ASKED_ON], *how)]:
        print_calibration("plants", np.concatenate(rows), NEAR)
    splits = Splits(read_skeletons(arguments.skeletons))
    bursts = (splits.scenario("test", n, objective=how[0]) for n in range(arguments.bursts))
    if rows := [r for each in bursts for r in outcomes(each, [1e-9], *how)]:
        print_calibration("bursts", every := np.concatenate(rows), float(np.median(every[:, 1])))


if __name__ == "__main__":
    main()
