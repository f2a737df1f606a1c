"""How often each term of a rule decides what starts."""

from collections.abc import Iterator, Sequence

import numpy as np

from evolution.terms import join, split
from sim.errors import RuleError
from sim.kernel import Simulation
from sim.model.scenario import Scenario
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule, parse

MOMENTS_OF_EACH = 30


def deciding_terms(rule: Rule, scenarios: Sequence[Scenario]) -> dict[str, float]:
    """For each term, the share of dispatches that would go otherwise without it, largest first.

    The scenarios run under the whole rule, and each is sampled at evenly spread moments. A rule of
    one term, or one that cannot be taken apart, gives nothing.
    """
    terms = split(rule.text)
    try:
        others = [parse(join({b: w for b, w in terms.items() if b != body})) for body in terms]
        whole, rounded, *without = compile_rules([rule, parse(join(terms)), *others])
    except RuleError:
        return {}
    if len(terms) < 2:
        return {}
    changed = [
        [moment.next_starts(other) != starts for other in without]
        for scenario in scenarios
        for moment in _moments(scenario, whole)
        for starts in [moment.next_starts(rounded)]
    ]
    shares = np.mean(changed, axis=0).tolist() if changed else [0.0] * len(terms)
    ranked = sorted(zip(terms.items(), shares, strict=True), key=lambda each: -each[1])
    return {join(dict([term])): share for term, share in ranked}


def _moments(scenario: Scenario, rule: CompiledRule) -> Iterator[Simulation]:
    run, stride = Simulation.begin(scenario), max(1, scenario.operation_count // MOMENTS_OF_EACH)
    for started in range(stride, scenario.operation_count, stride):
        if run.advance(rule, pause=False, started=started) != "progress":
            return
        yield run
