"""Making moves, remembering the best plan, and going back to it when the walk leads nowhere."""

from sim.native.jit import copy_arrays, step
from sim.planning.arrays import Walk
from sim.planning.steps.chance import random_below
from sim.planning.steps.moves import weigh_moves
from sim.planning.steps.timing import time_plan

# After this many iterations without a better plan, the walk starts again from the best.
PATIENCE = 4_000
RANDOM_MOVES_AT_RESTART = 3
SHORTEST_TENURE = 4


@step
def _move(walk: Walk, task: int, option: int, slot: int) -> None:
    """Take a task out of its slot, and put it where it will then be in `slot`."""
    plan, place, chosen = walk.plan, walk.plan.places[task], walk.problem.options[option]
    plan.ends[place.machine] -= 1
    for each in range(place.slot, plan.ends[place.machine]):
        plan.slots[each] = plan.slots[each + 1]
        plan.places[plan.slots[each]].slot = each
    for each in range(plan.ends[chosen.machine], slot, -1):
        plan.slots[each] = plan.slots[each - 1]
        plan.places[plan.slots[each]].slot = each
    plan.ends[chosen.machine] += 1
    plan.slots[slot] = task
    place.option, place.machine, place.pt, place.slot = option, chosen.machine, chosen.pt, slot


@step
def walk(call: Walk) -> int:
    """Search on for so many iterations. The result is in `best`, and the status is always 0."""
    progress, task, option, slot = call.progress[0], -1, 0, 0
    for _ in range(call.iterations):
        if not time_plan(call):
            # Tasks that take no time can slip past the tests for circles.
            call.tabu_until[call.plan.places[task].option] = progress.iteration + SHORTEST_TENURE
            _move(call, task, option, slot)
            continue
        as_short = progress.makespan == progress.best and progress.work < progress.best_work
        if progress.makespan < progress.best or as_short:
            progress.best, progress.best_work = progress.makespan, progress.work
            progress.improved_at = progress.iteration
            copy_arrays(call.plan, call.best)
        progress.iteration += 1
        stalled = (progress.iteration - progress.improved_at) % PATIENCE
        if stalled == 0:
            copy_arrays(call.best, call.plan)
        weigh_moves(call)
        if call.moves[1].ties == 0:
            continue
        restarting = progress.iteration - progress.improved_at >= PATIENCE
        lucky = call.moves[0].ties == 0 or (restarting and stalled < RANDOM_MOVES_AT_RESTART)
        move = call.moves[1 if lucky else 0]
        task, place = move.task, call.plan.places[move.task]
        option, slot = place.option, place.slot
        tenure = SHORTEST_TENURE + random_below(progress, progress.path_length + 1)
        call.tabu_until[option] = progress.iteration + tenure
        _move(call, task, move.option, move.slot)
    if task >= 0 and not time_plan(call):
        _move(call, task, option, slot)
    return 0
