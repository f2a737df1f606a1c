"""A rule's plan as the start of an annealing, and an annealed plan as a fixed sequence."""

import numpy as np

from sim.kernel import FixedSequence
from sim.model.objective import Objective
from sim.native.records import copied
from sim.planning.annealing import arrays
from sim.planning.annealing.arrays import Chain, Plan
from sim.planning.bursts import LUCK
from sim.planning.problem import Layout

# The farthest move passes the tasks that start within this many times a typical task's length.
REACH = 24


def chain_of(layout: Layout, objective: Objective) -> Chain:
    """A chain whose first call times the rule's plan. It has no best plan until then."""
    work, problem, count = layout.work, layout.problem, layout.task_count
    jobs = np.zeros(count, arrays.JOB)
    jobs["first"] = work.jobs.searchsorted(work.jobs)
    jobs["last"] = work.jobs.searchsorted(work.jobs, side="right") - 1
    # But for a constant, flow time is the tardiness of jobs that are all due now.
    jobs["weight"], jobs["due"] = work.weights, work.dues if objective.uses_due_dates else work.now

    order = layout.in_order.copy()
    places = np.zeros(count, arrays.PLACE)
    for field in ("option", "machine", "pt"):
        places[field] = layout.first_plan.places[field]
    places["end"], places["position"][order] = work.placed_ends, np.arange(count)
    last = problem.tasks["after"] < 0
    weights, ends = work.weights[last], work.placed_ends[last]
    tardiness = (weights * np.maximum(0, ends - jobs["due"][last])).sum()
    plan = Plan(order, places, np.array([(tardiness, (weights * ends).sum())], arrays.COSTS))
    best = Plan(*map(copied, plan))
    best.costs["tardiness"] = np.inf

    control, move = np.zeros(1, arrays.CONTROL), np.zeros(1, arrays.MOVE)
    if count:
        control["unit"] = weights.mean() * (places["pt"].mean() or 1)
        spans = work.placed_ends - work.placed_starts
        side_by_side = spans.sum() / ((work.placed_ends.max() - work.placed_starts.min()) or 1)
        control["reach"] = REACH * max(1, side_by_side)
        move["option"], move["end"] = places["option"][0], count
    fronts = np.zeros(len(problem.machines), arrays.FRONT)
    gaps = np.zeros(len(problem.options), arrays.GAP)
    space = move, order.copy(), copied(places), fronts, gaps
    return Chain(problem, jobs, LUCK, plan, best, control, *space, 0)


def branched(chain: Chain, seed: int) -> Chain:
    """An independent chain from the same plan."""
    control = copied(chain.control)
    control["random"] = seed
    plan, best = (Plan(*map(copied, each)) for each in (chain.plan, chain.best))
    space = chain.move, chain.trial_order, chain.trial_places, chain.fronts, chain.gaps
    move, order, places, fronts, gaps = map(copied, space)
    return Chain(*chain[:3], plan, best, control, move, order, places, fronts, gaps, 0)


def sequence_of(layout: Layout, plan: Plan) -> FixedSequence:
    """Each machine's operations in order."""
    return layout.listed(plan.order, plan.places["machine"])
