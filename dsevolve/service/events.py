"""The events that a live shop reports, and the service's replies."""

import math
import re
from datetime import datetime
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from dsevolve.service.messages import WithNotes
from dsevolve.service.refusals import Invalid
from rules_store.job_changes import FIELDS
from sim.errors import InputError, shown, suggestion
from sim.formats.documents import validated
from sim.model.clock import Clock
from sim.model.fields import Due, NamedObjective, Weight
from sim.model.objective import ObjectiveName
from sim.model.patience import Patience
from sim.model.scenario import Job, Running
from sim.model.types import MAX_TIME, Name, Part, Time

MAX_TOP_K, MAX_BUDGET = 400, 60
# The `event` of a decision that a change of objective brought about.
NEW_OBJECTIVE = "objective"
Index = Annotated[int, Field(strict=True, ge=0, description="Counts from 0 within the job.")]
Rank = Annotated[float, Field(strict=True, allow_inf_nan=False)]


# The default of a field that may be left out. No request can give it, since times are finite.
UNCHANGED = math.inf


def _without_default(schema: dict[str, Any]) -> None:
    schema.pop("default", None)


class _Event(Part):
    id: Name = Field(description="Unique in the shop. An id sent again gets the first reply.")
    time: Time = Field(description="In the shop's unit; or, if it has a clock, an ISO 8601 moment.")


class Order(_Event):
    """New jobs. A rule is picked."""

    type: Literal["order"]
    jobs: tuple[Job, ...] = Field(min_length=1)
    ranks: tuple[Rank, ...] | None = Field(
        default=None,
        description="Each job's place in the list that settles ties. The opening jobs have 0, 1, "
        "2, ..., and by default new jobs go last.",
    )

    @model_validator(mode="after")
    def _has_a_rank_for_each_job(self) -> Self:
        if self.ranks is not None and len(self.ranks) != len(self.jobs):
            raise ValueError('"ranks" must have one number for each job.')
        return self


class MachineDown(_Event):
    """A breakdown, which pauses the machine's work. A rule is picked."""

    type: Literal["machine_down"]
    machine: Name
    expected_end: Time | None = Field(default=None, description="By default, an estimate.")
    revised: bool = Field(
        default=False, description="Only a new expected end for a machine that is down."
    )

    @model_validator(mode="after")
    def _ends_later(self) -> Self:
        if self.expected_end is not None and self.expected_end < self.time and not self.revised:
            raise Invalid("repair_before_breakdown")
        return self


class MachineUp(_Event):
    """A repair."""

    type: Literal["machine_up"]
    machine: Name


class Started(_Event):
    """An operation has started, with its changeover and setup, whether advised or not."""

    type: Literal["started"]
    job: Name
    index: Index
    machine: Name


class Finished(_Event):
    """An operation has ended."""

    type: Literal["finished"]
    job: Name
    index: Index
    machine: Name | None = None


class Cancel(_Event):
    """None of the job's operations starts from now on. A running one finishes.

    The jobs that come after it are cancelled too.
    """

    type: Literal["cancel"]
    job: Name


class Tick(_Event):
    """Time has passed. Send one at a reply's `next_tick`."""

    type: Literal["tick"]


class JobChange(_Event):
    """A change to a job that is not over. A rule is picked."""

    job: Name
    # The service fills this in, so that the stored event holds all that is needed to apply it.
    ordered_as: SkipJsonSchema[Job | None] = None


class Update(JobChange):
    """New terms for a job. A field that is left out stays as it is. A rule is picked."""

    type: Literal["update"]
    due: Due | None = Field(
        default=UNCHANGED,
        json_schema_extra=_without_default,
        description="With null, it has no due date.",
    )
    weight: Weight = Field(default=UNCHANGED, json_schema_extra=_without_default)
    not_before: Time = Field(
        default=UNCHANGED,
        json_schema_extra=_without_default,
        description="Only for a job that has not started.",
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_fields_set & {*FIELDS}:
            raise ValueError('it changes nothing. Give "due", "weight" or "not_before".')
        return self


class Pin(JobChange):
    """Keep an operation that has not started to one of its machines. A rule is picked."""

    type: Literal["pin"]
    index: Index
    machine: Name


class Unpin(JobChange):
    """Give a pinned operation all its machines again. A rule is picked."""

    type: Literal["unpin"]
    index: Index


class CalendarChange(_Event):
    """A period of a machine, or of a pool. It outranks what was said of that time before."""

    machine: Name = Field(description="A machine, or a pool.")
    start: Time
    end: Time

    @model_validator(mode="after")
    def _lies_ahead(self) -> Self:
        if self.end <= max(self.start, self.time):
            raise Invalid("period_over")
        return self


class Close(CalendarChange):
    """Planned maintenance, or other time off. A rule is picked."""

    type: Literal["close"]


class Open(CalendarChange):
    """Overtime. A rule is picked."""

    type: Literal["open"]


class Undo(_Event):
    """Take back an earlier event, as if it had not happened. Its own time counts for nothing."""

    type: Literal["undo"]
    time: Time = 0.0
    event: Name = Field(description="The id of that event.")


class Revision(_Event):
    """A revised table was applied. Its changes follow as events with the same id."""

    type: Literal["revision"]


class Amend(_Event):
    """What a revised table changes of a job beyond an `Update`: its steps, progress or links."""

    type: Literal["amend"]
    job: Name
    to: Job  # Without progress, which a job that arrives after time 0 cannot hold.
    done: int = 0
    running: Running | None = None
    # Whether the progress or the links are new, so that the job must enter the simulation again.
    afresh: bool = False
    # If a late report makes more operations than this have started, it contradicts the table.
    most_started: int
    # The new index of each unstarted operation whose index changes, or None if it is gone.
    moved: dict[int, int | None] = Field(default_factory=dict)
    relinked: tuple[Name, ...] = ()  # The jobs that have joined or left its `after`.


Event = (
    Order | MachineDown | MachineUp | Started | Finished | Cancel | Tick
    | Update | Pin | Unpin | Close | Open | Undo | Revision | Amend
)  # fmt: skip
STORED_TYPES: dict[str, type[Event]] = {
    get_args(model.model_fields["type"].annotation)[0]: model for model in get_args(Event)
}
# Those that a client can send.
TYPES = {name: model for name, model in STORED_TYPES.items() if model not in (Revision, Amend)}


def parse_event(data: Any, clock: Clock | None) -> Event:
    """An event from parsed JSON, with any moments in it as the shop's time."""
    kind = data.get("type") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in TYPES:
        fix = suggestion(str(kind), TYPES) or f" The types are {', '.join(TYPES)}."
        raise InputError(
            f'event: it must be an object whose "type" is known, not {shown(kind)}.{fix}'
        )
    for field in ("time", "expected_end", "due", "not_before", "start", "end"):
        if clock and isinstance(text := data.get(field), str):
            try:
                data[field] = clock.time_of(datetime.fromisoformat(text))
            except (ValueError, OverflowError) as error:
                raise InputError(f"event, {field}: {shown(text)} is no moment. {error}") from None
    event: Event = validated(TYPES[kind], data, "event")
    return event


def parse_time(text: str, clock: Clock | None, what: str) -> float:
    """A time that is given as text: a number in the shop's unit, or a moment on its clock."""
    try:
        time = float(text)
    except ValueError:
        if not clock:
            raise InputError(
                f"{what}: {shown(text)} is not a number, and the shop has no clock."
            ) from None
        try:
            # The plus of an offset arrives as a space, unless the client has escaped it.
            written = re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text)
            time = clock.time_of(datetime.fromisoformat(written))
        except (ValueError, OverflowError) as error:
            raise InputError(f"{what}: {shown(text)} is no moment. {error}") from None
    if not 0 <= time <= MAX_TIME:
        raise InputError(f"{what}: {shown(text)} is before the shop's start, or past the limit.")
    return time


class Settings(Part):
    """How a shop decides. A field that is left out stays as it is."""

    top_k: Annotated[int, Field(strict=True, ge=1, le=MAX_TOP_K)] | None = Field(
        default=None, description="Decide as the paper does, with so many rules. Null ends that."
    )
    budget: float = Field(default=0, strict=True, ge=0, le=MAX_BUDGET)
    objective: NamedObjective | None = Field(
        default=None, description="What to minimise. A change picks a rule at once."
    )
    patience: Patience | Annotated[str, Field(strict=True)] | None = Field(
        default=None,
        description="For `on_time`, the lateness that is as bad as one more late order: a number "
        'in the shop\'s unit, or text such as "7 days". A change picks a rule at once.',
    )


class Candidate(BaseModel):
    """A rule. `makespan` and `cost` are what the look-ahead expected of it, if there was one."""

    rule: str
    text: str
    idea: str
    makespan: float | None = None
    cost: float | None = None


class Decision(Candidate):
    """The choice of a rule, the rules ranked after it, and the milliseconds that choosing took."""

    time: float
    event: str
    release: str | None
    runners_up: list[Candidate]
    ms: float
    searched: bool = Field(
        default=False, description="A plan that was improved from the rule's is followed instead."
    )
    objective: ObjectiveName
    patience: float | None = Field(
        default=None,
        exclude_if=lambda value: value is None,
        description="The shop's, once it has been changed.",
    )


class Start(BaseModel):
    """An operation, and the machine to start it on."""

    job: str
    index: int
    machine: str


class _NextMoves(BaseModel):
    """What a reply begins with. Pydantic puts the fields of the last base first."""

    time: float = Field(description="The shop's time, which is that of its latest event.")
    start_now: list[Start]
    makespan: float = Field(description="When all known work is expected to end.")
    next_tick: float | None = Field(
        description="When a machine or a pool next opens, a job is released, or a wait or a "
        "pool's setup ends. Send a tick then."
    )


class Reply(WithNotes, _NextMoves):
    """What to do now."""

    decision: Decision
    objective: ObjectiveName
    cost: float = Field(
        description="Under the objective, of all the shop's jobs: as they ran, or as expected."
    )
