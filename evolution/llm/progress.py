"""Telling the log how a round of calls is going."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable

SECONDS_BETWEEN_LINES = 10.0

_log = logging.getLogger(__name__)


def in_words(seconds: float) -> str:
    """A rough length of time, such as "40 s", "12 min" or "3.5 h"."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


class Progress:
    """Logs a line every few seconds while replies come, and one at the last.

    Args:
        title: what the calls ask for.
        calls: how many this round has.
        later: about how many the search will make after this round.
    """

    def __init__(
        self, title: str, calls: int, later: int = 0, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._title, self._calls, self._later, self._clock = title, calls, later, clock
        self._began = self._last_line = clock()
        self._stored = 0
        self._outcomes: Counter[str] = Counter()
        self._lock = threading.Lock()

    def found_stored(self, calls: int) -> None:
        """Count calls that need not be made. They say nothing of the model's speed."""
        self._stored += calls

    def made(self, outcome: str) -> None:
        """Count a call that has just returned. Any thread may do so."""
        with self._lock:
            self._outcomes[outcome] += 1
            now, made = self._clock(), self._outcomes.total()
            left = self._calls - self._stored - made
            if left > 0 and now - self._last_line < SECONDS_BETWEEN_LINES:
                return
            self._last_line, pace = now, (now - self._began) / made
            line = f"{self._title}: {self._stored + made} of {self._calls} calls done"
            if "advice" not in self._outcomes:
                line += f", {self._outcomes['valid'] / made:.0%} valid"
            this_round, in_all = in_words(left * pace), in_words((left + self._later) * pace)
            if left > 0:
                line += f", about {this_round} left in this round"
                line += f" and {in_all} in all" if self._later else ""
            elif self._later:
                line += f", about {in_all} left in all"
            _log.info("%s", line)
