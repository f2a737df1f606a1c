"""The annealing's data. Tasks, options and machines are those of `sim.planning.arrays`."""

from typing import NamedTuple

from sim.native.records import Floats, Ints, Records, record
from sim.planning.arrays import Problem

# For each task: its job's weight, due date, and first and last tasks.
JOB = record(floats="weight due", ints="first last")
# `family_after` is the machine's family once the task is done. `position` is in the plan's `order`.
PLACE = record(floats="pt start end", ints="option machine family_after position")
# A machine while a move is timed. It is `unsettled` if it may differ from the plan at that point.
FRONT = record(floats="free_at", ints="family end_gap unsettled")
# Idle time that a later task of the list may use. `family` is the machine's during it.
GAP = record(floats="start end", ints="family")
# `flow` is the sum of weight times end. In a `MOVE`, both costs are changes.
COSTS = record(floats="tardiness flow")
# The positions from `first` up to `end` get a new order, and those up to `timed` new times.
MOVE = record(floats="tardiness flow", ints="task option first end timed")
# `unit` is the cost of a typical job's being late by a typical task, and `reach` is in positions.
CONTROL = record(floats="temperature unit", ints="reach random")


class Plan(NamedTuple):
    """`order` lists the tasks by start. `costs` is one record."""

    order: Ints
    places: Records
    costs: Records


class Chain(NamedTuple):
    """One thread's annealing, which goes on where it stopped for so many `moves`."""

    problem: Problem
    jobs: Records
    luck: Floats  # Quantiles of the exponential distribution, since a step has no logarithm.
    plan: Plan
    best: Plan
    control: Records  # One record.
    move: Records  # One record: the move that is being tried.
    trial_order: Ints  # By position, like `plan.order`. Only the move's part is filled in.
    trial_places: Records  # By task. Likewise.
    fronts: Records  # For each machine.
    gaps: Records  # Each machine's are in order, from its `first_slot` up to its `end_gap`.
    moves: int  # With 0, the plan is timed as it stands.
