"""The time to load and schedule 33,000 operations with every constraint, and without the new ones.

Both shops have the same operations, setups, changeovers and shifts. One also has waits, assemblies
and scarce crews. Times are this process's own, and the least of three.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import dsevolve
from benchmarks.scale import write_plant
from dsevolve.cli.output import print_table
from sim.formats.documents import scenario_json
from sim.generation.workshops import Workshop, as_workshop
from sim.model.objective import OBJECTIVES
from sim.model.scenario import Job, Scenario

JOBS, MACHINES, REPEATS = 3_300, 30, 3
# Of every so many jobs, the last comes after the others.
PRODUCT_SIZE = 3


def _as_assemblies(jobs: tuple[Job, ...]) -> tuple[Job, ...]:
    linked: list[Job] = []
    for first in range(0, len(jobs), PRODUCT_SIZE):
        *parts, product = jobs[first : first + PRODUCT_SIZE]
        linked += [*parts, product.model_copy(update={"after": tuple(part.id for part in parts)})]
    return tuple(linked)


def shops(folder: Path) -> tuple[Scenario, Scenario]:
    """The shop without, and the shop with."""
    write_plant(path := folder / "plant.csv", JOBS, MACHINES)
    plain = dsevolve.load(path, start="2026-03-27 06:00", timezone="Europe/Berlin")
    traits = Workshop(setup=0.3), Workshop(setup=0.3, wait=2, setters=1, operators=1)
    without, crewed = (as_workshop(plain, each, np.random.default_rng(0)) for each in traits)
    return without, crewed.model_copy(update={"jobs": _as_assemblies(crewed.jobs)})


def seconds(path: Path, objective: str, rule: str | None) -> float:
    """To read a file, schedule it and bound it."""
    began = time.process_time()
    dsevolve.run(dsevolve.load(path), rule, objective=objective)
    return time.process_time() - began


def main() -> None:
    """Print both times and their ratio, for each objective's default and for one classical rule."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "without.json"), Path(folder, "with.json")
        for path, shop in zip(paths, shops(Path(folder)), strict=True):
            path.write_text(scenario_json(shop))
        for objective, rule in (*((name, None) for name in OBJECTIVES), ("tardiness", "WMDD")):
            times = [[seconds(path, objective, rule) for path in paths] for _ in range(REPEATS)]
            without, having = np.min(times, axis=0)
            figures = f"{without:.1f}", f"{having:.1f}", f"{having / without:.2f}x"
            rows.append((objective, rule or "default", *figures))
    print_table(("objective", "rule", "without, s", "with, s", "ratio"), rows, right=(2, 3, 4))


if __name__ == "__main__":
    main()
