"""What is known of a plant, and which part of that a build may learn from."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from sim.generation.restocking import with_enough
from sim.model.clock import SECONDS
from sim.model.scenario import Job, Scenario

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
    """

    model_config = ConfigDict(frozen=True)

    scenario: Scenario
    ends: dict[str, float] | None = None
    now: float = 0.0

    @classmethod
    def of(
        cls, history: Scenario, ends: Mapping[str, float] | None = None, now: float = 0.0
    ) -> Self:
        """The recent part of a history."""
        since = _remembered_from(history, KEPT)
        ids = {job.id for job in history.jobs if job.arrival >= since}
        jobs = tuple(
            job.model_copy(update={"after": tuple(name for name in job.after if name in ids)})
            for job in history.jobs
            if job.id in ids
        )
        recent = history.model_copy(update={"jobs": jobs, "patience": history.patience_in_force})
        known = None if ends is None else {job: end for job, end in ends.items() if job in ids}
        now = max([now, *(job.arrival for job in jobs)])
        return cls(scenario=with_enough(recent), ends=known, now=now)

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
        """The orders and breakdowns up to a time, with actual times that hold on any machine."""
        whole = self.scenario
        jobs = [job for job in whole.jobs if job.arrival <= time]
        breakdowns = tuple(each for each in whole.breakdowns if each.start <= time)
        changes = {
            "jobs": _straying_anywhere(jobs, self.ends is not None),
            "breakdowns": breakdowns,
        }
        return whole.model_copy(update=changes)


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
