"""Fitting a rule's constants by CMA-ES."""

from dataclasses import replace

import numpy as np
from ribs.emitters.opt import CMAEvolutionStrategy

from evolution.evaluator import Evaluator
from evolution.settings import TUNING_POPULATION
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule, with_constants

FIRST_STEP = 0.35


def tune(
    rule: Rule, evaluator: Evaluator, *, iterations: int, scenarios: int, seed: int
) -> list[str]:
    """Texts of the rule with better constants: the search's centre halfway and at the end.

    Each step draws its own few scenarios, and the centre is returned instead of the luckiest
    sample. Both keep the constants from fitting the reference scenarios' noise.
    """
    start = np.array(rule.constants)
    if len(start) < 2 or not iterations:
        return []
    # Small constants may grow or change sign; large ones move in proportion.
    scale = np.maximum(np.abs(start), np.median(np.abs(start)))
    rng = np.random.default_rng(seed)
    search = CMAEvolutionStrategy(FIRST_STEP, len(start), batch_size=TUNING_POPULATION, seed=seed)
    search.reset(np.zeros(len(start)))
    (compiled,) = compile_rules([rule])
    texts = []
    for iteration in range(1, iterations + 1):
        samples = [replace(compiled, constants=start + scale * step) for step in search.ask()]
        fitness = evaluator.fitness_on(rng.permutation(len(evaluator.origins))[:scenarios], samples)
        order = np.argsort(fitness, kind="stable")
        search.tell(order, -fitness[order], TUNING_POPULATION // 2)
        if iteration in (iterations // 2, iterations):
            texts.append(with_constants(rule, (start + scale * search.mean).tolist()))
    return texts
