"""Moving a task along the list, or to another machine, and keeping what the temperature allows.

A task takes along those that it would pass and that lead to it, or follow from it. So a far move
hurries a product with all its parts, or puts a part off with all that needs it.
"""

from sim.native.jit import copy_arrays, step
from sim.planning.listing.arrays import Plan, Search
from sim.planning.listing.steps.timing import time_list
from sim.planning.steps.chance import random_below

# Chances in 100: that a task with a choice of machines is given another, and that a move is far.
REASSIGN, FAR = 35, 25


@step
def _compete(search: Search, first: int, second: int) -> bool:
    """Whether two options share their machine or a pool."""
    if search.problem.options[first].machine == search.problem.options[second].machine:
        return True
    for need in range(search.first_needs[first], search.first_needs[first + 1]):
        for other in range(search.first_needs[second], search.first_needs[second + 1]):
            if search.needs[need] == search.needs[other]:
                return True
    return False


@step
def _past_rivals(search: Search, position: int, direction: int, rivals: int) -> int:
    """The position at which a task has passed so many that compete with it, if it can."""
    trial, target = search.trial, position
    option = trial.places[trial.order[position]].option
    for distance in range(1, search.control[0].reach):
        other = position + direction * distance
        if rivals == 0 or not 0 <= other < len(trial.order):
            break
        if _compete(search, option, trial.places[trial.order[other]].option):
            target, rivals = other, rivals - 1
    return target


@step
def _drag(search: Search, position: int, target: int) -> None:
    """Move the task at a position of the trial to the target, with those that must go along."""
    old, new, dragged = search.plan.order, search.trial.order, search.dragged
    direction, kept = 1 if target > position else -1, position
    for each in range(position, target + direction, direction):
        task, fixed = old[each], search.problem.tasks[old[each]]
        first = fixed.first_leader if direction > 0 else fixed.first_follower
        dragged[task] = each == position
        for arc in range(first, fixed.end_leader if direction > 0 else fixed.end_follower):
            dragged[task] |= dragged[search.problem.arcs[arc]]
        if not dragged[task]:
            new[kept], kept = task, kept + direction
    for each in range(position, target + direction, direction):
        if dragged[old[each]]:
            new[kept], kept, dragged[old[each]] = old[each], kept + direction, 0


@step
def _draw_move(search: Search) -> bool:
    """Change the trial at random. False if the draw came to nothing."""
    control, trial = search.control[0], search.trial
    position = random_below(control, len(trial.order))
    fixed, place = search.problem.tasks[trial.order[position]], trial.places[trial.order[position]]
    others, direction = fixed.end_option - fixed.first_option - 1, 2 * random_below(control, 2) - 1
    reassigned = others > 0 and random_below(control, 100) < REASSIGN
    if reassigned:
        option = fixed.first_option + random_below(control, others)
        place.option = option + (option >= place.option)
        target = _past_rivals(search, position, direction, random_below(control, 2))
    elif random_below(control, 100) < FAR:
        target = position + direction * (1 + random_below(control, control.reach))
        target = min(max(target, 0), len(trial.order) - 1)
    else:
        rivals = 1 + random_below(control, 1 + random_below(control, 4))
        target = _past_rivals(search, position, direction, rivals)
    _drag(search, position, target)
    return reassigned or target != position


@step
def _sort_by_start(plan: Plan) -> None:
    """Equal starts keep their order, so the list still gives the same times."""
    for position in range(1, len(plan.order)):
        task, slot = plan.order[position], position
        while slot > 0 and plan.places[plan.order[slot - 1]].start > plan.places[task].start:
            plan.order[slot], slot = plan.order[slot - 1], slot - 1
        plan.order[slot] = task


@step
def try_moves(search: Search) -> int:
    """Anneal for so many moves at one temperature. The result is in `best`, and the status is 0."""
    control, now, tried = search.control[0], search.plan.costs[0], search.trial.costs[0]
    best = search.best.costs[0]
    if search.moves == 0:
        time_list(search, search.plan)
        copy_arrays(search.plan, search.best)
    for _ in range(search.moves):
        copy_arrays(search.plan, search.trial)
        if not _draw_move(search):
            continue
        time_list(search, search.trial)
        allowed = control.temperature * search.luck[random_below(control, len(search.luck))]
        if (tried.cost - now.cost) + (tried.tie_break - now.tie_break) <= allowed:
            _sort_by_start(search.trial)
            copy_arrays(search.trial, search.plan)
        if tried.cost < best.cost or (tried.cost == best.cost and tried.tie_break < best.tie_break):
            copy_arrays(search.trial, search.best)
    return 0
