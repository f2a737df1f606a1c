"""The work that has not started, laid flat for a planner."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.kernel.arrays import Shop, State
from sim.kernel.needs import pools_of
from sim.kernel.packing import Packed
from sim.model.objective import Charges, Objective
from sim.native.records import Floats, Ints, Records, ranges


class RemainingWork(NamedTuple):
    """A forecast's unstarted operations, here called tasks, and where one rule put them.

    Tasks are in order of job and then of step. A task's options, one for each machine that can run
    it, follow those of the task before. A missing family is -1.
    """

    now: float
    patience: float
    # (tasks,)
    jobs: Ints
    steps: Ints  # Counted in the job, from its first operation that was not done before time 0.
    families: Ints
    releases: Floats  # When the job's first task could start, but for the `links`.
    setups: Floats
    waits: Floats
    weights: Floats  # Of the task's job, like the next two.
    job_releases: Floats  # From when its flow time counts.
    dues: Floats  # Infinite if it has no due date.
    option_counts: Ints
    placed_machines: Ints
    placed_ranks: Ints  # How many operations had started before it.
    placed_starts: Floats
    placed_ends: Floats
    links: Ints  # (links, 2) a job's last task, and the first task of one that comes after it.
    # (options,)
    option_machines: Ints
    option_times: Floats  # With the setup.
    # (needs,) an option, and a pool that it may need. They are in order of option.
    need_options: Ints
    need_pools: Ints
    # (pools,)
    pool_counts: Ints
    pools_for_setups: NDArray[np.bool_]
    pool_period_ranges: Ints  # (pools, 2) like `period_ranges`.
    units_busy_until: list[list[float]]  # For each unit that running work holds.
    # (machines,)
    free_at: Floats  # When it has finished its running work and has been repaired.
    machine_families: Ints
    flat_changeovers: Floats
    period_ranges: Ints  # (machines, 2) the first and the end of its `periods` that lie ahead.
    change_ranges: Ints  # (machines, 2) the same for its `changes`.
    # Tables that the compiled steps of `sim.kernel.steps.expectation` can look things up in.
    periods: Records
    changes: Records
    has_changeovers: bool

    def charges(self, objective: Objective) -> Charges:
        """What each task's job pays under an objective."""
        return objective.tariff.charges(self.job_releases, self.dues, self.weights, self.patience)


def remaining_work(packed: Packed, state: State, end: State, setup_ends: Floats) -> RemainingWork:
    """What is unstarted in `state`. `end` is the same forecast after a rule has run to the end.

    Args:
        setup_ends: (machines,) when each lets go of the units that it holds for a setup.
    """
    shop = packed.shop
    now, machines, placed = float(state.totals[0]["now"]), state.machines, end.placements
    firsts, ends = state.jobs["operation"], end.jobs["operation"]
    operations = ranges(firsts, ends)
    jobs = np.repeat(np.arange(len(firsts)), ends - firsts)
    fixed = shop.operations.take(operations)
    kinds = shop.kinds[fixed["kind"]]
    widths = kinds["end_pair"] - kinds["first_pair"]
    options = ranges(kinds["first_pair"], kinds["end_pair"])
    need_options, need_pools = pools_of(shop, state, operations.repeat(widths), options)
    pairs = shop.pairs[options]

    # Work that is running ends when the rule's run says that it does.
    working = np.flatnonzero(machines["job"] >= 0)
    running = machines["job"][working]
    free_at = now + np.abs(machines["back_at"] - now) * machines["down"]
    free_at[working] = np.maximum(free_at[working], placed["end"][firsts[running] - 1])
    ready = np.maximum(np.maximum(now, shop.jobs["not_before"]), state.jobs["clear_at"])
    ready[running] = (
        placed["end"][firsts[running] - 1] + shop.operations["wait"][firsts[running] - 1]
    )
    links = _links(shop, state, ends - firsts, ready)

    return RemainingWork(
        now=now,
        patience=packed.patience,
        jobs=jobs,
        steps=operations - shop.jobs["first_operation"][jobs],
        families=fixed["family"],
        releases=ready[jobs],
        setups=fixed["setup"],
        waits=fixed["wait"],
        weights=shop.jobs["weight"][jobs],
        job_releases=np.maximum(shop.jobs["arrival"], shop.jobs["not_before"])[jobs],
        dues=shop.jobs["due"][jobs],
        option_counts=widths,
        placed_machines=placed["machine"][operations],
        placed_ranks=placed["rank"][operations],
        placed_starts=placed["start"][operations],
        placed_ends=placed["end"][operations],
        links=links,
        option_machines=pairs["machine"],
        option_times=pairs["pt"],
        need_options=need_options,
        need_pools=need_pools,
        pool_counts=state.pools["count"].astype(np.int64),
        pools_for_setups=state.pools["setup_only"],
        pool_period_ranges=np.column_stack([state.pools["next_period"], state.pools["end_period"]]),
        units_busy_until=_units_busy_until(shop, state, end, setup_ends),
        free_at=free_at,
        machine_families=machines["family"],
        flat_changeovers=shop.machines["changeover"],
        period_ranges=np.column_stack([machines["next_period"], machines["end_period"]]),
        change_ranges=np.column_stack([shop.machines["first_change"], shop.machines["end_change"]]),
        periods=shop.periods,
        changes=shop.changes,
        has_changeovers=bool(shop.machines["changeover"].any() or shop.changes["time"].any()),
    )


def _links(shop: Shop, state: State, task_counts: Ints, ready: Floats) -> Ints:
    """The links between tasks. A leader without tasks puts off its followers' `ready` instead."""
    ends = task_counts.cumsum().tolist()
    awaited: dict[int, set[int]] = {}  # The tasks that each job waits for.
    links: list[tuple[int, int]] = []
    for job in state.linked[: state.totals[0]["linked"]].tolist():
        awaited[job] = set()
        own = shop.links["leader"][shop.jobs[job]["first_link"] : shop.jobs[job]["end_link"]]
        for leader in own.tolist():
            if task_counts[leader]:
                awaited[job].add(ends[leader] - 1)
            elif not state.jobs[leader]["ended"]:
                awaited[job] |= awaited.get(leader, set())
                ready[job] = max(ready[job], ready[leader])
        if task_counts[job]:
            links += [(task, ends[job] - task_counts[job]) for task in sorted(awaited[job])]
    return np.array(links, np.int64).reshape(-1, 2)


def _units_busy_until(
    shop: Shop, state: State, end: State, setup_ends: Floats
) -> list[list[float]]:
    until: list[list[float]] = [[] for _ in state.pools]
    for index in np.flatnonzero(state.machines["first_need"] < state.machines["end_need"]):
        machine = state.machines[index]
        ends = float(end.placements["end"][state.jobs[machine["job"]]["operation"] - 1])
        for pool in shop.needs[machine["first_need"] : machine["end_need"]].tolist():
            if not state.pools[pool]["setup_only"]:
                until[pool].append(ends)
            elif machine["setup_left"] < np.inf:
                until[pool].append(float(setup_ends[index]))
    return until
