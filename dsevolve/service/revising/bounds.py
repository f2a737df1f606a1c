"""When work ended that only a table says is done."""

from functools import cache

from dsevolve.service.advice import expected_operations
from dsevolve.service.moment import Moment
from dsevolve.service.plant.redrafting import Redraft


class Bounds:
    """For a shop at one of its moments, and a table that is as of `now`."""

    def __init__(self, moment: Moment, now: float) -> None:
        self._state, self._now = (state := moment.timeline.head), now
        planned = expected_operations(state, moment.outlook.end)
        self._planned = {(each.job, each.index): each.end for each in planned}
        self._last_open = cache(self._last_open_of)

    def _last_open_of(self, machine: str) -> float:
        run = self._state.simulation
        if machine not in run.machine_positions:
            return self._now
        hours = run.hours(run.machine_positions[machine])
        return float(hours.moment_of(hours.reading_at(self._now)))

    def latest(self, draft: Redraft) -> float:
        """The last moment at which a machine for a draft's last finished step was at work."""
        assert draft.done
        last_table = self._state.last_table
        known = max(draft.old.heard_of, last_table.time if last_table else 0.0)
        latest = max(map(self._last_open, draft.operations[draft.done - 1].times))
        return latest if latest > known else self._now  # Or else it was done out of hours.

    def likely(self, draft: Redraft) -> float:
        """When the plan had that step ending, if it can have been then. Its wait runs from there.

        The plan allows for the steps and waits before it, so this is never too soon to be possible.
        """
        assert draft.done
        origins = {new: old for old, new in draft.moved.items()}
        index = origins.get(last := draft.done - 1, None if last in draft.moved else last)
        planned = self._planned.get((draft.old.job.id, index or 0)) if index is not None else None
        return min(self.latest(draft), self._now if planned is None else planned)
