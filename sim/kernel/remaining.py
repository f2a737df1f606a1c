"""The work that has not started, laid flat for a planner."""

from typing import NamedTuple

import numpy as np

from sim.kernel.arrays import Shop, State
from sim.native.records import Floats, Ints, Records, ranges


class RemainingWork(NamedTuple):
    """A forecast's unstarted operations, here called tasks, and where one rule put them.

    Tasks are in order of job and then of step. A task's options, one for each machine that can run
    it, follow those of the task before. A missing family is -1.
    """

    now: float
    # (tasks,)
    jobs: Ints
    steps: Ints  # Counted in the job, from its first operation that was not done before time 0.
    families: Ints
    releases: Floats  # When the job's first task could start.
    weights: Floats  # Of the task's job, like the next.
    dues: Floats  # Infinite if it has no due date.
    option_counts: Ints
    placed_machines: Ints
    placed_starts: Floats
    placed_ends: Floats
    # (options,)
    option_machines: Ints
    option_times: Floats  # With the setup.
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


def remaining_work(shop: Shop, state: State, end: State) -> RemainingWork:
    """What is unstarted in `state`. `end` is the same forecast after a rule has run to the end."""
    now, machines, placed = float(state.totals[0]["now"]), state.machines, end.placements
    firsts, ends = state.jobs["operation"], end.jobs["operation"]
    operations = ranges(firsts, ends)
    jobs = np.repeat(np.arange(len(firsts)), ends - firsts)
    kinds = shop.kinds[shop.operations["kind"][operations]]
    pairs = shop.pairs[ranges(kinds["first_pair"], kinds["end_pair"])]

    # Work that is running ends when the rule's run says that it does.
    working = np.flatnonzero(machines["job"] >= 0)
    running = machines["job"][working]
    ready = np.maximum(now, shop.jobs["not_before"])
    ready[running] = placed["end"][firsts[running] - 1]
    free_at = now + np.abs(machines["back_at"] - now) * machines["down"]
    free_at[working] = np.maximum(free_at[working], ready[running])

    return RemainingWork(
        now=now,
        jobs=jobs,
        steps=operations - shop.jobs["first_operation"][jobs],
        families=shop.operations["family"][operations],
        releases=ready[jobs],
        weights=shop.jobs["weight"][jobs],
        dues=shop.jobs["due"][jobs],
        option_counts=kinds["end_pair"] - kinds["first_pair"],
        placed_machines=placed["machine"][operations],
        placed_starts=placed["start"][operations],
        placed_ends=placed["end"][operations],
        option_machines=pairs["machine"],
        option_times=pairs["pt"],
        free_at=free_at,
        machine_families=machines["family"],
        flat_changeovers=shop.machines["changeover"],
        period_ranges=np.column_stack([machines["next_period"], machines["end_period"]]),
        change_ranges=np.column_stack([shop.machines["first_change"], shop.machines["end_change"]]),
        periods=shop.periods,
        changes=shop.changes,
        has_changeovers=bool(shop.machines["changeover"].any() or shop.changes["time"].any()),
    )
