"""The functions of the Python API that make, schedule and check scenarios."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsevolve.arguments import (
    Skeletons,
    as_typed,
    require_count,
    require_scenario,
    require_scenarios,
)
from dsevolve.schedules import Schedule
from plant_tables.frames import read_shop
from rules_store import current
from rules_store.home import Home
from rules_store.in_use import note_plan
from selector import scheduling
from sim.analysis import checker
from sim.errors import InputError, shown
from sim.kernel import Simulation, roll_out
from sim.model.objective import MAKESPAN, Objective, objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule as AnySchedule
from sim.rules.compiler import CompiledRule, compile_rules

MAX_THREADS = 1024
# A data frame. Its libraries are optional, so their types cannot be named.
Frame = Any


def load(path: str | os.PathLike[str] | Frame | Mapping[str, Frame], **options: object) -> Scenario:
    """Read a routing table, scenario JSON, FJSPLIB text or classic job-shop text.

    A data frame is read as the same table would be in a workbook. A named index is a column.
    What was assumed or left unused is logged as warnings of the logger `dsevolve`.

    Args:
        path: a file, whose name less the suffix is the scenario's default name. Or a frame of
            pandas, Polars or Arrow, or a dict of frames that are named as a workbook's sheets.
        **options: the command line's options for reading, with `_` for `-`, such as
            `start="2026-03-27 06:00"`. Those that name another table, such as `orders`, take a
            file or a frame.

    Returns:
        The shop, its jobs and what will happen to them.

    Raises:
        InputError: the file cannot be read, or it or an option is wrong. The message says where.

    Examples:
        >>> scenario = dsevolve.load("examples/workshop.json")
        >>> plant = dsevolve.load(routing_frame, orders=orders_frame, start="2026-03-27 06:00")
    """
    return read_shop(path, as_typed(options))


def generate(
    skeletons: Skeletons | None = None,
    *,
    count: int = 1,
    split: str = "test",
    seed: int = 0,
    objective: str = "makespan",
) -> list[Scenario]:
    """Make dynamic scenarios, with orders, breakdowns and uncertain times.

    Args:
        skeletons: the shops to grow them from, in turn: a scenario, a list of them, a shop file or
            a folder of such files. By default, the synthetic shops.
        count: how many. A larger count gives the same first ones.
        split: `train`, `validation`, `test` or `generalisation`. `build` learns from the first two.
        seed: the same seed gives the same scenarios.
        objective: any but `makespan` adds weights and due dates, and becomes the scenarios' own.

    Returns:
        A list, even of one. They are those that `dsevolve generate` writes.

    Raises:
        InputError: a shop or an argument is wrong.

    Examples:
        >>> dsevolve.makespans(dsevolve.generate(count=20), ["SPT", "best"]).mean(axis=0)
    """
    from plant_tables.folders import read_skeletons
    from sim.generation.splits import SPLITS, Splits

    aim = objective_named(objective)
    require_count("count", count)
    require_count("seed", seed, least=0)
    if split not in SPLITS:
        raise InputError(f"split is {shown(split)}. Give one of {', '.join(SPLITS)}.")
    if skeletons is None:
        shops = read_skeletons(None)
    elif isinstance(skeletons, str | os.PathLike):
        path = Path(skeletons)
        shops = read_skeletons(path) if path.is_dir() else [load(path)]
    else:
        shops = require_scenarios(skeletons)
    splits, own = Splits(shops), {} if aim is MAKESPAN else {"objective": aim.name}
    return [
        splits.scenario(split, index, seed=seed, objective=aim).model_copy(update=own)
        for index in range(count)
    ]


def run(
    scenario: Scenario,
    rule: str | None = None,
    top_k: int | None = None,
    budget: float = 0,
    objective: str | None = None,
    patience: float | str | None = None,
) -> Schedule:
    """Schedule a scenario as it unfolds, never seeing its future.

    Args:
        scenario: from `load`, or built from `Machine`, `Job` and `Operation`.
        rule: a classical name, `best`, `simple`, `workshop`, an id or text, to use throughout.
            By default the current release, which is its plant's own if that has one, picks a rule
            at time 0 and at each order and breakdown, looks ahead and searches. The same scenario
            then gives the same schedule.
        top_k: decide as the paper does instead. So many of the selector's favourites are tried on
            the expected future, so 1 takes its first. It cannot go with `rule`.
        budget: seconds by the clock that each decision may take, to look ahead and search.
        objective: `makespan`, `on_time`, `tardiness` or `flow_time`. By default it is the
            scenario's own, or else `on_time` if any job has a due date, or else `makespan`.
        patience: for `on_time`, the lateness that is as bad as one more late order. It is a number
            in the scenario's unit, or text such as "7 days". By default it is the scenario's own.

    Returns:
        Each operation's machine, start and end, with the costs, a lower bound on the makespan, and
        the decisions. Times are in the scenario's unit.

    Raises:
        RuleError: the rule is unknown, cannot be parsed, or gave a score that is not finite.
        InputError: another argument is wrong.
        StoreError: the current release is missing or damaged.

    Examples:
        >>> schedule = dsevolve.run(scenario, objective="flow_time")
        >>> by_one_rule = dsevolve.run(scenario, rule="finish - work_left")
    """
    scenario = require_scenario(scenario).with_patience(patience)
    if top_k is not None:
        require_count("top_k", top_k)
    aim = scenario.objective_for(objective)
    rules = current.rules_for(scenario, aim)
    made = scheduling.schedule(scenario, rules, rule, top_k, budget, objective)
    note_plan(Home.from_environment(), scenario, aim, rule)
    return Schedule._of(scenario, made)


def makespans(
    scenarios: Iterable[Scenario], rules: Iterable[str], threads: int | None = None
) -> NDArray[np.float64]:
    """Run every rule on every scenario, on all cores, and keep only the makespans.

    Args:
        scenarios: a list, even of one.
        rules: a list of names, ids or texts, as for `run`.
        threads: by default, one for each core. The result does not depend on it.

    Returns:
        An array of makespans, indexed `[scenario, rule]`. It has NaN where a rule gave a score
        that is not finite.

    Raises:
        RuleError: a rule is unknown or cannot be parsed.
        InputError: another argument is wrong.
        StoreError: a rule is named by id or as `best`, and the current release is damaged.

    Examples:
        >>> dsevolve.makespans([scenario], ["SPT", "best", "finish - work_left"]).shape
        (1, 3)
    """
    return costs(scenarios, rules, MAKESPAN.name, threads)


def costs(
    scenarios: Iterable[Scenario], rules: Iterable[str], objective: str, threads: int | None = None
) -> NDArray[np.float64]:
    """Run every rule on every scenario, on all cores, and keep only the costs.

    Args:
        scenarios: a list, even of one.
        rules: a list of names, ids or texts, as for `run`. `best` is the best rule of the
            release that would plan each scenario.
        objective: `makespan`, `on_time`, `tardiness` or `flow_time`.
        threads: by default, one for each core. The result does not depend on it.

    Returns:
        An array of costs, indexed `[scenario, rule]`. It has NaN where a rule gave a score that is
        not finite.

    Raises:
        RuleError: a rule is unknown or cannot be parsed.
        InputError: an argument is wrong, or the objective needs due dates and a scenario has none.
        StoreError: a rule is named by id or as `best`, and the current release is damaged.

    Examples:
        >>> dsevolve.costs([scenario], ["WMDD", "best"], "tardiness").shape
        (1, 2)
    """
    aim = objective_named(objective)
    if isinstance(rules, str) or isinstance(scenarios, Scenario):
        raise InputError("this takes a list of scenarios and a list of rules. Put each in [...].")
    if threads is not None:
        require_count("threads", threads)
    rules, scenarios = list(rules), list(scenarios)
    distinct = {id(scenario): require_scenario(scenario) for scenario in scenarios}
    sources = {key: current.rules_for(scenario, aim) for key, scenario in distinct.items()}
    compiled = {
        source: _compiled(rules, source, aim)
        for source in dict.fromkeys(sources.values()) or [current.RULES]
    }
    for scenario in distinct.values():
        scenario.objective_for(objective)
    begun = {key: Simulation.begin(scenario) for key, scenario in distinct.items()}
    found = np.empty((len(scenarios), len(rules)))
    for source, own_rules in compiled.items():
        rows = [row for row, scenario in enumerate(scenarios) if sources[id(scenario)] == source]
        runs = [begun[id(scenarios[row])] for row in rows]
        outcomes = roll_out(runs, own_rules, threads=threads and min(threads, MAX_THREADS))
        found[rows] = outcomes[aim.figure]
    return found


def _compiled(
    rules: list[str], source: current.CurrentRules, objective: Objective
) -> list[CompiledRule]:
    parsed = {
        rule: scheduling.named_rule(rule, source, objective)[1] for rule in dict.fromkeys(rules)
    }
    compiled = dict(zip(parsed, compile_rules(list(parsed.values())), strict=True))
    return [compiled[rule] for rule in rules]


def check(scenario: Scenario, schedule: AnySchedule) -> list[str]:
    """Verify a schedule, without running a simulator.

    Args:
        scenario: the shop and what happened in it.
        schedule: from `run`, or from any other source.

    Returns:
        One sentence for each way in which the schedule breaks the scenario. The list is empty if
        the schedule is feasible.

    Raises:
        InputError: `scenario` is not a `Scenario`.

    Examples:
        >>> dsevolve.check(scenario, dsevolve.run(scenario))
        []
    """
    return checker.check(require_scenario(scenario), schedule)
