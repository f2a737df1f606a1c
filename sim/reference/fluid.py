"""The fluid plan, by multiplicative weights on shares and on prices."""

import math
from collections import Counter

from sim.reference.shop import PerMachine, Plan, Shop, total
from sim.rules.terminals import LEAST_AVAILABILITY, PLAN_ROUNDS, SHARE_FLOOR, SHARE_STEPS


def _slowdowns(shop: Shop, waits: PerMachine, loads: PerMachine) -> PerMachine:
    """How much closed periods draw work out, until the evenly split loads would be done."""
    free = {machine: shop.now + waits[machine] for machine in shop.machines}
    horizon = max((m.work_ends(free[m], loads[m]) for m in shop.machines if loads[m]), default=0.0)
    slowdowns = dict.fromkeys(shop.machines, 1.0)
    for machine in shop.machines:
        if closed := machine.closed_time(free[machine], horizon):
            availability = 1.0 - closed / (horizon - free[machine])
            slowdowns[machine] = 1.0 / max(LEAST_AVAILABILITY, availability)
    return slowdowns


def make_plan(shop: Shop, waits: PerMachine, loads: PerMachine) -> Plan:
    """Split the unstarted work among machines so that the largest load is small."""
    slowdown = _slowdowns(shop, waits, loads)
    counts = Counter(shop.unstarted())
    kinds = [kind for kind in shop.kinds if kind in counts]
    share = {(kind, machine): 0.0 for kind in kinds for machine, _ in kind}
    price = dict.fromkeys(shop.machines, 1.0)
    appeal = dict.fromkeys(shop.machines, 1.0)
    for _ in range(PLAN_ROUNDS):
        load = dict.fromkeys(shop.machines, 0.0)
        for kind in kinds:
            least = min(time for _, time in kind)
            weights = [
                (share[kind, m] + SHARE_FLOOR) * (least / time if time else 1.0) * appeal[m]
                for m, time in kind
            ]
            scale = 1.0 / total(weights)
            for (machine, time), weight in zip(kind, weights, strict=True):
                share[kind, machine] = weight * scale
                load[machine] += counts[kind] * time * share[kind, machine]
        load = {m: work * slowdown[m] + waits[m] if work else 0.0 for m, work in load.items()}
        largest = max(load.values())
        for machine in shop.machines:
            root = 0.5 + 0.5 * load[machine] / largest if largest else 1.0
            price[machine] *= root * root
            appeal[machine] = 1.0 / (price[machine] * root * root)
    highest = max(price.values())
    return Plan(
        {machine: value / highest for machine, value in price.items()},
        {
            pair: math.floor(value * SHARE_STEPS + 0.5) / SHARE_STEPS
            for pair, value in share.items()
        },
        counts.total(),
    )
