"""Compile the simulator and the plan searches side by side, so that no command has to."""

from concurrent.futures import ProcessPoolExecutor

from sim.kernel.program import KERNEL
from sim.planning.annealing.cooling import ANNEALING
from sim.planning.tabu import TABU

PROGRAMS = (KERNEL, TABU, ANNEALING)


def _load(position: int) -> None:
    PROGRAMS[position].load()


if __name__ == "__main__":
    with ProcessPoolExecutor(len(PROGRAMS)) as pool:
        list(pool.map(_load, range(len(PROGRAMS))))
