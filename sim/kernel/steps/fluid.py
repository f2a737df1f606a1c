"""The fluid plan: unstarted work split among machines so that the largest load is small.

It is solved by multiplicative weights. In each round every kind of operation takes its cheapest
machine at the current prices, and the price of each machine falls with its spare time.
"""

from sim.kernel.arrays import Record, Records, Shop, State
from sim.kernel.steps.jit import step
from sim.rules.terminals import (
    PLAN_ROUNDS,
    PLAN_STEP,
    PLAN_WARMUP_ROUNDS,
    PLAN_WARMUP_STEP,
    REPLAN_FRACTION,
)


@step
def _cheapest(shop: Shop, fluid: Records, kind: Record) -> int:
    best = kind.first_pair
    least = shop.pairs[best].pt * fluid[shop.pairs[best].machine].price
    for p in range(best + 1, kind.end_pair):
        cost = shop.pairs[p].pt * fluid[shop.pairs[p].machine].price
        best = p if cost < least else best
        least = min(cost, least)
    return int(best)


@step
def _round(shop: Shop, state: State, fluid: Records, weight: float, rate: float) -> None:
    """Assign all work at the current prices, count it with `weight`, and move the prices."""
    for index in range(len(shop.kinds)):
        if state.unstarted[index] > 0:
            p = _cheapest(shop, fluid, shop.kinds[index])
            fluid[shop.pairs[p].machine].load += state.unstarted[index] * shop.pairs[p].work
            state.plan[p].share += weight
    largest = 0.0
    for index in range(len(fluid)):
        fluid[index].load += fluid[index].fixed
        largest = max(largest, fluid[index].load)
    slope = rate / largest if largest > 0 else 0.0
    for index in range(len(fluid)):
        machine = fluid[index]
        state.machines[index].price += weight * machine.price
        machine.price *= 1.0 - rate + slope * machine.load
        machine.load = 0.0


@step
def replan(shop: Shop, state: State, fluid: Records) -> None:
    """Work out prices, shares and regrets afresh, and the totals that depend on them."""
    totals, machines = state.shop[0], state.machines
    for index in range(len(machines)):
        machine = machines[index]
        # A machine that no known work can use takes no part.
        fluid[index].fixed = machine.machine_wait if machine.load > 0 else 0.0
        fluid[index].price, fluid[index].load = 1.0, 0.0
        machine.price = machine.plan_work = machine.plan_queue = 0.0
    for p in range(len(state.plan)):
        state.plan[p].share = 0.0
    for number in range(PLAN_WARMUP_ROUNDS + PLAN_ROUNDS):
        warm = number >= PLAN_WARMUP_ROUNDS
        _round(shop, state, fluid, 1 / PLAN_ROUNDS if warm else 0.0, PLAN_STEP if warm else PLAN_WARMUP_STEP)

    highest = 0.0
    for index in range(len(machines)):
        highest = max(highest, machines[index].price)
    for index in range(len(machines)):
        fluid[index].price = machines[index].price = machines[index].price / highest
    for index in range(len(shop.kinds)):
        kind = shop.kinds[index]
        if state.unstarted[index] > 0:
            cheapest = shop.pairs[_cheapest(shop, fluid, kind)]
            least = cheapest.pt * fluid[cheapest.machine].price
            for p in range(kind.first_pair, kind.end_pair):
                pair, plan = shop.pairs[p], state.plan[p]
                plan.regret = pair.pt * fluid[pair.machine].price - least
                machines[pair.machine].plan_work += state.unstarted[index] * plan.share * pair.work
    for slot in range(totals.ready):
        job = state.jobs[state.ready[slot]]
        for p in range(job.first_pair, job.end_pair):
            machines[shop.pairs[p].machine].plan_queue += state.plan[p].share * shop.pairs[p].work
    totals.plan_stale, totals.replan_below = False, REPLAN_FRACTION * totals.unstarted
