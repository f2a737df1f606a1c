"""What operations need and wait for, as more columns of a plan's tables."""

from collections import defaultdict
from collections.abc import Callable

from sim.analysis.holds import pool_holds
from sim.analysis.metrics import Line
from sim.formats.spreadsheets import Cell
from sim.model.scenario import Job, Scenario
from sim.model.schedule import Schedule
from sim.plot.waiting import handovers

# A cell of a workbook holds 32,767 characters, and a name has up to 200.
_MOST_NAMED = 150


class ConstraintColumns:
    """The columns "needs", "after", "ready" and "wait", each only if the scenario has a use for it.

    Args:
        moment: gives the cell for a time.

    Attributes:
        holds: each pool's, in order of start.
    """

    def __init__(
        self, scenario: Scenario, schedule: Schedule, moment: Callable[[float | None], Cell]
    ) -> None:
        self.holds, self._moment = pool_holds(scenario, schedule.operations), moment
        has_links = any(job.after for job in scenario.jobs)
        has_waits = any(each.wait for job in scenario.jobs for each in job.operations)
        self._used = bool(self.holds), has_links, has_links or has_waits, has_waits
        names = zip(("needs", "after", "ready", "wait"), self._used, strict=True)
        self.headers = [name for name, used in names if used]
        self._needs: dict[tuple[str, int], list[str]] = defaultdict(list)
        for pool, holds in self.holds.items():
            for hold in holds:
                self._needs[hold.job, hold.index].append(pool)
        self._ready: dict[tuple[str, int], float] = {}
        for _, ready, entry in (
            handovers(scenario.jobs, schedule.operations) if self.headers else ()
        ):
            key = entry.job, entry.index
            self._ready[key] = max(ready, self._ready.get(key, ready))

    def cells(self, line: Line) -> list[Cell]:
        """An operation's cell under each of the `headers`."""
        if not self.headers:
            return []
        key = line.entry.job, line.entry.index
        cells: list[Cell] = [
            ", ".join(self._needs.get(key, ())) or None,
            None if line.entry.index else leaders_cell(line.job),
            self._moment(self._ready.get(key)),
            line.operation.wait or None,
        ]
        return [cell for cell, used in zip(cells, self._used, strict=True) if used]


def leaders_cell(job: Job) -> Cell:
    """The jobs that one comes after."""
    more = len(job.after) - _MOST_NAMED
    return ", ".join(job.after[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0) or None
