"""A schedule: where and when each operation ran, and which rule was in force."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from sim.model.types import Name

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class _Part(BaseModel):
    # Schedules come from other tools too, so fields that we do not know are passed over.
    model_config = ConfigDict(frozen=True, extra="ignore")


class ScheduledOperation(_Part):
    """`index` counts from 0 in the job. `start` includes the changeover and `end` the pauses."""

    job: Name
    index: Annotated[int, Field(strict=True)]
    machine: Name
    start: Number
    end: Number


class Decision(_Part):
    """The choice of a rule at an event, and the milliseconds that choosing took.

    With `searched`, a plan that was improved from the rule's is followed in its place.
    """

    time: Number
    event: str
    rule: str
    ms: Number = 0.0
    searched: bool = False


class Schedule(_Part):
    """`rules` gives the text of each rule that `decisions` names.

    `late_jobs` and `total_lateness` are None unless some job has a due date.
    """

    name: str = "schedule"
    makespan: Number
    lower_bound: Number | None = None
    late_jobs: list[Name] | None = None
    total_lateness: Number | None = None
    operations: list[ScheduledOperation]
    decisions: list[Decision] = Field(default_factory=list)
    rules: dict[str, str] = Field(default_factory=dict)
