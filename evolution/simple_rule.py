"""A rule that a planner can check by hand: a few terms, and none that needs the fluid plan."""

from collections.abc import Collection

import numpy as np

from evolution.evaluator import Evaluator
from evolution.mirrored_tuning import tune_by_mirroring
from evolution.pruning import pruned
from evolution.settings import EvolutionSettings
from evolution.terms import Terms, join, normalised, split, terminals_in
from sim.model.objective import FLOW_TIME, MAKESPAN, ON_TIME, TARDINESS
from sim.rules.language import Rule, parse

MOST_TERMS = 5

_ROUTING = {
    "* machine_wait / typical_pt": 0.7,
    "* (pt - min_pt) / typical_pt": 1.0,
    "* changeover / typical_pt": 1.5,
    "* log2(options)": 0.2,
}
_MODIFIED_DUE_DATE = "* log2(max(product_work, working_due_in) / weight)"
_CANDIDATES = {
    MAKESPAN: _ROUTING
    | {"* work_left / max_work_left": -2.0, "* (pt - min_pt) / typical_pt * load / max_load": 1.0},
    ON_TIME: _ROUTING | {_MODIFIED_DUE_DATE: 1.0, "* (working_slack < 0)": 2.0},
    TARDINESS: _ROUTING | {_MODIFIED_DUE_DATE: 1.0, "* log2(min_pt / typical_pt)": 0.3},
    FLOW_TIME: _ROUTING | {"* log2(work_left / weight)": 1.0, "* log2(min_pt / typical_pt)": 0.3},
}


def simple_rule(
    evaluator: Evaluator, terminals: Collection[str], settings: EvolutionSettings, seed: int
) -> Rule:
    """The most useful of some plain terms, with weights fitted to two figures.

    Args:
        terminals: what it may read.
    """
    everywhere = np.arange(len(evaluator.origins))

    def tuned(rule: Rule) -> Rule:
        steps, scenarios = 2 * settings.tuning_iterations, settings.tuning_scenarios
        text = tune_by_mirroring(
            rule, evaluator, everywhere, iterations=steps, scenarios=scenarios, seed=seed
        )
        return parse(text) if text else rule

    start = parse(join(_usable(_CANDIDATES[evaluator.objective], terminals)))
    fitted = tuned(pruned(tuned(start), evaluator, everywhere, most_terms=MOST_TERMS))
    weights = normalised(split(fitted.text))
    return parse(join({body: float(f"{weight:.2g}") for body, weight in weights.items()}))


def _usable(terms: Terms, terminals: Collection[str]) -> Terms:
    if "product_work" not in terminals:  # Without assemblies the two are the same.
        terms = {body.replace("product_work", "work_left"): w for body, w in terms.items()}
    if "working_slack" not in terminals:
        terms = {body.replace("working_", ""): w for body, w in terms.items()}
    return {body: w for body, w in terms.items() if set(terminals_in(body)) <= set(terminals)}
