"""How often a rush order is on time in a crowded shop."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import dsevolve
from dsevolve.cli.output import print_table
from sim.generation.due_dates import with_rush_order
from sim.generation.splits import Splits
from sim.generation.synthetic import synthetic_skeletons
from sim.model.objective import TARDINESS

SCENARIOS = 60
METHODS = {
    "on_time": partial(dsevolve.run, objective="on_time"),
    "tardiness": partial(dsevolve.run, objective="tardiness"),
    "--rule WMDD": partial(dsevolve.run, rule="WMDD"),
}


def on_time(index: int) -> list[bool]:
    """Whether the rush order of one burst is, under each method."""
    burst = Splits(synthetic_skeletons()).scenario("test", index, objective=TARDINESS)
    plans = [method(with_rush_order(burst)) for method in METHODS.values()]
    return ["RUSH" not in (plan.late_jobs or ()) for plan in plans]


def main() -> None:
    """Print the counts for test bursts of the synthetic shops, each with one rush order."""
    with ProcessPoolExecutor() as pool:
        counts = map(sum, zip(*pool.map(on_time, range(SCENARIOS)), strict=True))
    print_table(
        ("method", f"on time, of {SCENARIOS}"), list(zip(METHODS, counts, strict=True)), right=(1,)
    )


if __name__ == "__main__":
    main()
