"""A scenario: a shop, its jobs and what will happen to them. The models validate themselves."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from sim.errors import shown, suggestion

MAX_OPERATIONS = 250_000
MAX_PAIRS = 2_000_000
MAX_MACHINES = 2_000
MAX_TIME = 1e15


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


Name = Annotated[
    str, Field(strict=True, min_length=1, max_length=200), BeforeValidator(_whole_number_as_text)
]
Time = Annotated[float, Field(strict=True, ge=0, le=MAX_TIME, allow_inf_nan=False)]
Period = tuple[Time, Time]
Changeover = Annotated[
    Annotated[Time, Tag("<number>")] | Annotated[dict[Name, dict[Name, Time]], Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict) else "<number>"),
]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Machine(_Part):
    """A machine, the periods when it is closed, and what a change of family costs on it."""

    id: Name
    closed: tuple[Period, ...] = ()
    family: Name | None = None
    changeover: Changeover = 0.0

    @model_validator(mode="after")
    def _periods_run_forwards(self) -> Self:
        for start, end in self.closed:
            if end < start:
                raise ValueError(
                    f"the closed period [{start:g}, {end:g}] ends before it starts. "
                    "Write [start, end]."
                )
        return self


class Operation(_Part):
    """One step of a job: its planned time on each eligible machine, and what it really takes."""

    times: dict[Name, Time]
    actual: dict[Name, Time] = Field(default_factory=dict)
    family: Name | None = None

    @model_validator(mode="after")
    def _has_a_machine(self) -> Self:
        if not self.times:
            raise ValueError(
                'the operation has no machine. Give "times" at least one, as in {"lathe": 5}.'
            )
        for machine in self.actual:
            if machine not in self.times:
                raise ValueError(
                    f'"actual" names machine {shown(machine)}, which is not in "times". '
                    "Add it there or remove it."
                )
        return self


class Job(_Part):
    """Operations that run in order. The scheduler learns of the job at `arrival`."""

    id: Name
    arrival: Time = 0.0
    not_before: Time = 0.0
    due: Time | None = None
    cancelled: Time | None = None
    operations: tuple[Operation, ...] = ()


class Breakdown(_Part):
    """A stop that the scheduler learns of at `start`, when it is told `expected_end`."""

    machine: Name
    start: Time
    end: Time
    expected_end: Time | None = None

    @property
    def announced_end(self) -> float:
        """When the scheduler expects the repair."""
        return self.end if self.expected_end is None else self.expected_end

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        for name, end in (("end", self.end), ("expected_end", self.announced_end)):
            if end < self.start:
                raise ValueError(
                    f'"{name}" ({end:g}) is before "start" ({self.start:g}). '
                    "Give a moment, not a duration."
                )
        return self


class Scenario(_Part):
    """Everything that a simulation needs, the future included."""

    format: Literal["dsevolve.scenario/1"] = "dsevolve.scenario/1"
    name: Name = "scenario"
    machines: tuple[Machine, ...]
    jobs: tuple[Job, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()

    @property
    def operation_count(self) -> int:
        """Operations in all jobs."""
        return sum(len(job.operations) for job in self.jobs)

    @property
    def order_count(self) -> int:
        """Moments after time 0 at which jobs arrive."""
        return len({job.arrival for job in self.jobs} - {0})

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        """Count before validating, so that an oversized file is refused at once."""
        jobs = _items(data, "jobs")
        operations = [operation for job in jobs for operation in _items(job, "operations")]
        for what, count, limit in (
            ("machines", len(_items(data, "machines")), MAX_MACHINES),
            ("jobs", len(jobs), MAX_OPERATIONS),
            ("operations", len(operations), MAX_OPERATIONS),
            ("machine choices", sum(len(_items(op, "times")) for op in operations), MAX_PAIRS),
        ):
            if count > limit:
                raise ValueError(
                    f"{count:,} {what} is past the limit of {limit:,}. Split the shop."
                )
        return data

    @model_validator(mode="after")
    def _ids_resolve(self) -> Self:
        if not self.machines:
            raise ValueError('"machines" is empty. List at least one, as in {"id": "lathe"}.')
        _refuse_repeats("machine", (machine.id for machine in self.machines))
        _refuse_repeats("job", (job.id for job in self.jobs))
        known = {machine.id for machine in self.machines}
        for job in self.jobs:
            for index, operation in enumerate(job.operations):
                if not known.issuperset(operation.times):
                    place = f"job {shown(job.id)}, operation {index}"
                    raise _unknown_machine(place, min(operation.times.keys() - known), known)
        for index, breakdown in enumerate(self.breakdowns):
            if breakdown.machine not in known:
                raise _unknown_machine(f"breakdown {index}", breakdown.machine, known)
        return self


def _items(part: object, field: str) -> Any:
    """A collection inside unvalidated data, or an empty one if it is not there."""
    found = part.get(field) if isinstance(part, dict) else getattr(part, field, None)
    return found if isinstance(found, list | tuple | dict) else ()


def _refuse_repeats(kind: str, ids: Iterable[str]) -> None:
    for name, count in Counter(ids).items():
        if count > 1:
            raise ValueError(f"the {kind} id {shown(name)} is repeated. Give each {kind} its own.")


def _unknown_machine(place: str, machine: str, known: set[str]) -> ValueError:
    fix = suggestion(machine, sorted(known)) or ' Add it to "machines".'
    return ValueError(f"{place} names an unknown machine, {shown(machine)}.{fix}")
