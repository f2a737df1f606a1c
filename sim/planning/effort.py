"""How much a search may do: an amount of work, or the time until a deadline.

Work is counted in what it would take one core of an ordinary machine, in seconds. Searches estimate
that from their steps, and never from a clock, so the same effort gives the same plan anywhere.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from numbers import Real
from typing import TypeVar

from sim.errors import InputError, shown
from sim.native.threads import available_cores, on_threads

MAX_BUDGET = 3600
# Counted work is shared among this many lanes, however many cores there are to run them.
COUNTED_LANES = 2
# Compiled steps cannot watch an effort, so they are given about this much work at a time.
BURST_SECONDS = 0.005

Result = TypeVar("Result")


class Effort:
    """So many seconds of work in each of several lanes, which run side by side.

    Args:
        by_the_clock: the seconds are real ones from now, and there is a lane for each core.

    Examples:
        >>> effort = Effort(1.0)
        >>> half = effort.part(0.5)
        >>> half.spend(0.25)
        >>> half.left, effort.left
        (0.25, 0.75)
    """

    def __init__(self, seconds: float, *, by_the_clock: bool = False) -> None:
        self.seconds, self.by_the_clock = seconds, by_the_clock
        self.lanes = available_cores() if by_the_clock else COUNTED_LANES
        self._began, self._counted = time.perf_counter(), 0.0
        self._whole: Effort | None = None
        self._interrupted = threading.Event()

    @property
    def spent(self) -> float:
        """The seconds that have been used."""
        return time.perf_counter() - self._began if self.by_the_clock else self._counted

    @property
    def left(self) -> float:
        """The seconds that remain, or 0."""
        return 0.0 if self._interrupted.is_set() else max(0.0, self.seconds - self.spent)

    def spend(self, seconds: float) -> None:
        """Count some work. The clock needs no telling."""
        self._counted += seconds
        if self._whole:
            self._whole.spend(seconds)

    def part(self, share: float) -> "Effort":
        """A share of what is left. What it spends is spent here too."""
        part = Effort(share * self.left, by_the_clock=self.by_the_clock)
        part._whole, part._interrupted = self, self._interrupted
        return part

    def side_by_side(self, jobs: Sequence[Callable[["Effort"], Result]]) -> list[Result]:
        """Do some jobs, each with an equal part of its lane. The busiest lane's work is spent."""
        lanes = [self.part(1.0) for _ in range(min(self.lanes, len(jobs)))]
        waiting, results = deque(enumerate(lanes)), dict[int, Result]()

        def work() -> None:
            while waiting:
                try:
                    first, lane = waiting.popleft()
                except IndexError:
                    return
                own, lane._whole = range(first, len(jobs), len(lanes)), None
                try:
                    for done, index in enumerate(own):
                        results[index] = jobs[index](lane.part(1 / (len(own) - done)))
                except BaseException:  # Such as Ctrl-C, which must end the other lanes too.
                    self._interrupted.set()
                    raise

        on_threads(work, min(len(lanes), available_cores()), stop=waiting.clear)
        self.spend(max((lane.spent for lane in lanes), default=0.0))
        return [results[index] for index in range(len(jobs))]


def checked_budget(budget: object) -> float:
    """The seconds of a budget. Raises `InputError` for what is none."""
    is_number = isinstance(budget, Real) and not isinstance(budget, bool)
    if not is_number or not 0 <= budget <= MAX_BUDGET:  # type: ignore[operator]
        raise InputError(f"budget is {shown(budget)}. Give seconds, from 0 to {MAX_BUDGET}.")
    return float(budget)  # type: ignore[arg-type]
