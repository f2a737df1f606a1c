"""When each task of a plan starts and ends, and how much must follow it."""

from sim.kernel.steps.expectation import change_between
from sim.native.jit import step
from sim.native.records import Record, Records
from sim.planning.arrays import Plan, Problem, Walk


@step
def period_after(periods: Records, owner: Record, time: float) -> int:
    """The first closed period of a machine or a pool that ends after some time, or its end."""
    low, high = owner.next_period, owner.end_period
    while low < high:
        middle = (low + high) // 2
        if periods[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@step
def ends_at(problem: Problem, machine: Record, time: float, work: float) -> float:
    """When work that can begin at `time` ends, round the machine's closed periods."""
    for index in range(period_after(problem.periods, machine, time), machine.end_period):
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
def _ready(problem: Problem, plan: Plan, task: int) -> float:
    """When the task's leaders and their waits are over."""
    ready = problem.tasks[task].release
    for arc in range(problem.tasks[task].first_leader, problem.tasks[task].end_leader):
        leader = problem.arcs[arc]
        ready = max(ready, plan.places[leader].end + problem.tasks[leader].wait)
    return float(ready)


@step
def _rest(problem: Problem, plan: Plan, task: int) -> float:
    """The longest way from the task's end on, through its wait and its followers."""
    fixed, rest = problem.tasks[task], 0.0
    for arc in range(fixed.first_follower, fixed.end_follower):
        rest = max(rest, fixed.wait + plan.places[problem.arcs[arc]].tail)
    return rest


@step
def leads(problem: Problem, leader: int, task: int) -> bool:
    """Whether one task is among another's leaders."""
    for arc in range(problem.tasks[task].first_leader, problem.tasks[task].end_leader):
        if problem.arcs[arc] == leader:
            return True
    return False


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
    place.ready = _ready(problem, plan, task)
    place.start = max(free, place.ready)
    place.end = ends_at(problem, machine, place.start, place.setup + place.pt)
    place.span = place.end - place.start


@step
def time_plan(walk: Walk) -> bool:
    """Time every task. False if tasks wait for each other in a circle."""
    problem, plan, order, count = walk.problem, walk.plan, walk.order, 0
    for task in range(len(order)):
        place = plan.places[task]
        place.waiting_for = problem.tasks[task].end_leader - problem.tasks[task].first_leader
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
        end = problem.tasks[task].end_follower
        for arc in range(problem.tasks[task].first_follower, end + 1):
            successor = problem.arcs[arc] if arc < end else following
            if successor >= 0:
                plan.places[successor].waiting_for -= 1
                if plan.places[successor].waiting_for == 0:
                    order[count], count = successor, count + 1
    if count < len(order):
        return False
    for position in range(count - 1, -1, -1):
        place = plan.places[order[position]]
        after = place.rest = _rest(problem, plan, order[position])
        if place.slot + 1 < plan.ends[place.machine]:
            after = max(after, plan.places[plan.slots[place.slot + 1]].tail)
        place.tail = place.span + after
    walk.progress[0].makespan, walk.progress[0].work = makespan, work
    return True
