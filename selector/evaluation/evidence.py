"""Whether one policy beats another beyond noise."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from selector.evaluation.comparison import Result


class Evidence(BaseModel):
    """The challenger's mean gain, in percent of each scenario's scale, with its 95% interval.

    For a plant the scenarios are runs of its twin, and the gain is in percent of the other
    release's cost. Only a plant's evidence has the optional fields.

    Attributes:
        days: the length of each twin run, in elapsed days. None without a clock.
        late: the mean number of late orders in a twin run under the challenger.
        late_before: the same under the release that it met.
        real_days: the real days that were replayed, which training did not see.
        real_gain: the percent by which the challenger's cost on them is lower. None if there were
            none.
        real_late: the late orders on them under the challenger.
        real_late_before: the same under the release that it met.
    """

    scenarios: int
    gain: float
    low: float
    high: float
    days: float | None = None
    late: float | None = None
    late_before: float | None = None
    real_days: float | None = None
    real_gain: float | None = None
    real_late: float | None = None
    real_late_before: float | None = None

    @property
    def better(self) -> bool:
        """The whole interval is above zero, and it is no worse on the real days."""
        return self.low > 0 and (self.real_gain is None or self.real_gain >= 0)

    def __str__(self) -> str:
        of_plant = self.late is not None or self.days is not None
        real = "" if self.real_gain is None else f", and of {self.real_gain:+.3f}% on real days"
        return (
            f"a gain of {self.gain:+.3f}% (95% interval {self.low:+.3f} to {self.high:+.3f}) over "
            f"{self.scenarios} {'runs of the twin' if of_plant else 'validation scenarios'}{real}"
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
