"""The peer that users would otherwise pick: CP-SAT, solving again at each event.

It is given what the plan search is given, so it sees no more of the future. Its plan is kept as
each machine's order of work, which shifts right when work overruns.
"""

import time
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from sim.errors import InputError
from sim.kernel import FixedSequence, Simulation, roll_out
from sim.model.objective import Objective
from sim.native.records import Floats
from sim.planning.problem import Layout
from sim.rules.classical import baselines_for
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse

WORKERS = 2
# The solver counts in whole numbers, of which a typical operation gets at least this many.
_STEPS_PER_OPERATION = 100
# The largest weight is this many. It has many divisors, so that simple weights stay exact.
_STEPS_PER_WEIGHT = 25_200


class _End(NamedTuple):
    """When a job ends: in the model, and in the greedy plan."""

    variable: Any
    hint: int


def solved_sequence(
    forecast: Simulation, _rule: CompiledRule, deadline: float, objective: Objective
) -> FixedSequence | None:
    """The best plan found, from the best classical rule's. The solver gets all of the time left."""
    try:
        from ortools.sat.python import cp_model
    except ImportError:
        raise InputError("CP-SAT is not installed. Run: pip install '.[cpsat]'") from None
    seconds = deadline - time.perf_counter()
    rules = compile_rules([parse(text) for text in baselines_for(objective).values()])
    greedy = forecast.copy()
    greedy.advance(rules[objective.ranking(roll_out([forecast], rules)[0])[0]], pause=False)
    layout = Layout(forecast, greedy)
    if layout.problem.changing or len(layout.problem.periods) or forecast.needs_pools:
        raise InputError("the CP-SAT peer models neither changeovers nor closed periods nor pools.")
    if not layout.task_count:
        return None
    model = cp_model.CpModel()
    variables = _build(model, layout, objective)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = max(0, seconds), WORKERS
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return layout.sequence(layout.first_plan)
    placed = [
        (next(m for m, on in ways if solver.value(on)), solver.value(start), solver.value(end))
        for start, end, ways in variables
    ]
    machines, starts, ends = np.array(placed).T
    # Ties in time are tasks that take none, and the greedy plan has those after their leaders.
    order = np.lexsort((layout.work.placed_ranks, ends, starts))
    return layout.sequence(layout.plan_of(machines, order))


def _build(model: Any, layout: Layout, objective: Objective) -> list[Any]:
    """Each task's start, end, and machines with whether it is on them. All are hinted."""
    tasks, options, machines = layout.problem[:3]
    greedy, now = layout.work, layout.work.now
    times = np.concatenate(
        [options["pt"], tasks["wait"], tasks["release"] - now, machines["free_at"] - now]
    )
    if objective.uses_due_dates:
        times = np.concatenate([times, greedy.dues[np.isfinite(greedy.dues)] - now])
    scale = 1.0 if (times % 1 == 0).all() else _STEPS_PER_OPERATION / (options["pt"].mean() or 1)
    lengths, waits = (
        np.rint(each * scale).astype(int).tolist() for each in (options["pt"], tasks["wait"])
    )
    leaders = [layout.problem.arcs[t["first_leader"] : t["end_leader"]].tolist() for t in tasks]
    releases, frees = (
        np.rint((each - now) * scale).astype(int).tolist()
        for each in (tasks["release"], machines["free_at"])
    )
    # The greedy plan is timed again in whole numbers, so that the hint is a solution as it stands.
    chosen, busy = layout.first_plan.places["option"], list(frees)
    hinted: dict[int, tuple[int, int]] = {}
    for task in layout.in_order.tolist():
        machine = greedy.placed_machines[task]
        start = max(
            busy[machine], releases[task], *(hinted[t][1] + waits[t] for t in leaders[task])
        )
        hinted[task] = start, start + lengths[chosen[task]]
        busy[machine] = hinted[task][1]
    horizon = max(end for _, end in hinted.values())
    if objective.per_job:  # The cheapest plan may end later than the greedy one.
        longest = np.maximum.reduceat(lengths, tasks["first_option"])
        horizon = max(*releases, *frees) + int(longest.sum()) + sum(waits)
    variables = list[Any]()
    intervals, loads = defaultdict(list), defaultdict(list)
    for task, fixed in enumerate(tasks):
        own = range(fixed["first_option"], fixed["end_option"])
        start, end = (model.new_int_var(releases[task], horizon, "") for _ in range(2))
        ways = [(int(options[index]["machine"]), model.new_bool_var("")) for index in own]
        for index, (machine, on) in zip(own, ways, strict=True):
            intervals[machine].append(
                model.new_optional_fixed_size_interval_var(start, lengths[index], on, "")
            )
            loads[machine].append(lengths[index] * on)
            model.add(start >= frees[machine]).only_enforce_if(on)
            model.add_hint(on, index == chosen[task])
        model.add_exactly_one(on for _, on in ways)
        model.add(end == start + sum(lengths[i] * on for i, (_, on) in zip(own, ways, strict=True)))
        model.add_hint(start, hinted[task][0])
        model.add_hint(end, hinted[task][1])
        variables.append((start, end, ways))
    for task, own_leaders in enumerate(leaders):
        for leader in own_leaders:
            model.add(variables[task][0] >= variables[leader][1] + waits[leader])
    for each in intervals.values():
        model.add_no_overlap(each)
    last = np.flatnonzero(tasks["after"] < 0)
    ends = [_End(variables[task][1], hinted[task][1]) for task in last.tolist()]
    if not objective.per_job:
        _minimise_makespan(model, ends, [sum(load) for load in loads.values()], horizon)
    elif objective.uses_due_dates:
        dues = (greedy.dues[last] - now) * scale
        _minimise_tardiness(model, ends, _whole(greedy.weights[last]), dues, horizon)
    else:
        model.minimize(_weighted([end.variable for end in ends], _whole(greedy.weights[last])))
    return variables


def _whole(weights: Floats) -> list[int]:
    """Whole numbers in nearly the same proportions."""
    whole = np.maximum(1, np.rint(weights * _STEPS_PER_WEIGHT / weights.max())).astype(int)
    return list((whole // np.gcd.reduce(whole)).tolist())


def _weighted(terms: list[Any], weights: list[int]) -> Any:
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def _minimise_makespan(model: Any, ends: list[_End], loads: list[Any], horizon: int) -> None:
    makespan = model.new_int_var(0, horizon, "")
    model.add_hint(makespan, horizon)
    for end in ends:
        model.add(makespan >= end.variable)
    for load in loads:
        model.add(makespan >= load)  # Redundant, and it helps.
    model.minimize(makespan)


def _minimise_tardiness(
    model: Any, ends: list[_End], weights: list[int], dues: Floats, horizon: int
) -> None:
    """Tardiness alone, as it is compared on: a tie-break would only slow the solver."""
    delays = []
    # A job that is already late costs the same for each further step, however late it is.
    for end, due in zip(ends, np.rint(dues.clip(0, horizon)).astype(int).tolist(), strict=True):
        delays.append(model.new_int_var(0, horizon - due, ""))
        model.add(delays[-1] >= end.variable - due)
        model.add_hint(delays[-1], max(0, end.hint - due))
    model.minimize(_weighted(delays, weights))
