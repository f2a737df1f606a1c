"""A live shop's plan as it was at each revision, beside what then happened."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field

from rules_store.journal import Baseline
from rules_store.shipments import Shipment
from sim.model.scenario import Scenario
from sim.model.schedule import ScheduledOperation


class PlannedStep(NamedTuple):
    """A row of a baseline's body. `step` is what the plant calls it."""

    job: str
    index: int  # type: ignore[assignment]
    step: str | None
    machine: str
    start: float
    end: float


class StepOutcome(BaseModel):
    """The actual figures are null unless the floor has reported the step finished."""

    index: int
    step: str | None
    planned_machine: str
    planned_start: float
    planned_end: float
    actual_machine: str | None = None
    actual_start: float | None = None
    actual_end: float | None = None


class JobOutcome(BaseModel):
    """A job that was open, with the steps that it had left."""

    job: str
    due: float | None = Field(description="As it was then.")
    planned_end: float
    actual_end: float | None = Field(description="As its shipment has it. Null while it is open.")
    steps: list[StepOutcome]


def body_of(steps: Iterable[PlannedStep], dues: dict[str, float]) -> str:
    """A baseline's, from the unfinished work by job and index."""
    return json.dumps({"steps": list(steps), "dues": dues})


class Actuals:
    """What has happened in a shop, as `whole_record` gives it."""

    def __init__(
        self, shop: Scenario, finished: Sequence[ScheduledOperation], ended: Sequence[Shipment]
    ) -> None:
        jobs = {job.id: job for job in shop.jobs}
        self._ends = {each.job: each.end for each in ended}
        # A step goes by its name where it has one, since a later change may shift its index.
        self._work = {
            (each.job, key): each
            for each in finished
            for key in (each.index, jobs[each.job].operations[each.index].step)
        }

    def against(self, baseline: Baseline) -> Iterator[JobOutcome]:
        """Each job of a baseline."""
        stored, steps = json.loads(baseline.body), dict[str, list[StepOutcome]]()
        for planned in map(PlannedStep._make, stored["steps"]):
            real = self._work.get((planned.job, planned.step or planned.index))
            is_later = real is not None and real.end >= baseline.time
            steps.setdefault(planned.job, []).append(
                StepOutcome(
                    index=planned.index,
                    step=planned.step,
                    **{f"planned_{name}": getattr(planned, name) for name in _FIGURES},
                    **{f"actual_{name}": getattr(real, name) for name in _FIGURES if is_later},
                )
            )
        for job, own in steps.items():
            yield JobOutcome(
                job=job,
                due=stored["dues"].get(job),
                planned_end=own[-1].planned_end,
                actual_end=self._ends.get(job),
                steps=own,
            )


_FIGURES = "machine", "start", "end"
