"""Time and memory of `dsevolve run` on a plant's table, at two sizes and near the limit."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from dsevolve.cli.output import print_table

# Jobs and machines. The first two differ in jobs alone.
SIZES = ((330, 30), (3_300, 30), (11_000, 550))
STEPS, OPTIONS, FAMILIES, PRODUCTS = 10, 3, 8, 200


def write_plant(path: Path, jobs: int, machines: int) -> None:
    """Routings with families and due dates, and the shifts and changeovers beside them."""
    rng = np.random.default_rng(0)
    products = [
        [
            (10 * (step + 1), f"M{machine}", int(rng.integers(10, 90)))
            for step in range(STEPS)
            for machine in rng.choice(machines, OPTIONS, replace=False)
        ]
        for _ in range(PRODUCTS)
    ]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("job", "step", "machine", "time", "family", "due"))
        for job, product in enumerate(rng.integers(PRODUCTS, size=jobs)):
            writer.writerows(
                (f"J{job}", *row, f"F{product % FAMILIES}", "2026-04-30")
                for row in products[product]
            )
    path.with_suffix(".shifts.csv").write_text("days,start,end\nMon-Fri,06:00,22:00\n")
    path.with_suffix(".changeovers.csv").write_text("time\n20\n")


def measure(path: Path) -> tuple[float, float]:
    """Seconds and peak megabytes to read, schedule, bound and write the dispatch lists."""
    clock = "--start", "2026-03-27 06:00", "--timezone", "Europe/Berlin"
    command = [sys.executable, "-m", "dsevolve", "run", str(path), *clock, "--out", f"{path}.csv"]
    home, began = {"DSEVOLVE_HOME": str(path.parent)}, time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, env=os.environ | home, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed.")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def main() -> None:
    """Print the figures, each also as a multiple of the first size's."""
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for jobs, machines in SIZES:
            write_plant(path := Path(folder, f"plant{jobs}.csv"), jobs, machines)
            figures.append(min(measure(path) for _ in range(2)))
    rows = [
        (
            *(f"{count:,}" for count in (jobs, jobs * STEPS, machines)),
            *(f"{seconds:.1f}", f"{seconds / figures[0][0]:.1f}x"),
            *(f"{memory:.0f}", f"{memory / figures[0][1]:.1f}x"),
        )
        for (jobs, machines), (seconds, memory) in zip(SIZES, figures, strict=True)
    ]
    columns = "jobs", "operations", "machines", "seconds", "ratio", "MB", "ratio"
    print_table(columns, rows, right=range(7))


if __name__ == "__main__":
    main()
