"""Taking an event back: which entries go with it, and the shop's timeline without them."""

from collections.abc import Iterator
from typing import NamedTuple

from dsevolve.service import events
from dsevolve.service.entries import item_of
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.messages import Sentence
from dsevolve.service.refusals import Invalid, Refusal
from dsevolve.service.timeline import Item, Timeline, batches
from rules_store.journal import Journal, ShopRow
from sim.model.scenario import Scenario


class Undone(NamedTuple):
    """The timeline that is left, the entries that went, and the jobs that they had brought."""

    timeline: Timeline
    serials: list[int]
    jobs: list[str]


def undone(name: str, journal: Journal, shop: ShopRow, timeline: Timeline) -> Undone:
    """The shop without an event, the cancellations that it caused, and its decisions.

    Raises:
        Refusal: if another event depends on it.
    """
    if (entry := journal.entry(shop.number, "id", name)) is None:
        raise Invalid("no_event", event=name)
    if entry.type == "undo":
        raise Refusal("undo_of_undo", event=name)
    anchor, items = timeline.anchor, list(timeline.window)
    # A snapshot whose time is the event's own, or later, may owe that time to it.
    if all(item.serial != entry.serial for item in items) or anchor.now >= entry.time:
        anchor = LiveState.opened(Scenario.model_validate_json(shop.opening))
        items = list(map(item_of, journal.entries(shop.number, after=(0.0, 0))))
    if all(item.serial != entry.serial for item in items):
        raise Refusal("already_undone", event=name)

    caused = list(_caused_by(entry.serial, name, items))
    gone = {item.serial for item in caused}
    reports = [i.entry for i in items if i.serial not in gone and not isinstance(i.entry, Switch)]
    # A decision is made at the shop's time, which the event may have set.
    now = max([anchor.now, *(report.time for report in reports)])
    gone |= {item.serial for item in items if item.entry.time > now}
    kept, own = [item for item in items if item.serial not in gone], [i.entry for i in caused]
    jobs = [job.id for event in own if isinstance(event, events.Order) for job in event.jobs]
    amends = [event for event in own if isinstance(event, events.Amend)]
    amended, relinked = {a.job for a in amends}, {job for a in amends for job in a.relinked}
    cancelled = {item.entry.job for item in caused if isinstance(item.entry, events.Cancel)}
    ordered = {*jobs}
    for serial, later in kept:
        if not ordered.isdisjoint(_jobs_named(later)):
            raise _needed(name, later, "names_ordered_job")
        if serial < entry.serial:
            continue
        if isinstance(later, events.Order) and _jobs_named(later) & cancelled:
            raise _needed(name, later, "cancelled_with_it")
        if isinstance(later, events.Amend) and later.job in amended:
            raise _needed(name, later, "revises_further", job=later.job)
        if isinstance(later, events.Cancel) and later.job in relinked:
            raise _needed(name, later, "cancels_relinked", job=later.job)
    return Undone(_replayed(name, anchor, kept), sorted(gone), jobs)


def _caused_by(serial: int, name: str, items: list[Item]) -> Iterator[Item]:
    """An event, and what was stored with it."""
    for item in sorted((item for item in items if item.serial >= serial), key=lambda i: i.serial):
        if getattr(item.entry, "id", name) != name:
            return
        yield item


def _jobs_named(event: object) -> set[str]:
    if isinstance(event, events.Order):
        return {leader for job in event.jobs for leader in job.after}
    if isinstance(event, events.Amend):
        return {event.job, *event.to.after}
    return {getattr(event, "job", "")}


def _replayed(name: str, anchor: LiveState, items: list[Item]) -> Timeline:
    state = anchor.copy()
    for batch in batches(items):
        try:
            state.apply(*batch)
        except Refusal as refusal:
            raise _needed(name, batch[0], "impossible_without", cause=refusal) from None
    return Timeline(anchor, state, tuple(items))


def _needed(name: str, later: object, why: str, **values: object) -> Refusal:
    cause = Sentence.of(why, **values)
    return Refusal("undo_needed", event=name, later=getattr(later, "id", ""), cause=cause)
