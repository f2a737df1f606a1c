"""Trying events on a twin of a live shop, which nothing else sees or waits for."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any
from uuid import uuid4

from pydantic import Field

from dsevolve.service import views
from dsevolve.service.messages import Message, WithNotes
from dsevolve.service.moment import Moment
from dsevolve.service.prospects import FUTURES, MAX_FUTURES, JobProspect, prospects
from dsevolve.service.session import Session
from sim.errors import DsevolveError
from sim.model.objective import ObjectiveName
from sim.model.types import Part

MAX_EVENTS = 100


class Question(Part):
    """Events to try, in order. One without an `id` gets one, and without a `time` the shop's."""

    events: list[dict[str, Any]] = Field(max_length=MAX_EVENTS)
    futures: int = Field(default=FUTURES, strict=True, ge=1, le=MAX_FUTURES)


class ChangedProspect(JobProspect):
    """A job's prospects after the events."""

    change: float | None = Field(
        description="How much later it ends than in the shop's plan. Null if either has no end."
    )


class Answer(WithNotes):
    """The plan that posting those events would give, if the shop had no `budget`."""

    time: float
    makespan: float
    objective: ObjectiveName
    cost: float
    jobs: list[ChangedProspect] = Field(description="Without those that are long over.")


def what_if(
    session: Session, question: Question, require_wanted: Callable[[], None] = lambda: None
) -> Answer:
    """Answer a question. A refusal names the event by its `position` in the list.

    Args:
        require_wanted: called before each event and future. It may end the work by raising.
    """
    before, notes = session.moment, list[Message]()
    jobs = _jobs_needed(before, question.events)
    with closing(
        session.context.journal.excerpt(session.row.number, jobs, before.serial)
    ) as journal:
        twin = session.twin(journal, before)
        for position, event in enumerate(question.events):
            require_wanted()
            filled = {"id": str(uuid4()), "time": twin.moment.timeline.head.now} | event
            if jobs is not None:  # The twin lacks the replies that a repeated id would be given.
                filled["id"] = str(uuid4())
            try:
                notes += twin.handle(filled)[1].coded_notes
            except DsevolveError as error:
                error.args, error.values["position"] = (f"events[{position}]: {error}",), position
                raise
        scenario, plan = views.plan(twin, twin.moment, recent=True)
    ends = zip(before.timeline.head.indices, before.outlook.end.job_ends().tolist(), strict=True)
    planned = {job: end for job, end in ends if not math.isnan(end)}
    changed = [
        ChangedProspect(
            **dict(job),
            change=job.end - planned[job.id] if job.end is not None and job.id in planned else None,
        )
        for job in prospects(twin.moment, scenario, plan, question.futures, require_wanted)
    ]
    figures = twin.reply().model_dump(include={"time", "makespan", "objective", "cost"})
    sentences = [note.detail for note in notes]
    return Answer(**figures, notes=sentences, coded_notes=notes, jobs=changed)


def _jobs_needed(moment: Moment, events: list[dict[str, Any]]) -> list[str] | None:
    """The jobs that the twin must know, or None if it needs the shop's whole history."""
    if any(event.get("type") == "undo" for event in events):
        return None
    timeline, named = moment.timeline, [event.get("job") for event in events]
    for event in events:
        for job in event["jobs"] if isinstance(event.get("jobs"), list) else ():
            if isinstance(job, dict):
                after = job.get("after")
                named += [job.get("id"), *(after if isinstance(after, list) else ())]
    return [*timeline.head.indices, *(str(name) for name in named if name is not None)]
