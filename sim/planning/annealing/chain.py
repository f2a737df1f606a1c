"""A rule's plan as the start of an annealing, and an annealed plan as a fixed sequence."""

import numpy as np

from sim.kernel import FixedSequence, RemainingWork
from sim.model.objective import Objective
from sim.native.records import Floats, Ints, Records, copied
from sim.planning.annealing import arrays
from sim.planning.annealing.arrays import Chain, Crews, Plan, Workspace
from sim.planning.problem import Layout

EXPONENTIAL_QUANTILES = -np.log((np.arange(1024) + 0.5) / 1024)
# The farthest move passes the tasks that start within this many times a typical task's length.
REACH = 24
# A fee counts for this share of itself in a chain's `unit`. Between its jumps the cost is nearly
# flat, so a typical job's delay by a typical task is then felt as `FEE_PULL` of that.
FEE_SHARE, FEE_PULL = 0.15, 0.3
# A maximum has one job's worth of cost where a sum has many, so its `unit` is smaller. It is flat
# for all jobs but the last, so their mean counts for `MAXIMUM_PULL`.
MAXIMUM_SHARE, MAXIMUM_PULL = 0.3, 0.5


def chain_of(layout: Layout, objective: Objective) -> Chain:
    """A chain whose first call times the layout's first plan. It has no best plan until then."""
    work, problem, count = layout.work, layout.problem, layout.task_count
    jobs, charges = np.zeros(count, arrays.JOB), work.charges(objective)
    jobs["first"] = work.jobs.searchsorted(work.jobs)
    jobs["last"] = work.jobs.searchsorted(work.jobs, side="right") - 1
    jobs["final"] = _finals(jobs["last"], work.links)
    jobs["mark"], jobs["fee"], jobs["rate"] = charges
    jobs["setup"], jobs["weight"] = work.setups, work.weights if objective.is_sum else 1.0

    order = layout.in_order.copy()
    places = np.zeros(count, arrays.PLACE)
    for field in ("option", "machine", "pt"):
        places[field] = layout.first_plan.places[field]
    places["end"], places["position"][order] = work.placed_ends, np.arange(count)
    last = problem.tasks["after"] < 0
    cost = objective.tariff.combined(charges.at(work.placed_ends)[last])
    flow = (jobs["weight"] * work.placed_ends)[last].sum()
    plan = Plan(order, places, np.array([(cost, flow)], arrays.COSTS))
    best = Plan(*map(copied, plan))
    best.costs["cost"] = np.inf

    pools, first_free = _pools(work)
    first_needs = work.need_options.searchsorted(np.arange(len(problem.options) + 1))
    trial = Workspace(
        move=np.zeros(1, arrays.MOVE),
        order=order.copy(),
        places=copied(places),
        dragged=np.zeros(count, np.int64),
        fronts=np.zeros(len(problem.machines), arrays.FRONT),
        gaps=np.zeros(len(problem.options), arrays.GAP),
        pools=pools,
        units=first_free.copy(),
    )
    control = np.zeros(1, arrays.CONTROL)
    if count:
        control = _control(work, jobs[last], float(places["pt"].mean()) or 1.0, objective)
        trial.move["option"], trial.move["end"] = places["option"][0], count
    crews = Crews(first_needs, work.need_pools, first_free)
    return Chain(problem, jobs, crews, EXPONENTIAL_QUANTILES, plan, best, control, trial, 0)


def _finals(lasts: Ints, links: Ints) -> Ints:
    """For each task, the last task of a product that it goes into."""
    onward = lasts.copy()
    onward[lasts[links[:, 0]]] = lasts[links[:, 1]]
    while (onward[onward] != onward).any():
        onward = onward[onward]
    return onward


def _control(
    work: RemainingWork, jobs: Records, typical_time: float, objective: Objective
) -> Records:
    control = np.zeros(1, arrays.CONTROL)
    control["is_sum"] = objective.is_sum
    control["entangled"] = len(work.links) or len(work.need_pools) or not objective.is_sum
    control["flow_unit"] = flow_unit = jobs["weight"].mean() * typical_time
    fee = FEE_SHARE * jobs["fee"].mean()
    control["unit"] = fee + jobs["rate"].mean() * typical_time
    control["pull"] = FEE_PULL * fee / flow_unit
    if not objective.is_sum:
        control["unit"], control["pull"] = MAXIMUM_SHARE * control["unit"], MAXIMUM_PULL / len(jobs)
    spans = work.placed_ends - work.placed_starts
    side_by_side = spans.sum() / ((work.placed_ends.max() - work.placed_starts.min()) or 1)
    control["reach"] = REACH * max(1, side_by_side)
    return control


def _pools(work: RemainingWork) -> tuple[Records, Floats]:
    """The pools, and when each unit is first free. No more units than machines can be in use."""
    pools = np.zeros(len(work.pool_counts), arrays.POOL)
    counts = np.minimum(work.pool_counts, len(work.free_at))
    pools["end_unit"], pools["setup_only"] = counts.cumsum(), work.pools_for_setups
    pools["first_unit"] = pools["end_unit"] - counts
    pools["next_period"], pools["end_period"] = work.pool_period_ranges.T
    first_free = [
        time
        for units, busy in zip(counts.tolist(), work.units_busy_until, strict=True)
        for time in sorted([work.now] * units + busy)[-units:]
    ]
    return pools, np.array(first_free, np.float64)


def branched(chain: Chain, seed: int) -> Chain:
    """An independent chain from the same plan."""
    control = copied(chain.control)
    control["random"] = seed
    plan, best = (Plan(*map(copied, each)) for each in (chain.plan, chain.best))
    trial = Workspace(*map(copied, chain.trial))
    return chain._replace(plan=plan, best=best, control=control, trial=trial)


def sequence_of(layout: Layout, plan: Plan) -> FixedSequence:
    """Each machine's operations in order."""
    return layout.listed(plan.order, plan.places["machine"])
