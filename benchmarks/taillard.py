"""Taillard's 80 job shops, above the best known makespans that job_shop_lib lists.

job_shop_lib pins versions that clash with ours. Install it with `pip install --no-deps`.
"""

import json
from collections import defaultdict
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from sim.model.scenario import Job, Machine, Operation, Scenario

SETTINGS: dict[str, dict[str, Any]] = {
    "MWKR": {"rule": "MWKR"},
    "--rule best": {"rule": "best"},
    "--top-k 1": {"top_k": 1},
    "default": {},
}


def shop_of(instance: dict[str, Any]) -> Scenario:
    """One of job_shop_lib's instances."""
    routes = zip(instance["machines_matrix"], instance["duration_matrix"], strict=True)
    return Scenario(
        name=instance["name"],
        machines=tuple(Machine(id=f"M{m}") for m in range(len(instance["machines_matrix"][0]))),
        jobs=tuple(
            Job(
                id=f"J{number}",
                operations=tuple(
                    Operation(times={f"M{machine}": time})
                    for machine, time in zip(*route, strict=True)
                ),
            )
            for number, route in enumerate(routes)
        ),
    )


def main() -> None:
    """Print the mean gap for each size, and over all."""
    file = "job_shop_lib/benchmarking/benchmark_instances.json"
    instances = json.loads(Path(str(distribution("job_shop_lib").locate_file(file))).read_text())
    gaps = defaultdict(list)
    for number in range(1, 81):
        instance = instances[f"ta{number:02}"]
        shop, known = shop_of(instance), instance["metadata"]["upper_bound"]
        found = [dsevolve.run(shop, **each).makespan / known - 1 for each in SETTINGS.values()]
        gaps[f"{len(shop.jobs)} x {len(shop.machines)}"].append(found)
    gaps["all"] = [row for rows in gaps.values() for row in rows]
    rows = [[size, *(f"{gap:.1%}" for gap in np.mean(gaps[size], axis=0))] for size in gaps]
    print_table(("jobs x machines", *SETTINGS), rows, right=range(1, 1 + len(SETTINGS)))


if __name__ == "__main__":
    main()
