"""When each task of a plan starts and ends, and how much must follow it."""

import numpy as np

from sim.kernel.steps.expectation import change_between
from sim.native.jit import step
from sim.native.records import Record
from sim.planning.arrays import Plan, Problem, Walk


@step
def ends_at(problem: Problem, machine: Record, time: float, work: float) -> float:
    """When work that can begin at `time` ends, round the machine's closed periods."""
    low, high = machine.next_period, machine.end_period
    while low < high:
        middle = (low + high) // 2
        if problem.periods[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    for index in range(low, machine.end_period):
        period = problem.periods[index]
        if time < period.start and time + work <= period.start:
            break
        work, time = work - max(0.0, period.start - time), period.end
    return time + work


@step
def setup_time(problem: Problem, machine: Record, old: int, new: int) -> float:
    """The changeover between two families."""
    return change_between(problem.changes, machine, old, new) if problem.changing else 0.0


@step
def job_ready(problem: Problem, plan: Plan, task: int) -> float:
    """When the task's job is ready for it."""
    before = problem.tasks[task].before
    return float(plan.places[before].end if before >= 0 else problem.tasks[task].release)


@step
def job_tail(problem: Problem, plan: Plan, task: int) -> float:
    """The tail of the task after it in its job."""
    after = problem.tasks[task].after
    return float(plan.places[after].tail) if after >= 0 else 0.0


@step
def machine_ready(problem: Problem, plan: Plan, machine: int, slot: int) -> tuple[float, int]:
    """When a machine is free for the task in a slot, and its family then."""
    fixed = problem.machines[machine]
    if slot == fixed.first_slot:
        return fixed.free_at, fixed.family
    previous = plan.places[plan.slots[slot - 1]]
    return previous.end, previous.family_after


@step
def _time_task(problem: Problem, plan: Plan, task: int) -> None:
    place, family = plan.places[task], problem.tasks[task].family
    machine = problem.machines[place.machine]
    free, old = machine_ready(problem, plan, place.machine, place.slot)
    place.setup = setup_time(problem, machine, old, family)
    place.family_after = family if family >= 0 else old
    place.start = max(free, job_ready(problem, plan, task))
    place.end = ends_at(problem, machine, place.start, place.setup + place.pt)
    place.span = place.end - place.start


@step
def time_plan(walk: Walk) -> bool:
    """Time every task. False if tasks wait for each other in a circle."""
    problem, plan, order, count = walk.problem, walk.plan, walk.order, 0
    for task in range(len(order)):
        place = plan.places[task]
        place.waiting_for = np.int64(problem.tasks[task].before >= 0)
        place.waiting_for += place.slot > problem.machines[place.machine].first_slot
        order[count] = task
        count += place.waiting_for == 0
    done, makespan, work = 0, 0.0, 0.0
    while done < count:
        task, done = order[done], done + 1
        _time_task(problem, plan, task)
        place = plan.places[task]
        makespan, work = max(makespan, place.end), work + place.setup + place.pt
        following = plan.slots[place.slot + 1] if place.slot + 1 < plan.ends[place.machine] else -1
        for side in range(2):
            successor = following if side else problem.tasks[task].after
            if successor >= 0:
                plan.places[successor].waiting_for -= 1
                if plan.places[successor].waiting_for == 0:
                    order[count], count = successor, count + 1
    if count < len(order):
        return False
    for position in range(count - 1, -1, -1):
        place, after = plan.places[order[position]], job_tail(problem, plan, order[position])
        if place.slot + 1 < plan.ends[place.machine]:
            after = max(after, plan.places[plan.slots[place.slot + 1]].tail)
        place.tail = place.span + after
    walk.progress[0].makespan, walk.progress[0].work = makespan, work
    return True
