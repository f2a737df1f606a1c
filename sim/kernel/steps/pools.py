"""Pools of people and tools: who may have a unit, who holds one, and when one will be free."""

import numpy as np

from sim.kernel.arrays import Shop, State
from sim.kernel.steps.expectation import changeover_time, sets_up, work_ends
from sim.native.jit import step
from sim.native.records import Record


@step
def pools_allow(shop: Shop, state: State, job: Record, p: int) -> bool:
    """Whether each pool that a job's ready operation needs on a pair's machine can serve it."""
    needs = shop.needs_of[p]
    for need in range(needs.first_need, needs.end_need):
        pool = state.pools[shop.needs[need]]
        unavailable = pool.closed or pool.free <= 0
        if unavailable and (not pool.setup_only or sets_up(shop, state, job, p)):
            return False
    return True


@step
def pools_bar(shop: Shop, state: State, index: int) -> bool:
    """Whether a machine's own pools hold back its whole queue."""
    for need in range(shop.machines[index].first_need, shop.machines[index].end_need):
        pool = state.pools[shop.needs[need]]
        needed = not pool.setup_only or state.machines[index].queued_without_setup == 0
        if needed and (pool.closed or pool.free <= 0):
            return True
    return False


@step
def count_pool_work(shop: Shop, state: State, index: int, sign: int) -> None:
    """Add an operation of some kind to its pools' loads, or take it out."""
    kind = shop.kinds[index]
    even_setup = np.float64(np.float32(kind.setup / (kind.end_pair - kind.first_pair)))
    for p in range(kind.first_pair, kind.end_pair):
        needs = shop.needs_of[p]
        for need in range(needs.first_need, needs.end_need):
            pool = state.pools[shop.needs[need]]
            pool.load += sign * (even_setup if pool.setup_only else shop.pairs[p].even_work)


@step
def take_units(shop: Shop, state: State, machine: Record, p: int, setting_up: float) -> None:
    """Give a machine the units for an operation whose changeover and setup take so long."""
    needs = shop.needs_of[p]
    machine.first_need, machine.end_need = needs.first_need, needs.end_need
    for need in range(needs.first_need, needs.end_need):
        pool = state.pools[shop.needs[need]]
        if not pool.setup_only:
            pool.free -= 1
        elif setting_up > 0:
            pool.free -= 1
            machine.setup_end, machine.setup_left = state.totals[0].now + setting_up, 0.0


@step
def _holds(machine: Record, pool: Record) -> bool:
    """Whether a machine still holds a unit of a pool that its operation lists."""
    return not pool.setup_only or machine.setup_left < np.inf


@step
def return_units(shop: Shop, state: State, machine: Record, setup_only: bool) -> None:
    """Free the units that a machine holds: all, or just those for its setup."""
    for need in range(machine.first_need, machine.end_need):
        pool = state.pools[shop.needs[need]]
        if _holds(machine, pool) and (pool.setup_only or not setup_only):
            pool.free += 1
    machine.setup_end = machine.setup_left = np.inf
    if not setup_only:
        machine.first_need = machine.end_need = 0


@step
def check_manning(shop: Shop, state: State, machine: Record) -> None:
    """Note whether a pool that a machine holds is closed, and until when."""
    machine.unmanned, machine.manned_at = False, 0.0
    for need in range(machine.first_need, machine.end_need):
        pool = state.pools[shop.needs[need]]
        if pool.closed and _holds(machine, pool):
            machine.unmanned = True
            machine.manned_at = max(machine.manned_at, shop.periods[pool.next_period].end)


@step
def update_pools(shop: Shop, state: State) -> None:
    """Bring each pool's `wait` up to now. The machines must be up to date."""
    now, pools = state.totals[0].now, state.pools
    for index in range(len(pools)):
        pools[index].wait = 0.0 if pools[index].free > 0 else np.inf
    for index in range(len(state.machines)):
        machine = state.machines[index]
        for need in range(machine.first_need, machine.end_need):
            pool = pools[shop.needs[need]]
            if not pool.setup_only:
                pool.wait = min(pool.wait, machine.machine_wait)
            elif _holds(machine, pool):
                left = machine.setup_left if machine.stopped else machine.setup_end - now
                pool.wait = min(pool.wait, left)
    for index in range(len(pools)):
        pool = pools[index]
        if pool.next_period < pool.end_period:
            pool.wait = work_ends(shop.periods, pool, now + pool.wait, 0.0, True) - now


@step
def describe_pools(shop: Shop, state: State, candidate: Record) -> None:
    """Fill in a candidate's pool terminals."""
    job = state.jobs[candidate.job]
    needs = shop.needs_of[candidate.pair]
    changeover = changeover_time(shop, state, job, candidate.machine)
    setting_up = changeover + shop.operations[job.operation].setup
    held = wait = load = 0.0
    for need in range(needs.first_need, needs.end_need):
        pool = state.pools[shop.needs[need]]
        if not pool.setup_only or setting_up > 0:
            held = max(held, setting_up if pool.setup_only else changeover + candidate.pt)
            wait, load = max(wait, pool.wait), max(load, pool.load / pool.count)
    candidate.pool_time, candidate.pool_wait, candidate.pool_load = held, wait, load
