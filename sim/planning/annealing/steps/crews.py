"""Timing a task that needs pools. It goes last on its machine, and last in each of its pools."""

import numpy as np

from sim.native.jit import step
from sim.native.records import Record, Records
from sim.planning.annealing.arrays import Chain
from sim.planning.steps.timing import period_after


@step
def needs_pools(chain: Chain, option: int) -> bool:
    """Whether an option needs any."""
    return bool(chain.crews.first_needs[option] < chain.crews.first_needs[option + 1])


@step
def share_a_pool(chain: Chain, first: int, second: int) -> bool:
    """Whether two options do."""
    firsts, needs = chain.crews.first_needs, chain.crews.needs
    for need in range(firsts[first], firsts[first + 1]):
        for other in range(firsts[second], firsts[second + 1]):
            if needs[need] == needs[other]:
                return True
    return False


@step
def _next_period(periods: Records, owner: Record, time: float) -> tuple[float, float]:
    """The first closed period of a machine or a pool that ends after some time."""
    index = period_after(periods, owner, time)
    if index == owner.end_period:
        return np.inf, np.inf
    return periods[index].start, periods[index].end


@step
def _next_stop(chain: Chain, place: Record, time: float, setting_up: bool) -> tuple[float, float]:
    """The earliest such period of a task's machine and the pools that it holds."""
    problem, crews = chain.problem, chain.crews
    start, end = _next_period(problem.periods, problem.machines[place.machine], time)
    for need in range(crews.first_needs[place.option], crews.first_needs[place.option + 1]):
        pool = chain.trial.pools[crews.needs[need]]
        if setting_up or not pool.setup_only:
            other_start, other_end = _next_period(problem.periods, pool, time)
            if other_start < start:
                start, end = other_start, other_end
    return start, end


@step
def _span(
    chain: Chain, place: Record, time: float, work: float, setting_up: bool
) -> tuple[float, float]:
    """When work that can begin at some time starts, which is once all are open, and ends."""
    began = np.inf
    while len(chain.problem.periods):
        start, end = _next_stop(chain, place, time, setting_up)
        if time < start:
            began = min(began, time)
            if time + work <= start:
                break
        time, work = end, work - max(0.0, start - time)
    return min(began, time), time + work


@step
def _soonest_unit(units: Records, pool: Record) -> int:
    soonest = pool.first_unit
    for unit in range(pool.first_unit + 1, pool.end_unit):
        soonest = unit if units[unit] < units[soonest] else soonest
    return int(soonest)


@step
def _take_units(chain: Chain, place: Record) -> None:
    crews, units = chain.crews, chain.trial.units
    for need in range(crews.first_needs[place.option], crews.first_needs[place.option + 1]):
        pool = chain.trial.pools[crews.needs[need]]
        pool.last_start = place.start
        if place.setup_end >= 0 or not pool.setup_only:
            units[_soonest_unit(units, pool)] = place.setup_end if pool.setup_only else place.end


@step
def open_pools(chain: Chain, first: int) -> None:
    """Set each pool as the plan leaves it before a position."""
    for index in range(len(chain.trial.pools)):
        chain.trial.pools[index].last_start = 0.0
    for index in range(len(chain.trial.units)):
        chain.trial.units[index] = chain.crews.first_free[index]
    for position in range(first):
        _take_units(chain, chain.plan.places[chain.plan.order[position]])


@step
def time_with_pools(
    chain: Chain, place: Record, ready: float, changeover: float, setup: float
) -> None:
    """Fill in the times of a task whose machine and leaders let it start when it is `ready`."""
    crews, units, preparation = chain.crews, chain.trial.units, changeover + setup
    for need in range(crews.first_needs[place.option], crews.first_needs[place.option + 1]):
        pool = chain.trial.pools[crews.needs[need]]
        ready = max(ready, pool.last_start)
        if preparation > 0 or not pool.setup_only:
            ready = max(ready, units[_soonest_unit(units, pool)])
    work = place.pt - setup
    place.start, place.end = _span(chain, place, ready, preparation or work, preparation > 0)
    place.setup_end = place.end if preparation > 0 else -1.0
    if preparation > 0 and work > 0:
        place.end = _span(chain, place, place.setup_end, work, False)[1]
    _take_units(chain, place)
