"""Trying moves, making those that the temperature allows, and remembering the best plan."""

import numpy as np

from sim.native.jit import copy_arrays, step
from sim.native.records import Record
from sim.planning.annealing.arrays import Chain
from sim.planning.annealing.steps.moves import draw_move
from sim.planning.annealing.steps.timing import time_move
from sim.planning.steps.chance import random_below

# Both in the chain's `unit`. Timing stops once a move looks this much worse than is allowed.
MARGIN = 2.0
# Changes of cost below this are rounding.
NEGLIGIBLE = 1e-7
# Where the cost stays the same, flow time decides, at this share of the temperature.
TIE_TEMPERATURE = 0.5
# Drawing a move is as much work as timing this many tasks.
TASKS_PER_DRAW = 8


@step
def _make_move(chain: Chain) -> None:
    """Take over the trial, and sort the list by start again. Equal starts keep their order."""
    order, places, move = chain.plan.order, chain.plan.places, chain.trial.move[0]
    for position in range(move.first, len(order)):
        task = chain.trial.order[position] if position < move.end else order[position]
        if position < move.timed:
            places[task] = chain.trial.places[task]
        slot, start = position, places[task].start
        while slot > 0 and places[order[slot - 1]].start > start:
            order[slot] = order[slot - 1]
            places[order[slot]].position, slot = slot, slot - 1
        order[slot], places[task].position = task, slot
        if position >= move.timed and slot == position:
            break
    chain.plan.costs[0].cost += move.cost
    chain.plan.costs[0].flow += move.flow


@step
def _is_below(control: Record, cost: float, flow: float, allowed: float) -> bool:
    """Whether changes of the two costs come to less than an allowance."""
    if abs(cost) > NEGLIGIBLE * control.unit:
        return cost < allowed
    return bool(flow / control.flow_unit < TIE_TEMPERATURE * allowed / control.unit)


@step
def _keep_if_best(chain: Chain) -> None:
    costs, best = chain.plan.costs[0], chain.best.costs[0]
    if _is_below(chain.control[0], costs.cost - best.cost, costs.flow - best.flow, 0.0):
        copy_arrays(chain.plan, chain.best)


@step
def try_moves(chain: Chain) -> int:
    """Anneal at one temperature, and give the number of moves. The result is in `best`."""
    control, move, timing_only = chain.control[0], chain.trial.move[0], chain.until == 0
    moves = 0
    while moves == 0 or control.handled < chain.until:
        moves, control.handled = moves + 1, control.handled + TASKS_PER_DRAW
        if not timing_only and not draw_move(chain):
            continue
        luck = chain.luck[random_below(control, len(chain.luck))]
        allowed = np.inf if timing_only else control.temperature * luck
        if not time_move(chain, allowed + MARGIN * control.unit):
            continue
        if _is_below(control, move.felt, move.flow, allowed):
            # A run of improvements is copied once, when it ends.
            if not _is_below(control, move.cost, move.flow, NEGLIGIBLE * control.unit):
                _keep_if_best(chain)
            _make_move(chain)
    _keep_if_best(chain)
    return moves
