"""The functions of the Python API."""

import os
from collections.abc import Iterable
from datetime import date
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rules_store import current
from selector import scheduling
from sim.analysis import checker
from sim.errors import InputError, shown
from sim.formats import read_scenario
from sim.formats.options import read_options
from sim.kernel import Simulation, roll_out
from sim.model.objective import MAKESPAN, objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.rules.compiler import compile_rules

MAX_THREADS = 1024


def load(path: str | os.PathLike[str], **options: object) -> Scenario:
    """Read a routing table, scenario JSON, FJSPLIB text or classic job-shop text.

    What was assumed or left unused is logged as warnings of the logger `dsevolve`.

    Args:
        path: the file. Its name, less the suffix, is the scenario's default name.
        options: as the command line's for reading tables, such as `start="2026-03-27 06:00"`.

    Returns:
        The shop, its jobs and what will happen to them.

    Raises:
        InputError: the file cannot be read, or it or an option is wrong. The message says where.

    Example:
        >>> scenario = dsevolve.load("examples/workshop.json")
    """
    given = {k: str(v) if isinstance(v, os.PathLike | date) else v for k, v in options.items()}
    return read_scenario(Path(path), read_options(given))


def run(
    scenario: Scenario,
    rule: str | None = None,
    top_k: int = 1,
    budget: float = 0,
    objective: str | None = None,
) -> Schedule:
    """Schedule a scenario as it unfolds, never seeing its future.

    Args:
        scenario: from `load`, or built from `Machine`, `Job` and `Operation`.
        rule: a classical rule's name, `best`, a rule's id, or rule text, to be used throughout.
            By default the current release picks a rule at time 0 and at each order and breakdown.
        top_k: how many of the selector's favourites to try on the expected future at each pick.
            It cannot go with `rule`.
        budget: seconds that each decision may take, in order to search for a better plan.
        objective: `makespan`, `tardiness` or `flow_time`. By default it is the scenario's own, or
            else makespan.

    Returns:
        Each operation's machine, start and end, with the costs, a lower bound on the makespan, and
        the decisions. Times are in the scenario's unit.

    Raises:
        RuleError: the rule is unknown, cannot be parsed, or gave a score that is not finite.
        InputError: another argument is wrong.
        StoreError: the current release is missing or damaged.

    Example:
        >>> schedule = dsevolve.run(scenario, top_k=10, objective="flow_time")
        >>> by_one_rule = dsevolve.run(scenario, rule="finish - work_left")
    """
    _require_scenario(scenario)
    _require_count("top_k", top_k)
    return scheduling.schedule(scenario, current.RULES, rule, top_k, budget, objective)


def makespans(
    scenarios: Iterable[Scenario], rules: Iterable[str], threads: int | None = None
) -> NDArray[np.float64]:
    """Run every rule on every scenario, on all cores, and keep only the makespans.

    Args:
        scenarios: a list, even of one.
        rules: a list of names, ids or texts, as for `run`.
        threads: by default, one for each core. The result does not depend on it.

    Returns:
        (scenarios, rules) makespans, NaN where a rule gave a score that is not finite.

    Raises:
        RuleError: a rule is unknown or cannot be parsed.
        InputError: another argument is wrong.
        StoreError: a rule is named by id or as `best`, and the current release is damaged.

    Example:
        >>> dsevolve.makespans([scenario], ["SPT", "best", "finish - work_left"]).shape
        (1, 3)
    """
    return costs(scenarios, rules, MAKESPAN.name, threads)


def costs(
    scenarios: Iterable[Scenario], rules: Iterable[str], objective: str, threads: int | None = None
) -> NDArray[np.float64]:
    """`makespans` for any objective: what each rule costs on each scenario.

    Args:
        objective: `makespan`, `tardiness` or `flow_time`. `best` is the best rule for it.

    Raises:
        InputError: the objective is unknown, or is tardiness and a scenario has no due date.

    Example:
        >>> dsevolve.costs([scenario], ["WMDD", "best"], "tardiness").shape
        (1, 2)
    """
    aim = objective_named(objective)
    if isinstance(rules, str) or isinstance(scenarios, Scenario):
        raise InputError("this takes a list of scenarios and a list of rules. Put each in [...].")
    if threads is not None:
        _require_count("threads", threads)
    rules, scenarios = list(rules), list(scenarios)
    parsed = {
        rule: scheduling.named_rule(rule, current.RULES, aim)[1] for rule in dict.fromkeys(rules)
    }
    compiled = dict(zip(parsed, compile_rules(list(parsed.values())), strict=True))
    distinct = {id(scenario): _require_scenario(scenario) for scenario in scenarios}
    for scenario in distinct.values():
        scenario.objective_for(objective)
    begun = {key: Simulation.begin(scenario) for key, scenario in distinct.items()}
    outcomes = roll_out(
        [begun[id(scenario)] for scenario in scenarios],
        [compiled[rule] for rule in rules],
        threads=threads and min(threads, MAX_THREADS),
    )
    return np.array(outcomes[aim.figure])


def check(scenario: Scenario, schedule: Schedule) -> list[str]:
    """Verify a schedule, without running a simulator.

    Args:
        scenario: the shop and what happened in it.
        schedule: from `run`, or from any other source.

    Returns:
        One sentence for each way in which the schedule breaks the scenario. The list is empty if
        the schedule is feasible.

    Raises:
        InputError: `scenario` is not a `Scenario`.

    Example:
        >>> dsevolve.check(scenario, dsevolve.run(scenario))
        []
    """
    return checker.check(_require_scenario(scenario), schedule)


def _require_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"{shown(scenario)} is not a Scenario. Read a file with dsevolve.load.")
    return scenario


def _require_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} is {shown(value)}. Give a whole number of 1 or more.")
