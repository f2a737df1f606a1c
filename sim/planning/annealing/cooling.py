"""Annealing on all cores until a deadline.

Which jobs come early is settled while a plan is hot, and partly by luck. So several chains cool
side by side, and after each stage the best take the places of the worst.
"""

import math
import time
from collections import deque
from itertools import count

import numpy as np

from sim.kernel import FixedSequence, Simulation
from sim.kernel.program import KERNEL_SOURCES
from sim.model.objective import Objective
from sim.native.program import Program
from sim.native.threads import available_cores, on_threads
from sim.planning.annealing.arrays import Chain, Plan
from sim.planning.annealing.chain import branched, chain_of, sequence_of
from sim.planning.bursts import in_bursts
from sim.planning.problem import Layout

_SOURCES = "arrays.py", "steps/*.py", "annealing/arrays.py", "annealing/steps/*.py"
ANNEALING = Program(
    "planning.annealing",
    "the annealing of plans",
    (*KERNEL_SOURCES, *(f"planning/{pattern}" for pattern in _SOURCES)),
)

# The stages, in a chain's `unit`. The last few settle the plans into their valleys.
TEMPERATURES = (*np.geomspace(2.0, 0.3, 27).tolist(), 0.15, 0.06, 0.01)
# A chain needs about this many moves for each task. With time for more, there are more chains.
# With fewer, heat would undo more than there is time to mend, so it is lowered in proportion.
MOVES_PER_TASK, MOST_CHAINS = 600, 32
# After each stage, one chain in this many is dropped for a copy of a better one.
DROPPED_ONE_IN = 4


def anneal(
    forecast: Simulation,
    end: Simulation,
    objective: Objective,
    deadline: float,
    *,
    threads: int | None = None,
    moves: float = math.inf,
) -> FixedSequence:
    """The cheapest sequence found by the `time.perf_counter` of the deadline.

    Args:
        end: the forecast after a rule has run to the end, which is where the search starts.
        moves: try about so many at most. With time to spare, the result is then repeatable.
    """
    layout, threads, seeds = Layout(forecast, end), threads or available_cores(), count(1)
    origin, tasks = chain_of(layout, objective), layout.task_count
    if not tasks:
        return sequence_of(layout, origin.plan)
    ANNEALING.run(origin)

    # A short descent shows how many moves there is time for.
    began, origin = time.perf_counter(), branched(origin, next(seeds))
    until = began + (deadline - began) / len(TEMPERATURES)
    done = _run(origin, 10 * tasks, until)
    speed = done / (time.perf_counter() - began)
    affordable = min(moves, speed * max(0.0, deadline - began) * threads) / (MOVES_PER_TASK * tasks)
    size = threads * max(1, round(min(affordable, MOST_CHAINS) / threads))
    # A choice of machines gives heat many more ways to spoil a plan.
    heat = min(1.0, affordable / size) * tasks / len(layout.problem.options)

    chains = [branched(origin, next(seeds)) for _ in range(size)]
    best, stage_moves = origin.best, moves / size / len(TEMPERATURES)
    for stage, temperature in enumerate(TEMPERATURES):
        if (now := time.perf_counter()) >= deadline:
            break
        for chain in chains:
            chain.control["temperature"] = heat * temperature * chain.control["unit"]
        until = now + (deadline - now) / (len(TEMPERATURES) - stage)
        _run_all(chains, stage_moves, until, threads)
        best = min(best, *(chain.best for chain in chains), key=lambda plan: _rank(origin, plan))
        chains.sort(key=lambda chain: _rank(origin, chain.plan))
        for place in range(min(size - 1, -(-size // DROPPED_ONE_IN))):
            chains[-1 - place] = branched(chains[place], next(seeds))
    return sequence_of(layout, best)


def _rank(chain: Chain, plan: Plan) -> tuple[float, float]:
    """What to sort plans by. Rounding in the tardiness must not outweigh the flow time."""
    tardiness, flow = plan.costs.item()
    return round(tardiness / float(chain.control["unit"][0]), 6), flow


def _run_all(chains: list[Chain], moves: float, until: float, threads: int) -> None:
    """Run every chain for so many moves, or for its share of the time."""
    waiting = deque(enumerate(chains))

    def work() -> None:
        while True:
            try:
                index, chain = waiting.popleft()
            except IndexError:
                return
            now, turns = time.perf_counter(), math.ceil((len(chains) - index) / threads)
            _run(chain, moves, now + (until - now) / turns)

    on_threads(work, threads, stop=waiting.clear)


def _run(chain: Chain, moves: float, until: float) -> int:
    """Try so many moves, or as many as there is time for. Gives their number."""
    return in_bursts(lambda count: ANNEALING.run(chain._replace(moves=count)), until, moves)
