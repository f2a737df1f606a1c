"""A state in plain numbers, for whatever learns from states or describes them."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.calendars.intervals import time_inside
from sim.kernel.arrays import Shop, State
from sim.native.records import Floats, Ints, ranges

_EXACT = 1e-6


class Observation(NamedTuple):
    """The known work and the machines in use, at one instant.

    A kind is a set of operations with the same planned times. Only kinds with unstarted operations
    are listed. A machine is in use if it is working, or if some unstarted operation can run on it.
    """

    started: int  # Operations, since time 0.
    unstarted: int
    open_jobs: int
    blocked_jobs: int  # Those of them that wait for other jobs.
    waits: float  # After the unstarted operations of open jobs, added up.
    pool_load: float  # The largest, as the terminal of that name.
    kind_counts: Ints  # (kinds,) unstarted operations.
    kind_options: Ints  # (kinds,) eligible machines.
    kind_min_pt: Floats  # (kinds,)
    kind_mean_pt: Floats  # (kinds,)
    work_left: Floats  # (ready jobs,)
    weights: Floats  # (ready jobs,) like the next two.
    due_in: Floats  # Infinite without a due date.
    ages: Floats
    load: Floats  # (machines in use,) as the terminal of that name, like the next two.
    queue_work: Floats
    busy: Floats
    outages: Floats  # (machines in use that are down,) the expected wait for each repair.


class Probe(NamedTuple):
    """What happened between a state and the end of a run from it."""

    span: float  # The time that it took.
    job_spans: Floats  # (jobs that had work to start,) the time until each ended.
    job_weights: Floats  # Of the same jobs, like the next.
    job_tardiness: Floats
    worked: Floats  # (machines in use,) working time, changeovers included.
    changing: float  # Changeover time, over all machines.
    routing: Ints  # (operations,) the machine of each, to be compared with another probe's.


def _in_use(state: State) -> NDArray[np.bool_]:
    machines = state.machines
    used: NDArray[np.bool_] = (machines["load"] > 0) | (machines["queue_length"] > 0)
    return used | (machines["job"] >= 0)


def observe(shop: Shop, state: State) -> Observation:
    """The `Observation` of a state."""
    totals, present = state.totals[0], state.unstarted > 0
    kinds, machines = shop.kinds.compress(present), state.machines.compress(_in_use(state))
    ready = state.ready[: totals["ready"]]
    jobs = shop.jobs.take(ready)
    return Observation(
        started=int(totals["started"]),
        unstarted=int(totals["unstarted"]),
        open_jobs=int(totals["open_jobs"]),
        blocked_jobs=int(np.count_nonzero(state.jobs["blocked"])),
        waits=_waits_ahead(shop, state),
        pool_load=float((state.pools["load"] / state.pools["count"]).max())
        if len(state.pools)
        else 0.0,
        kind_counts=state.unstarted[present],
        kind_options=kinds["end_pair"] - kinds["first_pair"],
        kind_min_pt=kinds["min_pt"],
        kind_mean_pt=kinds["mean_pt"],
        work_left=state.jobs["work_left"][ready],
        weights=state.jobs["weight"][ready],
        due_in=state.jobs["due"][ready] - totals["now"],
        ages=totals["now"] - jobs["arrival"],
        load=machines["load"],
        queue_work=machines["queue_work"],
        busy=machines["busy"],
        outages=np.abs(machines["back_at"][machines["down"]] - totals["now"]),
    )


def _waits_ahead(shop: Shop, state: State) -> float:
    if not len(state.waiting):
        return 0.0
    waits = shop.operations["wait"]
    known = state.jobs["known"] & ~state.jobs["cancelled"]
    return float(
        waits[ranges(state.jobs["operation"][known], shop.jobs["end_operation"][known])].sum()
    )


def probe(shop: Shop, before: State, after: State) -> Probe:
    """The `Probe` of a run that went from one state to another."""
    now = before.totals[0]["now"]
    moved = after.jobs["operation"] > before.jobs["operation"]
    ends = after.placements["end"][after.jobs["operation"][moved] - 1]
    return Probe(
        span=float(after.totals[0]["makespan"] - now),
        job_spans=ends - now,
        job_weights=shop.jobs["weight"][moved],
        job_tardiness=np.maximum(0.0, ends - shop.jobs["due"][moved]),
        worked=(after.machines["work_done"] - before.machines["work_done"])[_in_use(before)],
        changing=float((after.machines["changing"] - before.machines["changing"]).sum()),
        routing=after.placements["machine"],
    )


class TraitCounts(NamedTuple):
    """Of a shop's machines, operations and jobs. A special operation has any of the `TRAITS`."""

    machines: int
    load_machines: int
    outside_machines: int
    operations: int
    special_operations: int
    jobs: int


def trait_counts(shop: Shop) -> TraitCounts:
    """The `TraitCounts` of a shop."""
    return TraitCounts(
        machines=len(shop.machines),
        load_machines=int(np.count_nonzero(shop.machines["capacity"])),
        outside_machines=int(np.count_nonzero(shop.machines["outside"])),
        operations=len(shop.operations),
        special_operations=int(np.count_nonzero(shop.operations["traits"])),
        jobs=len(shop.jobs),
    )


def closed_time(shop: Shop, state: State, span: float) -> float:
    """For how long the machines in use are closed during the coming `span`, added up."""
    periods, now = shop.periods.view(np.float64).reshape(-1, 2), state.totals[0]["now"]
    if not len(periods):
        return 0.0
    calendars = Counter(state.machines[_in_use(state)][["next_period", "end_period"]].tolist())
    closed = 0.0
    for (first, end), count in calendars.items():
        ahead = periods[first:end]
        begun = ahead[: ahead[:, 0].searchsorted(now + span)]
        closed += count * time_inside(begun, now, now + span)
    return closed


def uncertainty(state: State) -> tuple[float, float]:
    """The mean and the deviation of actual over planned time, in the work finished so far."""
    errors, planned = state.totals[0]["error_squares"], state.totals[0]["planned_squares"]
    if not planned or errors <= _EXACT**2 * planned:
        return 1.0, 0.0
    pace = float(state.machines["work_done"].sum() / state.machines["planned_done"].sum())
    variance = errors / planned - (pace - 1) ** 2
    return pace, min(1.0, float(np.sqrt(max(0.0, variance))))
