"""One instant's dispatching: score the ready operations, start the best, and repeat."""

import numpy as np

from sim.kernel.arrays import Future, Record, Records, Scratch, Shop, State, terminal_bits
from sim.kernel.expectation import changeover_time, update_machines, work_ends
from sim.kernel.floor import start
from sim.kernel.fluid import replan
from sim.kernel.jit import call_rule, step
from sim.rules.terminals import TERMINALS

_PLAN = terminal_bits(*(name for name, terminal in TERMINALS.items() if terminal.set == "plan"))
_NEXT_MACHINES = terminal_bits("next_queue", "next_load")
_LARGEST_LOADS = terminal_bits("max_load", "max_planned_load")
_MOST_WORK = terminal_bits("max_work_left")
_NOTHING, _NOT_FINITE = -1, -2


@step
def _wanted_machines(state: State) -> int:
    """The bits of the idle machines that some ready operation can use."""
    bits = 0
    for index in range(len(state.machines)):
        machine = state.machines[index]
        bits |= np.int64((machine.busy == 0) & (machine.queue_length > 0)) << (index & 63)
    return bits


@step
def _update_scales(state: State, reads: int) -> None:
    totals = state.shop[0]
    totals.typical_pt = totals.unstarted_work / totals.unstarted
    if reads & _LARGEST_LOADS:
        load = planned_load = 0.0
        for index in range(len(state.machines)):
            load = max(load, state.machines[index].load)
            planned_load = max(planned_load, state.machines[index].planned_load)
        totals.max_load, totals.max_planned_load = load, planned_load
    if reads & _MOST_WORK and totals.max_work_stale:
        most = 0.0
        for slot in range(totals.ready):
            most = max(most, state.jobs[state.ready[slot]].work_left)
        totals.max_work_left, totals.max_work_stale = most, False


@step
def _look_at_next_machines(shop: Shop, state: State, job: Record) -> None:
    queue = load = 0.0
    if job.ops_left > 1:
        kind = shop.kinds[shop.operations[job.operation + 1].kind]
        for p in range(kind.first_pair, kind.end_pair):
            machine = state.machines[shop.pairs[p].machine]
            queue += state.plan[p].share * machine.planned_queue
            load += state.plan[p].share * machine.planned_load
    job.next_queue, job.next_load = queue, load


@step
def _finish_here(shop: Shop, state: State, job: Record, pair: Record) -> float:
    """The `finish` terminal in a shop with changeovers or closed periods."""
    now, machine, fixed = state.shop[0].now, state.machines[pair.machine], shop.machines[pair.machine]
    family = shop.operations[job.operation].family
    work = changeover_time(shop.changes, fixed, machine.family, family) + pair.pt
    if machine.next_period == fixed.end_period:
        return float(machine.machine_wait + work)
    begin = now + machine.machine_wait
    return float(work_ends(shop.periods, machine.next_period, fixed.end_period, begin, work, False) - now)


@step
def _list_candidates(shop: Shop, state: State, candidates: Records, wanted: int, reads: int) -> int:
    """List every pair of each ready operation that has an idle machine. Others cannot start."""
    now, count = state.shop[0].now, 0
    for slot in range(state.shop[0].ready):
        if not state.ready_machines[slot] & wanted:
            continue
        index = state.ready[slot]
        job = state.jobs[index]
        plain = len(shop.periods) == 0 and shop.operations[job.operation].family < 0
        first, earliest, all_busy = count, np.inf, 1.0
        for p in range(job.first_pair, job.end_pair):
            pair, candidate = shop.pairs[p], candidates[count]
            machine = state.machines[pair.machine]
            finish = machine.machine_wait + pair.pt if plain else _finish_here(shop, state, job, pair)
            candidate.job, candidate.machine, candidate.pair = index, pair.machine, p
            candidate.pt, candidate.finish = pair.pt, finish
            candidate.share, candidate.regret = state.plan[p].share, state.plan[p].regret
            earliest = min(earliest, finish)
            all_busy *= machine.busy
            count += 1
        if all_busy:  # Beyond 64 machines, several share a bit.
            count = first
            continue
        job.earliest_finish = earliest
        job.waited, job.age = now - job.ready_at, now - shop.jobs[index].arrival
        if reads & _NEXT_MACHINES:
            _look_at_next_machines(shop, state, job)
    return count


@step
def _choose(state: State, candidates: Records, count: int) -> int:
    """Each operation prefers its best machine; the best that prefers an idle one is chosen."""
    chosen, least, first_job = _NOTHING, np.inf, 0
    first, poison = 0, 0.0
    while first < count:
        index = candidates[first].job
        end = first + state.jobs[index].end_pair - state.jobs[index].first_pair
        preferred, score, finish = first, candidates[first].score, candidates[first].finish
        poison += 0.0 * score
        for other in range(first + 1, end):
            rival = candidates[other]
            poison += 0.0 * rival.score
            better = (rival.score < score) | ((rival.score == score) & (rival.finish < finish))
            preferred = other if better else preferred
            finish = rival.finish if better else finish
            score = min(score, rival.score)
        idle = state.machines[candidates[preferred].machine].busy == 0
        if idle & ((score < least) | ((score == least) & (index < first_job))):
            chosen, least, first_job = preferred, score, index
        first = end
    # Zero times anything that is not finite is NaN.
    return chosen if poison == 0 else _NOT_FINITE


@step
def dispatch(shop: Shop, future: Future, state: State, scratch: Scratch, rule: Record) -> bool:
    """Start operations until none starts. False if the rule gave a score that is not finite."""
    totals, candidates = state.shop[0], scratch.candidates
    while True:
        wanted = _wanted_machines(state)
        if not wanted:
            return True
        update_machines(shop, state)
        if rule.reads & _PLAN and (totals.plan_stale or totals.unstarted <= totals.replan_below):
            replan(shop, state, scratch.fluid)
            continue
        _update_scales(state, rule.reads)
        count = _list_candidates(shop, state, candidates, wanted, rule.reads)
        call_rule(
            rule.code,
            count,
            candidates.ctypes.data,
            state.jobs.ctypes.data,
            state.machines.ctypes.data,
            state.shop.ctypes.data,
            rule.constants,
        )
        chosen = _choose(state, candidates, count)
        if chosen < 0:
            return chosen == _NOTHING
        start(shop, future, state, candidates[chosen])
