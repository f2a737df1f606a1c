"""The data of the search over lists. Its `Problem` is that of `sim.planning.arrays`."""

from typing import NamedTuple

from sim.native.records import Floats, Ints, Records, record
from sim.planning.arrays import Problem

# For each task. It costs `weight` for each unit of time that it ends after `due`, and `pull` for
# each unit before its end, which only breaks ties.
COSTING = record(floats="setup weight due pull")
# A pool's units are a range of `units`. It serves tasks in the order of the list.
POOL = record(
    floats="last_start", ints="first_unit end_unit next_period end_period", flags="setup_only"
)
FRONT = record(floats="free_at", ints="family")
PLACE = record(floats="start end", ints="option")
COSTS = record(floats="cost tie_break")
# `of_makespan` is 1 if that is the cost, and else 0. `reach` is in positions of the list.
CONTROL = record(floats="temperature of_makespan", ints="reach random")


class Plan(NamedTuple):
    """`order` lists the tasks, each after its leaders. `costs` is one record."""

    order: Ints
    places: Records
    costs: Records


class Search(NamedTuple):
    """One thread's annealing, which goes on where it stopped for so many `moves`."""

    problem: Problem
    costing: Records
    first_needs: Ints  # For each option and one more: where its pools begin in `needs`.
    needs: Ints
    first_free: Floats  # For each unit, when running work lets go of it.
    luck: Floats
    plan: Plan
    trial: Plan
    best: Plan
    control: Records  # One record.
    # Working space.
    pools: Records
    units: Floats
    fronts: Records  # For each machine.
    dragged: Ints  # For each task, whether it goes along with the one that moves.
    moves: int  # With 0, the plan is timed as it stands.
