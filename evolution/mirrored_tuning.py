"""Fitting a rule's constants by small steps, for costs in which luck hides most of a difference.

This is the evolution strategy with mirrored samples of Salimans and others (2017). CMA-ES jumps to
the best of its samples, which suits makespan. The weighted tardiness of two like rules differs by
several percent through luck alone, and there a short step down the estimated slope does better.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from evolution.evaluator import Evaluator
from evolution.settings import TUNING_POPULATION
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule, with_constants

# How far samples lie from the centre, in proportion to each constant, and the share of that which
# a step takes.
SPREAD, STEP = 0.15, 0.2


def tune_by_mirroring(
    rule: Rule,
    evaluator: Evaluator,
    pool: NDArray[np.int64],
    *,
    iterations: int,
    scenarios: int,
    seed: int,
) -> str | None:
    """The rule's text with constants fitted to a pool of reference scenarios, as from `tune`."""
    centre = np.array(rule.constants)
    if len(centre) < 2 or not iterations:
        return None
    # A 0 is a floor, such as that of `max(0, slack)`, and stays.
    spread = SPREAD * np.maximum(np.abs(centre), np.median(np.abs(centre))) * (centre != 0)
    rng, (compiled,), pairs = (
        np.random.default_rng(seed),
        compile_rules([rule]),
        TUNING_POPULATION // 2,
    )
    centres = []
    for _ in range(iterations):
        steps = rng.normal(size=(pairs, len(centre))).round(6)
        samples = [replace(compiled, constants=centre + spread * s) for s in (*steps, *-steps)]
        ratios = evaluator.ratios(rng.permutation(pool)[:scenarios], samples)
        # A pair in which a rule failed says nothing.
        slopes = np.nan_to_num(ratios[:, :pairs] - ratios[:, pairs:]).sum(axis=0)
        if length := float(np.sqrt((slopes**2).sum())):
            centre = centre - STEP * spread * (slopes[:, None] * steps).sum(axis=0) / length
        centres.append(centre)
    return with_constants(rule, np.mean(centres[2 * iterations // 3 :], axis=0).tolist())
