"""Fitting a rule's constants by CMA-ES."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from ribs.emitters.opt import CMAEvolutionStrategy

from evolution.evaluator import Evaluator
from evolution.settings import TUNING_POPULATION
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule, with_constants

FIRST_STEP = 0.3


def _steps(search: CMAEvolutionStrategy) -> NDArray[np.float64]:
    """The next samples, which are the same however the processor rounds.

    The search would draw them along the covariance's eigenvectors. Many eigenvalues are equal, so a
    last digit turns those vectors anywhere. The Cholesky factor gives the same distribution.
    """
    shape = search.cov
    shape.update_eigensystem(search.current_eval, lazy_gap_evals=0)
    shape.eigenbasis, shape.eigenvalues = np.linalg.cholesky(shape.cov), np.ones(len(shape.cov))
    steps: NDArray[np.float64] = search.ask().round(6)
    return steps


def tune(
    rule: Rule,
    evaluator: Evaluator,
    pool: NDArray[np.int64],
    *,
    iterations: int,
    scenarios: int,
    seed: int,
) -> str | None:
    """The rule's text with constants fitted to a pool of reference scenarios, if it has several.

    Each step draws its own few scenarios, and the result is the search's mean centre over its
    second half instead of the luckiest sample. Both keep the constants from fitting noise.
    """
    start = np.array(rule.constants)
    if len(start) < 2 or not iterations:
        return None
    # Small constants may grow or change sign; large ones move in proportion.
    scale = np.maximum(np.abs(start), np.median(np.abs(start)))
    rng = np.random.default_rng(seed)
    search = CMAEvolutionStrategy(FIRST_STEP, len(start), batch_size=TUNING_POPULATION, seed=seed)
    search.reset(np.zeros(len(start)))
    (compiled,) = compile_rules([rule])
    centres = []
    for _ in range(iterations):
        samples = [replace(compiled, constants=start + scale * step) for step in _steps(search)]
        fitness = evaluator.fitness_on(rng.permutation(pool)[:scenarios], samples)
        order = np.argsort(fitness, kind="stable")
        search.tell(order, -fitness[order], TUNING_POPULATION // 2)
        centres.append(search.mean.copy())
    centre = np.mean(centres[iterations // 2 :], axis=0)
    return with_constants(rule, (start + scale * centre).tolist())
