"""Timing a list. Each task goes last on its machine, once its leaders and its pools allow."""

import numpy as np

from sim.native.jit import step
from sim.native.records import Record, Records
from sim.planning.listing.arrays import Plan, Search
from sim.planning.steps.timing import period_after, setup_time


@step
def _next_period(periods: Records, owner: Record, time: float) -> tuple[float, float]:
    """The first closed period of a machine or a pool that ends after some time."""
    index = period_after(periods, owner, time)
    if index == owner.end_period:
        return np.inf, np.inf
    return periods[index].start, periods[index].end


@step
def _next_stop(search: Search, option: int, time: float, setting_up: bool) -> tuple[float, float]:
    """The earliest such period of an option's machine and the pools that it holds."""
    problem = search.problem
    machine = problem.machines[problem.options[option].machine]
    start, end = _next_period(problem.periods, machine, time)
    for need in range(search.first_needs[option], search.first_needs[option + 1]):
        pool = search.pools[search.needs[need]]
        if setting_up or not pool.setup_only:
            other_start, other_end = _next_period(problem.periods, pool, time)
            if other_start < start:
                start, end = other_start, other_end
    return start, end


@step
def _ends(search: Search, option: int, time: float, work: float, setting_up: bool) -> float:
    """When work that can begin at some time ends. Work of no length ends once all are open."""
    while len(search.problem.periods):
        start, end = _next_stop(search, option, time, setting_up)
        if time < start and time + work <= start:
            break
        time, work = end, work - max(0.0, start - time)
    return time + work


@step
def _soonest_unit(search: Search, pool: Record) -> int:
    soonest = pool.first_unit
    for unit in range(pool.first_unit + 1, pool.end_unit):
        soonest = unit if search.units[unit] < search.units[soonest] else soonest
    return int(soonest)


@step
def _time_task(search: Search, plan: Plan, task: int) -> None:
    problem, fixed, place = search.problem, search.problem.tasks[task], plan.places[task]
    option, chosen = place.option, problem.options[place.option]
    front, start = search.fronts[chosen.machine], fixed.release
    for arc in range(fixed.first_leader, fixed.end_leader):
        leader = problem.arcs[arc]
        start = max(start, plan.places[leader].end + problem.tasks[leader].wait)
    changeover = setup_time(problem, problem.machines[chosen.machine], front.family, fixed.family)
    preparation, start = changeover + search.costing[task].setup, max(start, front.free_at)
    for need in range(search.first_needs[option], search.first_needs[option + 1]):
        pool = search.pools[search.needs[need]]
        start = max(start, pool.last_start)
        if preparation > 0 or not pool.setup_only:
            start = max(start, search.units[_soonest_unit(search, pool)])

    place.start = setup_end = _ends(search, option, start, 0.0, preparation > 0)
    if preparation > 0:
        setup_end = _ends(search, option, place.start, preparation, True)
    work = chosen.pt - search.costing[task].setup
    place.end = _ends(search, option, setup_end, work, False) if work > 0 else setup_end

    front.free_at, front.family = place.end, fixed.family if fixed.family >= 0 else front.family
    for need in range(search.first_needs[option], search.first_needs[option + 1]):
        pool = search.pools[search.needs[need]]
        pool.last_start = place.start
        if preparation > 0 or not pool.setup_only:
            search.units[_soonest_unit(search, pool)] = setup_end if pool.setup_only else place.end


@step
def time_list(search: Search, plan: Plan) -> None:
    """Fill in a plan's times and costs."""
    for index in range(len(search.fronts)):
        front, machine = search.fronts[index], search.problem.machines[index]
        front.free_at, front.family = machine.free_at, machine.family
    for index in range(len(search.pools)):
        search.pools[index].last_start = 0.0
    for index in range(len(search.units)):
        search.units[index] = search.first_free[index]
    makespan = tardiness = tie_break = 0.0
    for position in range(len(plan.order)):
        task = plan.order[position]
        _time_task(search, plan, task)
        end, costing = plan.places[task].end, search.costing[task]
        makespan = max(makespan, end)
        tardiness += costing.weight * max(0.0, end - costing.due)
        tie_break += costing.pull * end
    plan.costs[0].cost = search.control[0].of_makespan * makespan + tardiness
    plan.costs[0].tie_break = tie_break
