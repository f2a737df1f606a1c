"""Timing a move, from the first position that it changes and only as far as need be.

Each task in turn takes the first gap on its machine that it fits, or else goes last. So a job that
is put off slips into the idle time that the others leave.
"""

import numpy as np

from sim.native.jit import step
from sim.native.records import Record
from sim.planning.annealing.arrays import Chain
from sim.planning.steps.timing import ends_at, setup_time

# How many of a machine's latest gaps a task may look at.
MOST_GAPS = 16


@step
def _open_fronts(chain: Chain, first: int) -> None:
    """Set each machine as the plan leaves it before a position."""
    plan, unseen = chain.plan, len(chain.fronts)
    for index in range(unseen):
        front, machine = chain.fronts[index], chain.problem.machines[index]
        front.free_at, front.family = machine.free_at, machine.family
        front.end_gap, front.unsettled = -1, 0
    for position in range(first - 1, -1, -1):
        place = plan.places[plan.order[position]]
        front = chain.fronts[place.machine]
        is_last = front.end_gap < 0
        front.free_at = place.end if is_last else front.free_at
        front.family = place.family_after if is_last else front.family
        front.end_gap, unseen = 0, unseen - is_last
        if unseen == 0:
            break
    for index in range(len(chain.fronts)):
        chain.fronts[index].end_gap = chain.problem.machines[index].first_slot


@step
def _end(chain: Chain, place: Record, start: float, old: int, new: int) -> float:
    """When a task of the family `new` ends, if its machine has the family `old` at its start."""
    problem = chain.problem
    if not problem.changing and not len(problem.periods):
        return float(start + place.pt)
    machine = problem.machines[place.machine]
    return ends_at(problem, machine, start, setup_time(problem, machine, old, new) + place.pt)


@step
def _fill_gap(chain: Chain, place: Record, ready: float, family: int) -> bool:
    """Put a task in the earliest gap where it disturbs no other, if there is one."""
    end_gap, found = chain.fronts[place.machine].end_gap, -1
    first_gap = max(chain.problem.machines[place.machine].first_slot, end_gap - MOST_GAPS)
    for index in range(end_gap - 1, first_gap - 1, -1):
        gap = chain.gaps[index]
        if gap.end < ready + place.pt:
            break
        start = max(ready, gap.start)
        # Another family would alter the next task's changeover.
        if chain.problem.changing and family >= 0 and family != gap.family:
            continue
        end = _end(chain, place, start, gap.family, family)
        # A task that takes no time must still start first, since starts are what order the list.
        if (start < gap.end) & (end <= gap.end):
            found, place.start, place.end, place.family_after = index, start, end, gap.family
    if found < 0:
        return False
    gap = chain.gaps[found]
    if place.start - gap.start > gap.end - place.end:  # Only the longer remnant is kept.
        gap.end = place.start
    else:
        gap.start = place.end
    return True


@step
def _append(chain: Chain, place: Record, ready: float, family: int) -> None:
    """Put a task last on its machine."""
    front = chain.fronts[place.machine]
    gap = chain.gaps[front.end_gap]
    gap.start, gap.end, gap.family = front.free_at, ready, front.family
    front.end_gap += ready > front.free_at
    place.start = max(ready, front.free_at)
    front.free_at = place.end = _end(chain, place, place.start, front.family, family)
    if chain.problem.changing and family >= 0:
        front.family = family
    place.family_after = front.family


@step
def time_move(chain: Chain, hopeless: float) -> bool:
    """Fill in the trial places and what the move costs.

    Until a job's last task is timed, the job is taken to end as much later as its latest task did.
    False if by that estimate, past the tasks that moved, tardiness rises by more than `hopeless`.
    """
    plan, move, trial = chain.plan, chain.move[0], chain.trial_places
    first, end, moved, option = move.first, move.end, move.task, move.option
    _open_fronts(chain, first)
    chain.fronts[plan.places[moved].machine].unsettled = 1
    tardiness, flow, unsettled, position = 0.0, 0.0, 1, first  # Machines and jobs are unsettled.
    # Once all of them are as in the plan, the rest of it stands.
    while position < len(plan.order) and (position < end or unsettled):
        task = chain.trial_order[position] if position < end else plan.order[position]
        fixed, job = chain.problem.tasks[task], chain.jobs[task]
        old, new = plan.places[task], trial[task]
        new.option = option if task == moved else old.option
        chosen = chain.problem.options[new.option]
        new.machine, new.pt = chosen.machine, chosen.pt

        before = max(fixed.before, job.first)
        planned, retimed = plan.places[before].end, trial[before].end
        ready = retimed if plan.places[before].position >= first else planned
        ready, was_later = (ready, ready - planned) if fixed.before >= 0 else (fixed.release, 0.0)
        ready += chain.problem.tasks[before].wait if fixed.before >= 0 else 0.0
        in_gap = chain.moves > 0 and _fill_gap(chain, new, ready, fixed.family)
        if not in_gap:
            _append(chain, new, ready, fixed.family)

        later, late = new.end - old.end, plan.places[job.last].end - job.due
        tardiness += job.weight * (max(0.0, late + later) - max(0.0, late + was_later))
        flow += job.weight * (later - was_later)
        if (position >= end) & (tardiness > hopeless):
            return False

        front = chain.fronts[new.machine]
        differs = (position < end) | in_gap | (later != 0) | (new.family_after != old.family_after)
        unsettled += np.int64(differs) - front.unsettled
        unsettled += np.int64((later != 0) & (task != job.last)) - np.int64(was_later != 0)
        front.unsettled, position = differs, position + 1
    move.tardiness, move.flow, move.timed = tardiness, flow, position
    return True
