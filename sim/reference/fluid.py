"""The fluid plan, by multiplicative weights."""

from collections import Counter, defaultdict

from sim.reference.shop import Kind, MachineState, Plan, Shop, single
from sim.rules.terminals import PLAN_ROUNDS, PLAN_STEP, PLAN_WARMUP_ROUNDS, PLAN_WARMUP_STEP


def make_plan(shop: Shop, waits: dict[MachineState, float]) -> Plan:
    """Split the unstarted work among machines so that the largest load is small."""
    kinds = Counter(shop.unstarted())
    usable = {machine for kind in kinds for machine, time in kind if single(time / len(kind)) > 0}
    price = dict.fromkeys(shop.machines, 1.0)
    mean_price = dict.fromkeys(shop.machines, 0.0)
    share: dict[tuple[Kind, MachineState], float] = defaultdict(float)
    rounds = [(0.0, PLAN_WARMUP_STEP)] * PLAN_WARMUP_ROUNDS + [(1 / PLAN_ROUNDS, PLAN_STEP)] * PLAN_ROUNDS
    for weight, rate in rounds:
        load = dict.fromkeys(shop.machines, 0.0)
        for kind, count in kinds.items():
            machine, time = min(kind, key=lambda pair: pair[1] * price[pair[0]])
            load[machine] += count * single(time)
            share[kind, machine] += weight
        for machine in usable:
            load[machine] += waits[machine]
        largest = max(load.values())
        slope = rate / largest if largest > 0 else 0.0
        for machine in shop.machines:
            mean_price[machine] += weight * price[machine]
            price[machine] *= 1.0 - rate + slope * load[machine]
    highest = max(mean_price.values())
    return Plan({m: p / highest for m, p in mean_price.items()}, share, kinds.total())
