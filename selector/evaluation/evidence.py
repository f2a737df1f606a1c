"""Whether one policy beats another beyond noise."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from selector.evaluation.comparison import Result


class Evidence(BaseModel):
    """The challenger's mean gain, in percent of each scenario's scale, with its 95% interval."""

    scenarios: int
    gain: float
    low: float
    high: float

    @property
    def better(self) -> bool:
        """The whole interval is above zero."""
        return self.low > 0

    def __str__(self) -> str:
        return (
            f"a gain of {self.gain:+.3f}% (95% interval {self.low:+.3f} to {self.high:+.3f}) "
            f"over {self.scenarios} validation scenarios"
        )


def paired(results: Iterable[Result], challenger: str, holder: str) -> Evidence:
    """Compare two methods scenario by scenario, with Student's t. It needs two or more."""
    from scipy.special import stdtrit

    results = list(results)
    theirs, ours = ([r for r in results if r.method == name] for name in (holder, challenger))
    gains = np.array([100 * (a.cost - b.cost) / a.scale for a, b in zip(theirs, ours, strict=True)])
    mean = float(gains.mean())
    margin = float(stdtrit(len(gains) - 1, 0.975) * gains.std(ddof=1) / len(gains) ** 0.5)
    return Evidence(scenarios=len(gains), gain=mean, low=mean - margin, high=mean + margin)


def percent_below(
    ours: NDArray[np.float64], theirs: NDArray[np.float64]
) -> tuple[float, float, float]:
    """By what percent one sum of costs is below another, and the ends of its paired 95% interval.

    Unlike `paired`, it lets each scenario count by its size. The interval is the delta method's.
    """
    from scipy.special import stdtrit

    ratio, count = float(ours.sum() / theirs.sum()), len(ours)
    error = float((ours - ratio * theirs).std(ddof=1) / count**0.5 / theirs.mean())
    below, margin = 100 * (1 - ratio), 100 * error * float(stdtrit(count - 1, 0.975))
    return below, below - margin, below + margin
