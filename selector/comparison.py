"""A release beside the classical rules."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import NamedTuple

from pydantic import BaseModel

from selector.policy import Library, Policy, SelectorPolicy, play, steadfast
from selector.weights import Weights
from sim.bounds import lower_bound
from sim.kernel import Simulation, roll_out
from sim.rules.classical import BASELINES
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.scenario import Scenario

SELECTOR, BEST_RULE, BASELINE = "dsevolve", "best single rule", "MWKR"
SHIPPED_RELEASE = "shipped release"


class Result(NamedTuple):
    """One method on one scenario."""

    scenario: str
    method: str
    makespan: float
    lower_bound: float


class Standing(BaseModel):
    """One method over some scenarios. Both percentages compare means."""

    method: str
    scenarios: int
    mean_makespan: float
    percent_above_bound: float
    percent_below_mwkr: float


def contenders(
    library: Library, weights: Weights, best_rule: str, top_k: int = 1
) -> dict[str, Policy]:
    """A release's selector, its best single rule, and the selector with any look-ahead."""
    single = steadfast(best_rule, library.texts[best_rule])
    policies: dict[str, Policy] = {SELECTOR: SelectorPolicy(library, weights), BEST_RULE: single}
    if top_k > 1:
        policies[f"{SELECTOR}, top {top_k}"] = SelectorPolicy(
            library, weights, top_k=top_k, threads=1
        )
    return policies


def compare(scenario: Scenario, policies: Mapping[str, Policy]) -> list[Result]:
    """Some policies and the classical rules on one scenario."""
    rules = compile_rules([parse(text) for text in BASELINES.values()])
    fixed = roll_out([Simulation.begin(scenario)], rules, threads=1)["makespan"][0].tolist()
    played = [play(scenario, policy).makespan for policy in policies.values()]
    bound = lower_bound(scenario)
    return [
        Result(scenario.name, method, makespan, bound)
        for method, makespan in zip([*policies, *BASELINES], played + fixed, strict=True)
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
