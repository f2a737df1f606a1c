"""What is known of a plant, and which part of that a build may learn from."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from sim.generation.restocking import left_at, taken_by, with_enough
from sim.model.clock import SECONDS
from sim.model.scenario import Job, Scenario
from sim.model.schedule import ScheduledOperation

# A twin remembers the orders of so many days, or without a clock so many jobs.
MEMORY_DAYS, MEMORY_JOBS = 91, 2000
# A record keeps this much more, in which a replay fills the shop.
KEPT = 1.3
# The last third of a history is held out for the gate, but at most so many days.
HELD_OUT_SHARE, MOST_HELD_OUT_DAYS = 1 / 3, 14
# A history of fewer orders is all learned from.
FEWEST_TO_HOLD_OUT = 30


def is_plant(shop: Scenario) -> bool:
    """Whether a shop tells how its orders come or when they are wanted, as no benchmark does."""
    return bool(shop.operation_count and (shop.clock or shop.has_due_dates))


class PlantRecord(BaseModel):
    """An order book, and the orders, actual times and breakdowns that followed it.

    Attributes:
        ends: when each finished job really ended. Only a live shop has them.
        now: the time up to which those are known.
        timed_later: of a job that came before the cut, the first step that ended after it.
    """

    model_config = ConfigDict(frozen=True)

    scenario: Scenario
    ends: dict[str, float] | None = None
    now: float = 0.0
    timed_later: dict[str, int] = {}

    @classmethod
    def of(
        cls,
        history: Scenario,
        ends: Mapping[str, float] | None = None,
        now: float = 0.0,
        finished: Iterable[ScheduledOperation] = (),
    ) -> Self:
        """The recent part of a history, without the jobs' `details`.

        Args:
            finished: the work that a live shop's floor has reported.
        """
        recent = _recent(history)
        arrivals = {job.id: job.arrival for job in recent.jobs}
        known = None if ends is None else {job: ends[job] for job in arrivals if job in ends}
        record = cls(scenario=recent, ends=known, now=max(now, *arrivals.values()))
        cut, later = record.cut, dict[str, int]()
        for step in finished if cut < record.last_order else ():
            if arrivals.get(step.job, np.inf) <= cut < step.end:
                later[step.job] = min(step.index, later.get(step.job, step.index))
        return record.model_copy(update={"timed_later": later})

    @property
    def since(self) -> float:
        """The arrival of the first order that the twin remembers."""
        return _remembered_from(self.scenario, 1.0)

    @property
    def last_order(self) -> float:
        """When it came."""
        return max(job.arrival for job in self.scenario.jobs)

    @property
    def cut(self) -> float:
        """The time after which nothing is learned from."""
        since, last = self.since, self.last_order
        if sum(job.arrival > since for job in self.scenario.jobs) < FEWEST_TO_HOLD_OUT:
            return last
        most = MOST_HELD_OUT_DAYS * (self.day or np.inf)
        return last - min(HELD_OUT_SHARE * (last - since), most)

    @property
    def day(self) -> float | None:
        """The length of one, if the plant has a clock."""
        return _day(self.scenario)

    def until(self, time: float) -> Scenario:
        """The orders and breakdowns up to a time, and enough material for those orders.

        Actual times hold on any machine. Up to the cut, none is known that was taken after it.
        """
        whole, unknown = self.scenario, self.timed_later if time <= self.cut else {}
        jobs = [
            _untimed(job, unknown[job.id]) if job.id in unknown else job
            for job in whole.jobs
            if job.arrival <= time
        ]
        breakdowns = tuple(each for each in whole.breakdowns if each.start <= time)
        changes = {
            "jobs": _straying_anywhere(jobs, self.ends is not None),
            "breakdowns": breakdowns,
        }
        return with_enough(whole.model_copy(update=changes))


def _recent(history: Scenario) -> Scenario:
    """The jobs that are kept, and the materials that the others have left."""
    since = _remembered_from(history, KEPT)
    kept = _as_one_book([job for job in history.jobs if job.arrival >= since])
    ids = {job.id for job in kept}
    jobs = tuple(
        job.model_copy(update={"after": tuple(n for n in job.after if n in ids), "details": {}})
        for job in kept
    )
    gone = (job for job in history.jobs if job.id not in ids and job.cancelled is None)
    taken = taken_by(step for job in gone for step in job.remaining)
    materials = tuple(left_at(0, each, taken[each.id]) for each in history.materials)
    changes = {"jobs": jobs, "materials": materials, "patience": history.patience_in_force}
    return history.model_copy(update=changes)


def _as_one_book(jobs: Sequence[Job]) -> Sequence[Job]:
    """Orders that all came in less than a step's time were a book being entered, and no stream."""
    first, last = (pick(job.arrival for job in jobs) for pick in (min, max))
    if last - first >= fmean([step.mean_time for job in jobs for step in job.operations] or [0]):
        return jobs
    return [job.model_copy(update={"arrival": first}) for job in jobs]


def _untimed(job: Job, first: int) -> Job:
    """Without the actual times of a step, and of those that follow it."""
    later = (step.model_copy(update={"actual": {}}) for step in job.operations[first:])
    running = job.running
    if running and first <= job.done:
        running = running.model_copy(update={"actual": None})
    operations = (*job.operations[:first], *later)
    return job.model_copy(update={"operations": operations, "running": running})


def _day(scenario: Scenario) -> float | None:
    return SECONDS["days"] / SECONDS[scenario.clock.unit] if scenario.clock else None


def _remembered_from(scenario: Scenario, share: float) -> float:
    arrivals = sorted(job.arrival for job in scenario.jobs)
    if day := _day(scenario):
        return next(each for each in arrivals if each >= arrivals[-1] - share * MEMORY_DAYS * day)
    return arrivals[max(0, len(arrivals) - round(share * MEMORY_JOBS))]


def _straying_anywhere(jobs: list[Job], is_live: bool) -> tuple[Job, ...]:
    """A floor shows a step's time on one machine, and it would have strayed as much on another.

    Work that a live shop has not reported strays as some other work did.
    """
    if not is_live:
        return tuple(jobs)
    steps = [operation for job in jobs for operation in job.operations]
    seen = {
        id(step): time / step.times[machine]
        for step in steps
        for machine, time in step.actual.items()
        if step.times[machine]
    }
    others = iter(np.random.default_rng(0).choice([*seen.values()] or [1.0], len(steps)).tolist())

    def straying(job: Job) -> Job:
        operations = tuple(
            step.model_copy(update={"actual": {m: ratio * t for m, t in step.times.items()}})
            for step in job.operations
            for ratio in [seen.get(id(step), next(others))]
        )
        return job.model_copy(update={"operations": operations})

    return tuple(map(straying, jobs))
