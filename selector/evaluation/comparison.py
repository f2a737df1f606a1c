"""Playing policies and the classical rules on the same scenarios, and ranking them."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, SerializerFunctionWrapHandler, model_serializer

from selector.deciding import Decider
from selector.evaluation.scales import bound_of, scale_beside, usable_scale
from selector.playing import run_under
from selector.policy import Library, Policy, SelectorPolicy, with_fallback
from selector.weights import Weights
from sim.kernel import roll_out
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES, baselines_for
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.twin import Drawn, begun

SELECTOR, BEST_RULE, BASELINE = "dsevolve", "best single rule", "MWKR"
SHIPPED_RELEASE, SIMPLE_RULE = "shipped release", "simple rule"


class Result(NamedTuple):
    """One method on one scenario.

    `scale` is the scenario's `cost_scale`. `decision_ms` is the median processor time of its
    decisions.
    """

    scenario: str
    method: str
    makespan: float
    lower_bound: float
    cost: float
    scale: float
    decision_ms: float | None = None


class Standing(BaseModel):
    """One method over some scenarios. Percentages compare means.

    The first two are of makespans. `percent_below_classical` is of costs, against the classical
    rule with the least. It is None where a release does not record it.
    """

    method: str
    scenarios: int
    mean_makespan: float
    percent_above_bound: float
    percent_below_mwkr: float
    mean_cost: float
    percent_below_classical: float | None = None

    @model_serializer(mode="wrap")
    def _as_recorded(self, serialise: SerializerFunctionWrapHandler) -> dict[str, object]:
        """Leave out what was not recorded, since a release's id follows from its record."""
        return {name: value for name, value in serialise(self).items() if value is not None}


def yardsticks(objective: Objective) -> dict[str, str]:
    """The percentages of a `Standing` that speak of an objective, by their headers in tables."""
    if objective.is_sum:
        return {"below best classical": "percent_below_classical"}
    return {"above bound": "percent_above_bound", "below MWKR": "percent_below_mwkr"}


def contenders(
    library: Library, weights: Weights, best_rule: str, objective: Objective = MAKESPAN
) -> dict[str, Policy]:
    """A release's selector and its best single rule."""
    single = with_fallback(best_rule, library.texts[best_rule])
    return {SELECTOR: SelectorPolicy(library, weights, objective), BEST_RULE: single}


def compare(
    scenario: Scenario | Drawn, policies: Mapping[str, Policy], objective: Objective = MAKESPAN
) -> list[Result]:
    """Some policies and the classical rules on one scenario."""
    bound, baselines = bound_of(scenario), baselines_for(objective)
    rules = compile_rules([parse(text) for text in baselines.values()])
    opening = begun(scenario)
    (fixed,) = roll_out([opening], rules, threads=1)
    scale = (
        scale_beside(float(np.nanmin(fixed[objective.figure])), opening, objective)
        if objective.is_sum
        else usable_scale(bound)
    )
    results = []
    for method, policy in policies.items():
        # The thread's own clock, since other scenarios may be sharing its core.
        decider = Decider(policy, objective)
        run, decisions, *_ = run_under(scenario, opening.copy(), decider, time.thread_time)
        ms, cost = median(decision.ms for decision in decisions), objective.cost(run.costs)
        results.append(Result(scenario.name, method, run.makespan, bound, cost, scale, ms))
    figures = zip(
        baselines, fixed["makespan"].tolist(), fixed[objective.figure].tolist(), strict=True
    )
    return results + [
        Result(scenario.name, method, makespan, bound, cost, scale)
        for method, makespan, cost in figures
    ]


def standings(results: Iterable[Result]) -> list[Standing]:
    """Each method's means, best first."""
    by_method = defaultdict(list)
    for result in results:
        by_method[result.method].append(result)
    means = {method: fmean(r.makespan for r in rows) for method, rows in by_method.items()}
    costs = {method: fmean(r.cost for r in rows) for method, rows in by_method.items()}
    classical = min(cost for method, cost in costs.items() if method in NAMED_RULES)
    return [
        Standing(
            method=method,
            scenarios=len(by_method[method]),
            mean_makespan=means[method],
            percent_above_bound=_percent(
                means[method], fmean(r.lower_bound for r in by_method[method])
            ),
            percent_below_mwkr=0.0 - _percent(means[method], means[BASELINE]),
            mean_cost=costs[method],
            percent_below_classical=0.0 - _percent(costs[method], classical),
        )
        for method in sorted(costs, key=costs.__getitem__)
    ]


def _percent(value: float, base: float) -> float:
    return 100 * (value / base - 1) if base else 0.0
