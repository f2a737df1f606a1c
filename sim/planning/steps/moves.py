"""The moves of a critical path's tasks, each weighed by the longest way through what it moves."""

import numpy as np

from sim.native.jit import step
from sim.planning.arrays import Walk
from sim.planning.steps.chance import random_below
from sim.planning.steps.timing import ends_at, leads, machine_ready, setup_time

# How many places a task may move along its machine, and how many tasks of a path are tried.
FARTHEST, FARTHEST_WITH_CHANGEOVERS, MOST_TRIED = 16, 8, 48
# What a unit of added work costs, in units of makespan. It keeps the search off slow machines.
WORK_WEIGHT = 0.15


@step
def _trace_path(walk: Walk) -> int:
    """Fill `path` with a critical path at random, from its end backwards. Gives its length."""
    problem, plan, progress = walk.problem, walk.plan, walk.progress[0]
    task = seen = length = 0
    for each in range(len(walk.order)):
        if plan.places[each].end == progress.makespan:
            seen += 1
            task = each if random_below(progress, seen) == 0 else task
    while task >= 0:
        walk.path[length], length = task, length + 1
        place, fixed = plan.places[task], problem.tasks[task]
        first = place.slot == problem.machines[place.machine].first_slot
        task = -1 if first else plan.slots[place.slot - 1]
        task = task if task >= 0 and plan.places[task].end == place.start else -1
        seen = 1 if task >= 0 else 0
        for arc in range(fixed.first_leader, fixed.end_leader):
            leader = problem.arcs[arc]
            if plan.places[leader].end + problem.tasks[leader].wait == place.start:
                seen += 1
                task = leader if seen == 1 or random_below(progress, seen) == 0 else task
    return length


@step
def _offer(walk: Walk, task: int, option: int, slot: int, estimate: float, work: float) -> None:
    """Keep a move if it is the best that is allowed so far. `work` is what it adds."""
    progress, best, lucky = walk.progress[0], walk.moves[0], walk.moves[1]
    allowed = walk.tabu_until[option] <= progress.iteration or estimate < progress.best
    cost = estimate + WORK_WEIGHT * work
    if allowed and cost <= best.cost:
        best.ties = best.ties + 1 if cost == best.cost else 1
        if random_below(progress, best.ties) == 0:
            best.cost, best.task, best.option, best.slot = cost, task, option, slot
    lucky.ties += 1
    if random_below(progress, lucky.ties) == 0:
        lucky.task, lucky.option, lucky.slot = task, option, slot


@step
def _with_new_setup(walk: Walk, machine: int, slot: int, family: int) -> tuple[float, float]:
    """The tail of the task in a slot, if the machine had another family, and the work added."""
    problem, plan = walk.problem, walk.plan
    if slot == plan.ends[machine]:
        return 0.0, 0.0
    task = plan.slots[slot]
    setup = setup_time(problem, problem.machines[machine], family, problem.tasks[task].family)
    added = setup - plan.places[task].setup
    return plan.places[task].tail + added, added


@step
def _reassignments(walk: Walk, task: int) -> None:
    """To each other machine, at the places where no circle of waiting can arise."""
    problem, plan = walk.problem, walk.plan
    place, fixed = plan.places[task], problem.tasks[task]
    ready, after = place.ready, place.rest
    free, family = machine_ready(problem, plan, place.machine, place.slot)
    tail, freed = _with_new_setup(walk, place.machine, place.slot + 1, family)
    left_behind, freed = free + tail, freed - place.setup - place.pt
    for index in range(fixed.first_option, fixed.end_option):
        option = problem.options[index]
        if option.machine == place.machine:
            continue
        machine, end = problem.machines[option.machine], plan.ends[option.machine]
        low, high = machine.first_slot, end
        while low < high:
            middle = (low + high) // 2
            other = plan.places[plan.slots[middle]]
            if other.end <= ready and other.tail > after:
                low = middle + 1
            else:
                high = middle
        least, chosen, added = np.inf, low, 0.0
        for slot in range(low, min(end, low + 2 * FARTHEST) + 1):
            free, old = machine_ready(problem, plan, option.machine, slot)
            work = setup_time(problem, machine, old, fixed.family) + option.pt
            new = fixed.family if fixed.family >= 0 else old
            tail, more = _with_new_setup(walk, option.machine, slot, new)
            estimate = ends_at(problem, machine, max(ready, free), work) + max(after, tail)
            if estimate + WORK_WEIGHT * (work + more) < least + WORK_WEIGHT * added:
                least, chosen, added = estimate, slot, work + more
            if slot < end:
                other = plan.places[plan.slots[slot]]
                if other.end > ready and other.tail <= after:
                    break
        _offer(walk, task, index, chosen, max(least, left_behind), added + freed)


@step
def _shift(walk: Walk, task: int, target: int) -> None:
    """Along its own machine, to the slot `target`."""
    problem, plan, place = walk.problem, walk.plan, walk.plan.places[task]
    machine, low, high = (
        problem.machines[place.machine],
        min(place.slot, target),
        max(place.slot, target),
    )
    offset = 1 if target > place.slot else -1
    now, family = machine_ready(problem, plan, place.machine, low)
    longest = added = 0.0
    for slot in range(low, high + 1):
        moved = task if slot == target else plan.slots[slot + offset]
        new, other = problem.tasks[moved].family, plan.places[moved]
        setup = setup_time(problem, machine, family, new)
        now = ends_at(problem, machine, max(now, other.ready), setup + other.pt)
        longest = max(longest, now + other.rest)
        family, added = (new if new >= 0 else family), added + setup - other.setup
    tail, more = _with_new_setup(walk, place.machine, high + 1, family)
    _offer(walk, task, place.option, target, max(longest, now + tail), added + more)


@step
def _shifts(walk: Walk, task: int, first: int, last: int) -> None:
    """Within the task's block of the path, which fills the slots from `first` to `last`.

    Without changeovers, only a move that changes an end of the block can shorten it.
    """
    problem, plan = walk.problem, walk.plan
    place, slot = plan.places[task], plan.places[task].slot
    anywhere = problem.changing or not first < slot < last
    reach = FARTHEST_WITH_CHANGEOVERS if problem.changing else FARTHEST
    for direction in range(1, -2, -2):
        end = last if direction > 0 else first
        for distance in range(1, min(reach, abs(end - slot)) + 1):
            target = slot + direction * distance
            passed = plan.slots[target]
            if direction > 0:
                blocked = plan.places[passed].tail < place.rest or leads(problem, task, passed)
            else:
                blocked = plan.places[passed].end < place.ready or leads(problem, passed, task)
            if blocked:
                break
            if anywhere or target == end:
                _shift(walk, task, target)


@step
def weigh_moves(walk: Walk) -> None:
    """Find the best move that is allowed, and one at random. `ties` is 0 where there is none."""
    plan, progress, length = walk.plan, walk.progress[0], _trace_path(walk)
    progress.path_length = min(length, MOST_TRIED)
    walk.moves[0].cost, walk.moves[0].ties, walk.moves[1].ties = np.inf, 0, 0
    begin = 0
    while begin < length:
        last, end = plan.places[walk.path[begin]], begin + 1
        while end < length and plan.places[walk.path[end]].slot == last.slot - (end - begin):
            if plan.places[walk.path[end]].machine != last.machine:
                break
            end += 1
        for position in range(begin, end):
            if length <= MOST_TRIED or random_below(progress, length) < MOST_TRIED:
                _reassignments(walk, walk.path[position])
                _shifts(walk, walk.path[position], last.slot - (end - begin - 1), last.slot)
        begin = end
