"""Random numbers for the tabu search and the annealing."""

import numpy as np

from sim.native.jit import step
from sim.native.records import Record


@step
def random_below(control: Record, limit: int) -> int:
    """A draw from a linear congruential generator's upper bits."""
    # Unsigned, since the compiler takes it that signed arithmetic never overflows. On that
    # assumption it may join successive draws into a cycle of a few states.
    scaled = np.uint64(control.random) * np.uint64(6364136223846793005)
    control.random = np.int64(scaled + np.uint64(1442695040888963407))
    return int((((control.random >> 33) & 0x7FFFFFFF) * limit) >> 31)
