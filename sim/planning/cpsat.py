"""The peer that users would otherwise pick: CP-SAT, solving again at each event.

It is given what the plan search is given, so it sees no more of the future. Its plan is kept as
each machine's order of work, which shifts right when work overruns.
"""

import time
from collections import defaultdict
from typing import Any

import numpy as np

from sim.errors import InputError
from sim.kernel import FixedSequence, Simulation, roll_out
from sim.model.objective import Objective
from sim.planning.problem import Layout
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse

WORKERS = 2
# The solver counts in whole numbers, of which a typical operation gets at least this many.
_STEPS_PER_OPERATION = 100


def solved_sequence(
    forecast: Simulation, _rule: CompiledRule, deadline: float, _objective: Objective
) -> FixedSequence | None:
    """The best plan found, from the best classical rule's. The solver gets all of the time left."""
    try:
        from ortools.sat.python import cp_model
    except ImportError:
        raise InputError("CP-SAT is not installed. Run: pip install '.[cpsat]'") from None
    seconds = deadline - time.perf_counter()
    rules = compile_rules([parse(text) for text in CLASSICAL.values()])
    greedy = forecast.copy()
    greedy.advance(rules[roll_out([forecast], rules)["makespan"][0].argmin()], pause=False)
    layout = Layout(forecast, greedy)
    if layout.problem.changing or len(layout.problem.periods):
        raise InputError("the CP-SAT peer models neither changeovers nor closed periods.")
    if not layout.task_count:
        return None
    model = cp_model.CpModel()
    variables = _build(model, layout)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = max(0, seconds), WORKERS
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return layout.sequence(layout.first_plan)
    placed = [
        (next(m for m, on in ways if solver.value(on)), solver.value(start), solver.value(end))
        for start, end, ways in variables
    ]
    return layout.sequence(layout.plan_of(*np.array(placed).T))


def _build(model: Any, layout: Layout) -> list[Any]:
    """Each task's start, end, and machines with whether it is on them. All are hinted."""
    tasks, options, machines = layout.problem[:3]
    greedy, now = layout.work, layout.work.now
    times = np.concatenate([options["pt"], tasks["release"] - now, machines["free_at"] - now])
    scale = 1.0 if (times % 1 == 0).all() else _STEPS_PER_OPERATION / (options["pt"].mean() or 1)
    lengths = np.rint(options["pt"] * scale).astype(int).tolist()
    releases, frees = (
        np.rint((each - now) * scale).astype(int).tolist()
        for each in (tasks["release"], machines["free_at"])
    )
    # The greedy plan is timed again in whole numbers, so that the hint is a solution as it stands.
    chosen, busy = layout.first_plan.places["option"], list(frees)
    hinted: dict[int, tuple[int, int]] = {}
    for task in np.lexsort((greedy.placed_ends, greedy.placed_starts)).tolist():
        before, machine = tasks[task]["before"], greedy.placed_machines[task]
        start = max(busy[machine], hinted[before][1] if before >= 0 else releases[task])
        hinted[task] = start, start + lengths[chosen[task]]
        busy[machine] = hinted[task][1]
    horizon = max(end for _, end in hinted.values())
    makespan, variables = model.new_int_var(0, horizon, ""), list[Any]()
    model.add_hint(makespan, horizon)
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
        if fixed["before"] >= 0:
            model.add(start >= variables[fixed["before"]][1])
        if fixed["after"] < 0:
            model.add(makespan >= end)
        model.add_hint(start, hinted[task][0])
        model.add_hint(end, hinted[task][1])
        variables.append((start, end, ways))
    for machine, each in intervals.items():
        model.add_no_overlap(each)
        model.add(makespan >= sum(loads[machine]))  # Redundant, and it helps.
    model.minimize(makespan)
    return variables
