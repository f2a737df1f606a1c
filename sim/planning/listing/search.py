"""Annealing lists on all cores until a deadline."""

import math
import threading
import time
from itertools import count

import numpy as np

from sim.kernel import FixedSequence, RemainingWork, Simulation
from sim.kernel.program import KERNEL_SOURCES
from sim.model.objective import Objective
from sim.native.program import Program
from sim.native.records import Floats, Records, copied
from sim.native.threads import available_cores, on_threads
from sim.planning.bursts import LUCK, in_bursts
from sim.planning.listing import arrays
from sim.planning.listing.arrays import Plan, Search
from sim.planning.problem import Layout

_SOURCES = "arrays.py", "steps/*.py", "listing/arrays.py", "listing/steps/*.py"
LISTING = Program(
    "planning.listing",
    "the search for plans with pools",
    (*KERNEL_SOURCES, *(f"planning/{pattern}" for pattern in _SOURCES)),
)

# The stages, in units of a typical task's delaying a typical job.
TEMPERATURES = np.geomspace(1.0, 0.02, 20).tolist()
# Makespan has one job's worth of cost where the sums have many, so it is annealed cooler.
MAKESPAN_HEAT = 0.3
# With fewer moves for each task, heat would undo more than there is time to mend, so it is lowered
# in proportion. With many times more, the list is heated again that often.
MOVES_PER_TASK, MOST_HEATINGS = 2_000, 8
# What early ends count for beside the cost: of all tasks for makespan, and else of the jobs.
PULL_FOR_MAKESPAN, PULL_FOR_SUMS = 0.5, 0.01
# The farthest move passes about this many tasks of each machine that is at work.
REACH = 12


def first_search(layout: Layout, objective: Objective, seed: int) -> Search:
    """A search whose first call times the rule's plan."""
    work, problem, tasks = layout.work, layout.problem, layout.task_count
    costing = np.zeros(tasks, arrays.COSTING)
    costing["setup"], costing["pull"] = work.setups, PULL_FOR_MAKESPAN / max(1, tasks)
    if objective.per_job:
        costing["weight"] = work.weights * (problem.tasks["after"] < 0)
        # But for a constant, flow time is the tardiness of jobs that are all due now.
        costing["due"] = work.dues if objective.uses_due_dates else work.now
        costing["pull"] = PULL_FOR_SUMS * costing["weight"]
    control = np.zeros(1, arrays.CONTROL)
    control["of_makespan"], control["random"] = not objective.per_job, seed
    control["reach"] = REACH * max(1, len(np.unique(work.placed_machines)))

    places = np.zeros(tasks, arrays.PLACE)
    places["option"] = layout.first_plan.places["option"]
    first = Plan(layout.in_order, places, np.zeros(1, arrays.COSTS))
    plan, trial, best = (Plan(*map(copied, first)) for _ in range(3))
    pools, first_free = _pools(work)
    return Search(
        problem=problem,
        costing=costing,
        first_needs=work.need_options.searchsorted(np.arange(len(problem.options) + 1)),
        needs=work.need_pools,
        first_free=first_free,
        luck=LUCK,
        plan=plan,
        trial=trial,
        best=best,
        control=control,
        pools=pools,
        units=first_free.copy(),
        fronts=np.zeros(len(problem.machines), arrays.FRONT),
        dragged=np.zeros(tasks, np.int64),
        moves=0,
    )


def _pools(work: RemainingWork) -> tuple[Records, Floats]:
    """The pools, and when each unit is first free. No more units than machines can be in use."""
    pools = np.zeros(len(work.pool_counts), arrays.POOL)
    counts = np.minimum(work.pool_counts, len(work.free_at))
    pools["end_unit"], pools["setup_only"] = counts.cumsum(), work.pools_for_setups
    pools["first_unit"] = pools["end_unit"] - counts
    pools["next_period"], pools["end_period"] = work.pool_period_ranges.T
    first_free = [
        time
        for units, busy in zip(counts.tolist(), work.units_busy_until, strict=True)
        for time in sorted([work.now] * units + busy)[-units:]
    ]
    return pools, np.array(first_free, np.float64)


def anneal_list(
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
        moves: try about so many at most on a thread. With time to spare, the result is repeatable.
    """
    layout, stop, seeds = Layout(forecast, end), threading.Event(), count(1)
    found: list[Plan] = []

    def search() -> None:
        own = first_search(layout, objective, next(seeds))
        found.append(own.best)
        if layout.task_count:
            _cool(own, _unit(layout, objective), deadline, moves, stop)

    on_threads(search, threads or available_cores(), stop=stop.set)
    best = min(found, key=lambda plan: plan.costs.item())
    return layout.listed(best.order, layout.problem.options["machine"][best.places["option"]])


def _unit(layout: Layout, objective: Objective) -> float:
    """The hottest temperature."""
    typical_time = float(layout.first_plan.places["pt"].mean()) or 1.0
    return typical_time * (
        float(layout.work.weights.mean()) if objective.per_job else MAKESPAN_HEAT
    )


def _cool(
    search: Search, unit: float, deadline: float, moves: float, stop: threading.Event
) -> None:
    def run(until: float, most: float) -> int:
        return in_bursts(lambda n: LISTING.run(search._replace(moves=n)), until, most, stop.is_set)

    # A short descent shows how many moves there is time for.
    LISTING.run(search)
    began, tasks = time.perf_counter(), len(search.costing)
    done = run(began + (deadline - began) / len(TEMPERATURES), 10 * tasks)
    speed = done / (time.perf_counter() - began)
    affordable = min(moves, speed * max(0.0, deadline - began)) / (MOVES_PER_TASK * tasks)
    stages = TEMPERATURES * min(MOST_HEATINGS, max(1, int(affordable / 2)))
    for stage, temperature in enumerate(stages):
        search.control["temperature"] = min(1.0, affordable) * temperature * unit
        now = time.perf_counter()
        run(now + (deadline - now) / (len(stages) - stage), moves / len(stages))
