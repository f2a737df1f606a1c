"""The search's data. A task is an operation that has not started."""

from typing import NamedTuple

from sim.native.records import Ints, Records, record

# `before` and `after` are the job's other tasks, or -1. A task's options start at `first_option`.
# Its leaders and followers, which are ranges of `arcs`, are those two and any in other jobs.
TASK = record(
    floats="release wait",
    ints="before after family first_option end_option "
    "first_leader end_leader first_follower end_follower",
)
OPTION = record(floats="pt", ints="machine")
# The fields but `free_at` and `first_slot` are the kernel's, so that its steps can read them.
MACHINE = record(
    floats="free_at changeover",
    ints="family next_period end_period first_change end_change first_slot",
)
# `span` is changeover, work and pauses. `tail` is the longest way from the task's start to the end.
# `ready` is when its leaders let it start, and `rest` the longest way on through its followers.
PLACE = record(
    floats="pt setup span start end tail ready rest",
    ints="option machine slot family_after waiting_for",
)
PROGRESS = record(
    floats="makespan work best best_work", ints="iteration improved_at random path_length"
)
MOVE = record(floats="cost", ints="task option slot ties")


class Problem(NamedTuple):
    """What never changes. `changing` says whether any changeover takes time."""

    tasks: Records
    options: Records
    machines: Records
    periods: Records
    changes: Records
    arcs: Ints
    changing: int


class Plan(NamedTuple):
    """Each machine's tasks fill `slots` from its `first_slot` up to its entry in `ends`."""

    places: Records
    slots: Ints
    ends: Ints


class Walk(NamedTuple):
    """One thread's search, which goes on where it stopped for so many `iterations`."""

    problem: Problem
    plan: Plan
    best: Plan
    progress: Records  # One record.
    moves: Records  # The best that is allowed, and one at random.
    tabu_until: Ints  # For each option.
    order: Ints  # Tasks, each after those that it waits for.
    path: Ints
    iterations: int
