"""Running compiled steps until a deadline, which they cannot watch themselves."""

import math
import time
from collections.abc import Callable

import numpy as np

# Quantiles of the exponential distribution, for annealing. A compiled step has no logarithm.
LUCK = -np.log((np.arange(1024) + 0.5) / 1024)
# The clock is read between bursts of about this length.
BURST_SECONDS = 0.005


def in_bursts(
    run: Callable[[int], object],
    until: float,
    most: float = math.inf,
    stopped: Callable[[], bool] = lambda: False,
) -> int:
    """Have `run` do some steps at a time, until a `time.perf_counter`. Gives how many it did."""
    done, burst = 0, 1
    while done < most and not stopped() and (began := time.perf_counter()) < until:
        burst = math.ceil(min(burst, most - done))
        run(burst)
        done, now = done + burst, time.perf_counter()
        fitting = burst * min(BURST_SECONDS, until - now) / (now - began)
        burst = max(1, min(8 * burst, int(fitting)))
    return done
