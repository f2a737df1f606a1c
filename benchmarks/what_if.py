"""The time that a what-if takes against a rollout's."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np

from dsevolve.service.registry import Registry, holding
from dsevolve.service.settings import Settings
from dsevolve.service.what_if import Question, what_if
from plant_tables.folders import read_skeletons
from rules_store.home import Home
from sim.generation.due_dates import Terms, with_due_dates
from sim.generation.generator import Skeleton, static
from sim.generation.splits import Splits
from sim.kernel import roll_out
from sim.model.objective import TARDINESS

OPEN_JOBS, REPEATS = 330, 9


def seconds(work: Callable[[], object]) -> float:
    """By the wall clock."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def print_speed(registry: Registry, splits: Splits) -> None:
    """Of quoting one more order."""
    skeleton, rng = splits.skeletons["test"][-1], np.random.default_rng(0)
    large = Skeleton(skeleton.scenario)
    large.load, large.size = large.load * OPEN_JOBS / large.size, OPEN_JOBS
    shop = with_due_dates(static(large, rng, name="large"), large, Terms(1), rng)
    registry.put("large", shop, None, Settings(objective=TARDINESS.name), [])
    session, quote = registry["large"], shop.jobs[0].model_dump() | {"id": "quote"}
    state = session.moment.timeline.head
    assert state.switch is not None
    forecast, rule = state.simulation.forecast(), state.switch.rule
    question = Question(events=[{"type": "order", "jobs": [quote]}])
    times = [
        (
            seconds(lambda: what_if(session, question)),
            seconds(lambda: roll_out([forecast], [rule] * 20, threads=1)) / 20,
        )
        for _ in range(REPEATS)
    ]
    print(
        f"A what-if at {OPEN_JOBS} jobs takes {median(t for t, _ in times):.2f} s, which is "
        f"{median(whole / one for whole, one in times):.0f} rollouts on one core."
    )


def main() -> None:
    """Print it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    arguments = parser.parse_args()
    splits = Splits(read_skeletons(arguments.skeletons))
    with (
        tempfile.TemporaryDirectory() as folder,
        holding(Home(Path(folder)), most_shops=9, most_jobs=9_999) as registry,
    ):
        print_speed(registry, splits)


if __name__ == "__main__":
    main()
