"""Distances between the ways in which rules behave."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

Floats = NDArray[np.float64]


def _nearest(distances: Floats, neighbours: int) -> Floats:
    nearest = np.sort(distances, axis=1)[:, :neighbours]
    mean: Floats = nearest.sum(axis=1) / max(1, nearest.shape[1])
    return mean


def novelty(traces: Floats, population: Floats, *, neighbours: int = 5) -> Floats:
    """Mean distance from each trace to its nearest in the population (Lehman and Stanley 2011).

    Args:
        traces: (rules, width) behaviour on single scenarios.
        population: (others, width) the same for the rules to be compared with.
    """
    return _nearest(cdist(traces, population), neighbours)


def crowding(behaviours: Floats, *, neighbours: int = 5) -> Floats:
    """Mean distance from each row to its nearest other rows; small means crowded."""
    distances = np.sort(cdist(behaviours, behaviours), axis=1)
    return _nearest(distances[:, 1:], neighbours)


def farthest(behaviours: Floats, anchor: int) -> int:
    """The row that is most unlike the anchor's."""
    return int(np.argmax(np.linalg.norm(behaviours - behaviours[anchor], axis=1)))
