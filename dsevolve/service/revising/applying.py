"""Showing a revision under a token, and applying it when the token comes back."""

import json
from itertools import count
from typing import NamedTuple

from pydantic import Field

from dsevolve.service import limits, repeats
from dsevolve.service.events import Order, Reply
from dsevolve.service.live_state import LiveState
from dsevolve.service.messages import Sentence, WithNotes
from dsevolve.service.refusals import Refusal, TooLarge
from dsevolve.service.revising.comparing import Change, Comparison
from dsevolve.service.revising.differences import moment
from dsevolve.service.revising.plant import plant_notes
from dsevolve.service.revising.reading import Export, in_the_shops_unit, read_export
from dsevolve.service.revising.standing import standing_of
from dsevolve.service.session import Session
from dsevolve.service.uploads import Upload
from rules_store.home import sha256
from rules_store.journal import JobRow

# The shop's events wait while a revision is applied, and each such job takes about a millisecond.
MOST_CHANGED_JOBS = 5_000


class Proposal(WithNotes):
    """What a revised table would change. Nothing has changed yet."""

    revision: str = Field(
        description="Send the same request with this as `apply`. It is then the event's id too."
    )
    changes: list[Change]


class _Seen(NamedTuple):
    """A shop's state, jobs and cancellations, as read together under its lock."""

    state: LiveState
    rows: list[JobRow]
    cancelled: dict[str, float]


def proposal(session: Session, upload: Upload, time: float | None) -> Proposal:
    """Compare a file with a shop, at a time or else at the shop's."""
    export = read_export(upload, session.setting, session.row.mapping)
    with session.lock:
        seen = _seen(session)
    comparison = _compared(session, seen, export, time)
    token = _token(session, upload.digest(), comparison)
    return Proposal(revision=token, changes=comparison.changes, notes=comparison.notes)


def applied(session: Session, upload: Upload, time: float | None, token: str) -> Reply:
    """Apply the list that was shown under a token, unless it would now be another."""
    export = read_export(upload, session.setting, session.row.mapping)
    digest = upload.digest()
    with session.lock:
        if first := repeats.reply_to(session.context.journal, session.row, token, digest):
            return first
        comparison = _compared(session, _seen(session), export, time)
        if token != _token(session, digest, comparison):
            raise Refusal("revision_differs")
        reply = session.apply_together(comparison.events(token), digest, comparison.notes)
        session.keep_mapping(export.mapping)
        return reply


def _seen(session: Session) -> _Seen:
    journal, number = session.context.journal, session.row.number
    return _Seen(session.moment.timeline.head, journal.jobs(number), journal.cancellations(number))


def _compared(session: Session, seen: _Seen, export: Export, time: float | None) -> Comparison:
    state, shop, clock = seen.state, standing_of(*seen), session.setting.clock
    export, now = in_the_shops_unit(export, shop.jobs, clock), max(state.now, time or 0.0)
    limits.require_time_in_calendar(now, state.setting)
    comparison = Comparison(export, shop, state.setting, now)
    if (changed := sum(each.kind != "new" for each in comparison.changes)) > MOST_CHANGED_JOBS:
        raise TooLarge("revision_too_large", count=changed, limit=MOST_CHANGED_JOBS)
    for order in (event for event in comparison.events("list") if isinstance(event, Order)):
        limits.require_room(state, order.jobs, session.context.most_jobs)
    timing = []
    if time is not None and time < now:
        timing.append(f"The shop is at {moment(now, clock)} already, so the changes apply then.")
    if clock and export.scenario.clock and (start := export.time_of(0)) > now:
        moments = {"start": moment(start, clock), "now": moment(now, clock)}
        timing.append(Sentence.of("table_starts_later", **moments))
    dated = any(job.due is not None or job.release for job in export.scenario.jobs)
    if now and dated and not export.scenario.clock:
        timing.append("The file has no start, so its times count from the shop's time 0.")
    plant = plant_notes(export, state.setting, now)
    comparison.notes = [*timing, *comparison.notes, *plant, *export.notes]
    return comparison


def _token(session: Session, digest: str, comparison: Comparison) -> str:
    """It stands for the file and the list. Once it has been used, the same two get another."""
    listed = [list(change.model_dump().values()) for change in comparison.changes]
    mark = sha256(json.dumps([session.row.number, digest, listed]).encode())[:16]
    tokens = (f"revision-{mark}-{number}" for number in count(1))
    journal = session.context.journal
    return next(token for token in tokens if not journal.entry(session.row.number, "id", token))
