"""Keeping a selector to one rule on lines, which are the shops with loads and nothing else special.

The network cannot be left to learn this. A rule for lines is so poor elsewhere that it starts far
behind, and short training lines hide that one wrong rule lets a long line's queues run away.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from selector.fingerprint import feature_names
from selector.weights import Weights
from sim.model.objective import OBJECTIVES

# A state is of a line if its features, so weighted, add up to more than the threshold.
_TRAITS = {"loads": 1.0} | dict.fromkeys(("closures", "outside", "pools", "assemblies"), -100.0)
_THRESHOLD = 0.02
# So steep that tanh gives exactly 1 or -1, and so large a lead that no other score makes it up.
_STEEPNESS, LINE_LEAD = 1e3, 1e3


def with_line_rule(
    weights: Weights, fingerprints: NDArray[np.float32], regrets: NDArray[np.float32]
) -> Weights:
    """Weights that on lines rank first the rule with the least mean regret there.

    Each layer gets one more unit, and scores in other shops stay as they were. Nothing changes if
    the samples are all of lines, or none is.

    Args:
        fingerprints: (samples, features) of the training samples.
        regrets: (samples, rules)
    """
    every = map(feature_names, OBJECTIVES.values())
    names = next(each for each in every if len(each) == fingerprints.shape[1])
    traits = np.array([_TRAITS.get(name, 0.0) for name in names])
    of_lines = fingerprints @ traits > _THRESHOLD
    if of_lines.all() or not of_lines.any():
        return weights
    first, second = (
        np.pad(weights.first_weight, ((0, 1), (0, 0))),
        np.pad(weights.second_weight, (0, 1)),
    )
    output = np.pad(weights.output_weight, ((0, 0), (0, 1)))
    # The first new unit is 1 on a line and -1 elsewhere, and the second makes that 1 and 0.
    first[-1, : len(names)] = _STEEPNESS * traits * weights.feature_scale
    offset = _STEEPNESS * (weights.feature_mean @ traits - _THRESHOLD)
    second[-1, -1] = _STEEPNESS
    output[regrets[of_lines].mean(axis=0).argmin(), -1] = -LINE_LEAD
    return replace(
        weights,
        first_weight=first,
        first_bias=np.append(weights.first_bias, np.float32(offset)),
        second_weight=second,
        second_bias=np.append(weights.second_bias, np.float32(_STEEPNESS)),
        output_weight=output,
    )
