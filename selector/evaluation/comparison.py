"""Playing policies and the classical rules on the same scenarios, and ranking them."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean, median
from typing import NamedTuple

from pydantic import BaseModel

from selector.policy import Library, Policy, SelectorPolicy, run_under, with_fallback
from selector.weights import Weights
from sim.analysis.bounds import lower_bound
from sim.kernel import Simulation, roll_out
from sim.model.scenario import Scenario
from sim.rules.classical import BASELINES
from sim.rules.compiler import compile_rules
from sim.rules.language import parse

SELECTOR, BEST_RULE, BASELINE = "dsevolve", "best single rule", "MWKR"
SHIPPED_RELEASE = "shipped release"


class Result(NamedTuple):
    """One method on one scenario. `decision_ms` is the median processor time of its decisions."""

    scenario: str
    method: str
    makespan: float
    lower_bound: float
    decision_ms: float | None = None


class Standing(BaseModel):
    """One method over some scenarios. Both percentages compare means."""

    method: str
    scenarios: int
    mean_makespan: float
    percent_above_bound: float
    percent_below_mwkr: float


def contenders(library: Library, weights: Weights, best_rule: str) -> dict[str, Policy]:
    """A release's selector and its best single rule."""
    single = with_fallback(best_rule, library.texts[best_rule])
    return {SELECTOR: SelectorPolicy(library, weights), BEST_RULE: single}


def compare(scenario: Scenario, policies: Mapping[str, Policy]) -> list[Result]:
    """Some policies and the classical rules on one scenario."""
    bound, results = lower_bound(scenario), []
    for method, policy in policies.items():
        # The thread's own clock, since other scenarios may be sharing its core.
        run, decisions, _ = run_under(scenario, policy, clock=time.thread_time)
        ms = median(decision.ms or 0.0 for decision in decisions)
        results.append(Result(scenario.name, method, run.makespan, bound, ms))
    rules = compile_rules([parse(text) for text in BASELINES.values()])
    fixed = roll_out([Simulation.begin(scenario)], rules, threads=1)["makespan"][0].tolist()
    return results + [
        Result(scenario.name, method, makespan, bound)
        for method, makespan in zip(BASELINES, fixed, strict=True)
    ]


def standings(results: Iterable[Result]) -> list[Standing]:
    """Each method's means, best first."""
    by_method = defaultdict(list)
    for result in results:
        by_method[result.method].append(result)
    means = {method: fmean(r.makespan for r in rows) for method, rows in by_method.items()}
    return [
        Standing(
            method=method,
            scenarios=len(by_method[method]),
            mean_makespan=means[method],
            percent_above_bound=_percent(
                means[method], fmean(r.lower_bound for r in by_method[method])
            ),
            percent_below_mwkr=0.0 - _percent(means[method], means[BASELINE]),
        )
        for method in sorted(means, key=means.__getitem__)
    ]


def _percent(value: float, base: float) -> float:
    return 100 * (value / base - 1) if base else 0.0
