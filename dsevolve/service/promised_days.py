"""The days that an order can be promised for, and finding the earliest that will do."""

import math
from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import TypeVar

from sim.kernel.office_hours import OfficeHours
from sim.model.clock import Clock
from sim.model.patience import DEFAULT_DAYS

Found = TypeVar("Found")
# About four years of working days.
MOST_DAYS = 1_000


class Days:
    """The working days from some time on, counted from 0.

    Without a clock, a day is as long as it is in the default patience.
    """

    def __init__(
        self, hours: OfficeHours, clock: Clock | None, now: float, patience: float
    ) -> None:
        self._hours, self._clock, self._ends = hours, clock, [now]
        self._length = patience / DEFAULT_DAYS if patience < math.inf else 1.0

    def end_of(self, day: int) -> float:
        """The midnight that ends one."""
        while len(self._ends) < day + 2:
            self._ends.append(self._following(self._ends[-1]))
        return self._ends[day + 1]

    def day_of(self, moment: float) -> int:
        """The first that has not ended before a moment."""
        return next((day for day in range(MOST_DAYS) if self.end_of(day) >= moment), MOST_DAYS)

    def _following(self, after: float) -> float:
        if (clock := self._clock) is None:
            return after + self._length
        at_work = self._hours.moment_of(self._hours.reading_at(after) + 1e-6)
        tomorrow = clock.moment_of(float(at_work)).date() + timedelta(days=1)
        midnight = datetime.combine(tomorrow, time(), clock.zone if clock.timezone else None)
        return clock.time_of(midnight)


def earliest(first: int, on_day: Callable[[int], Found | None]) -> tuple[int, Found | None]:
    """The first day from some day on that gives anything, and what it gives.

    The days are tried at growing steps, and the last step is then halved.
    """
    failed, day, step = first - 1, first, 1
    while (found := on_day(day)) is None:
        if day >= MOST_DAYS:
            return first, None
        failed, day, step = day, min(MOST_DAYS, day + step), max(step, day - first + 1)
    while day - failed > 1:
        middle = (failed + day) // 2
        if (sooner := on_day(middle)) is None:
            failed = middle
        else:
            day, found = middle, sooner
    return day, found
