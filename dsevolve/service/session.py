"""One live shop: each event is checked, decided on and stored before anything changes."""

import threading
from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple, Self

from dsevolve.service import (
    admission,
    advice,
    events,
    limits,
    material_notes,
    objective_notes,
    repeats,
    snapshots,
)
from dsevolve.service.active_release import ActiveRelease
from dsevolve.service.cancelling import dragged_along
from dsevolve.service.change import Change, Decide
from dsevolve.service.entries import entry_of, item_of
from dsevolve.service.events import Event
from dsevolve.service.floor_rights import require_report
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.moment import Moment
from dsevolve.service.parsing import parse_event
from dsevolve.service.plant.pieces import Recount
from dsevolve.service.replies import Reply
from dsevolve.service.settings import read_firm
from dsevolve.service.shop_release import ShopRelease
from dsevolve.service.storing import Request, keep_anchor, store, stored_firm_work
from dsevolve.service.timeline import Item, Timeline
from dsevolve.service.undoing import Undoing
from rules_store.journal import Entry, Journal, ShopRow
from selector.fingerprint import Occasion
from sim.calendars.closures import last_time
from sim.model.links import dragged_note
from sim.model.objective import OBJECTIVES
from sim.model.patience import read_patience
from sim.model.scenario import Scenario

# Events that bring work or take time away, and so can take a plan past the calendar's end.
_DEMANDING = (
    *("order", "revision", "update", "pin", "hold", "rework"),
    *("machine_down", "close", "receipt", "count"),
)
# Those on which a rule is picked, even if they are reported late.
_OCCASIONS: dict[str, Occasion] = {
    **dict.fromkeys(("order", "update", "amend", "pin", "unpin", "replan", "staff"), "order"),
    **dict.fromkeys(("lock", "unlock", "hold", "release", "revision", "receipt", "count"), "order"),
    **dict.fromkeys(("machine_down", "close", "open"), "breakdown"),
}


class Context(NamedTuple):
    """What all the shops of a service share."""

    journal: Journal
    active_release: ActiveRelease
    most_jobs: int
    is_live: bool = True  # Or else its one shop stands in for a file.


class Session:
    """One open shop.

    Attributes:
        moment: its present state, which is replaced whole after each event.
        lock: held by whatever changes the shop.
    """

    moment: Moment

    def __init__(self, context: Context, row: ShopRow, opening: Scenario) -> None:
        self.context, self.row, self.lock = context, row, threading.Lock()
        self.clock = opening.clock
        self.releases = ShopRelease(
            context.active_release, context.journal, opening.jobs, is_live=context.is_live
        )
        self._prepare_for(row)

    @classmethod
    def open(
        cls,
        context: Context,
        row: ShopRow,
        scenario: Scenario,
        notes: list[str],
        plant: events.PlantChange | None = None,
    ) -> Self:
        """A new shop at time 0. Of `row`, the id, digest and settings are used."""
        opening, happened = admission.opening_of(scenario, row.id, notes)
        session = cls(context, row, opening)
        limits.require_room(None, opening.jobs, context.most_jobs)
        change = Change(row, Timeline.of(LiveState.opened(opening)), 0, notes=notes)
        change.jobs = admission.job_rows(opening.jobs, 0.0, range(len(opening.jobs)))
        for event in [plant, *happened] if plant else happened:
            change.add(event)
        moment = change.advised(session.releases, "initial")
        limits.require_plan_in_calendar(change.head, moment.outlook)
        notes += objective_notes.without_due_dates(OBJECTIVES[row.objective], change.head)
        notes += material_notes.on_short_jobs(moment.short_jobs)
        with context.journal.transaction():
            text = opening.model_dump_json(exclude_defaults=True)
            session.row = change.row = context.journal.add_shop(row._replace(opening=text))
            store(context.journal, [change], moment, None, Entry(0, 0.0, "opening", "{}"))
        session.moment = moment
        return session

    @classmethod
    def recover(cls, context: Context, row: ShopRow) -> Self:
        """A shop as the journal left it: its snapshot, and the entries after that."""
        journal, opening = context.journal, Scenario.model_validate_json(row.opening)
        session, snapshot = cls(context, row, opening), journal.snapshot(row.number)
        anchor = snapshot and snapshots.decode(snapshot.content)
        after = (snapshot.time, snapshot.serial) if snapshot and anchor else (0.0, 0)
        items = map(item_of, journal.entries(row.number, after))
        timeline, last = Timeline.of(anchor or LiveState.opened(opening), items).trimmed()
        if last:
            with journal.transaction():
                keep_anchor(journal, row.number, timeline, last)
        serial = journal.last_serial(row.number)
        firm = stored_firm_work(journal, row.number, serial) or []
        if outlook := advice.outlook(timeline.head, firm):
            session.moment = Moment(serial, timeline, outlook)
        else:
            change = Change(row, timeline, serial, firm)
            session.store([change], change.advised(session.releases, None), None)
        return session

    def update(self, **changes: Any) -> list[str]:
        """Change fields of the shop's row, and give any notes. A new aim picks a rule at once."""
        journal = self.context.journal
        with self.lock:
            for name, read in ("patience", read_patience), ("firm", read_firm):
                if name in changes:
                    changes[name] = read(changes[name], self.clock)
            row, moment = self.row._replace(**changes), self.moment
            self._prepare_for(row)
            change = Change.after(moment, row)
            if row.objective != self.row.objective or row.patience not in (None, moment.patience):
                moment = change.advised(self.releases, "order")
                change.notes += objective_notes.without_due_dates(moment.objective, change.head)
            with journal.transaction():
                journal.update_shop(row)
                if change.items:
                    store(journal, [change], moment, None)
            self.row, self.moment = row, moment
            return change.notes

    def _prepare_for(self, row: ShopRow) -> None:
        """Load what the settings need now, so that no event waits for it."""
        if not row.rule:
            self.context.active_release.in_use(OBJECTIVES[row.objective])

    def handle(self, data: Any, *, from_floor: bool = False) -> tuple[Event, Reply, bool]:
        """Apply one event. Gives it as parsed, the reply, and whether it was new."""
        event, journal = parse_event(data, self.clock), self.context.journal
        request = Request(event.id, repeats.digest_of(event))
        if from_floor:
            require_report(event, journal, self.row.number)
        if isinstance(event, events.Undo):
            return event, *self._undo(event, request)
        with self.lock:
            if first := repeats.reply_to_event(journal, self.row, event, request.digest):
                return event, first, False
            change, moment = self.prepared([event])
            return event, self.store([change], moment, request), True

    def prepared(
        self, sent: Sequence[Event], decide: Decide | None = None
    ) -> tuple[Change, Moment]:
        """What some events of one id and time would do, with one decision. Nothing changes."""
        before, journal = self.moment, self.context.journal
        change = Change.after(before, self.row)
        limits.require_time_in_calendar(sent[0].time, change.head.setting)
        # What follows a refit may name its new machines.
        edge = max((n for n, event in enumerate(sent, 1) if event.type == "refit"), default=0)
        for part in filter(None, (sent[:edge], sent[edge:])):
            change.add(*[each for event in part for each in self._admitted(event, change)])
        entries = [entry for _, entry in change.items if not isinstance(entry, Switch)]
        admission.require_workable(entries, change.head)
        change.notes += change.head.remarks.get(sent[0].id, ())
        if len(sent) == 1 and (dragged := dragged_along(entries[0], journal, self.row.number)):
            change.notes.append(dragged_note([cancel.job for cancel in dragged]))
            for cancel in dragged:
                change.add(cancel)
        late = [
            _OCCASIONS[each.type]
            for each in entries
            if each.type in _OCCASIONS
            and each.time < change.head.now
            and not getattr(each, "revised", False)
        ]
        occasion = change.head.occasion or next(iter(late), None)
        moment = change.advised(self.releases, occasion or (decide and "order"), decide)
        change.notes += material_notes.on_change(before, moment, sent[0])
        # A shop whose plan is past the limit already must still take the events that mend it.
        limit = last_time(before.timeline.head.setting)
        if sent[0].type in _DEMANDING and before.outlook.end.makespan <= limit:
            limits.require_plan_in_calendar(change.head, moment.outlook)
        return change, moment

    def _admitted(self, event: Event, change: Change) -> list[Event]:
        """The event as it is stored, and those that follow from it. They can be applied again."""
        journal, head, shop = self.context.journal, change.head, self.row.number
        entries = admission.admitted(event, head, journal, shop, change.notes)
        first = entries[0]
        for each in first.one_by_one() if isinstance(first, events.Finished) else [first]:
            entries += Recount(head, journal, shop).following(each)
        for position, order in enumerate(entries):
            if isinstance(order, events.Order):
                limits.require_room(head, order.jobs, self.context.most_jobs)
                entries[position], rows = admission.admitted_order(
                    order, head, journal, shop, change.notes
                )
                change.jobs += rows
                change.notes += objective_notes.on_order(self.moment.objective, order.jobs)
        return entries

    def store(self, changes: Sequence[Change], moment: Moment, request: Request | None) -> Reply:
        """Make some changes in a row real, all or none. The lock must be held."""
        with self.context.journal.transaction():
            store(self.context.journal, changes, moment, request)
        self.moment = moment
        return moment.reply(note for each in changes for note in each.notes)

    def _undo(self, event: events.Undo, request: Request) -> tuple[Reply, bool]:
        """Take an event back. The history is replayed without the lock, as that may take long."""
        journal, shop = self.context.journal, self.row.number
        while True:
            with self.lock:
                if first := repeats.reply_to(journal, self.row, *request):
                    return first, False
                before = self.moment
            undoing = Undoing(event.event, journal, self.row, before)
            with self.lock:
                if not undoing.catch_up():
                    continue
                change = Change.after(self.moment, self.row)
                change.timeline, change.settled = undoing.timeline, undoing.settled
                change.serial += 1
                earlier = stored_firm_work(journal, shop, undoing.serials[0] - 1)
                change.firm = change.firm if earlier is None else earlier
                occasion: Occasion | None = "order" if undoing.needs_decision else None
                moment = change.advised(self.releases, occasion)
                assert moment.timeline.head.switch is not None
                with journal.transaction():
                    journal.mark_undone(shop, undoing.serials, undoing.jobs)
                    journal.forget_stated_dates(shop, undoing.jobs, moment.timeline.head.now)
                    entry = entry_of(Item(self.moment.serial + 1, event))
                    store(journal, [change], moment, request, entry)
                    journal.mark_replaced(shop, moment.timeline.head.switch.serial, replaced=False)
                self.moment = moment
                return moment.reply(change.notes), True

    def twin(self, journal: Journal, moment: Moment) -> Self:
        """The shop at one of its moments, with another journal. It never goes by the clock."""
        twin = copy(self)
        twin.context, twin.lock = self.context._replace(journal=journal), threading.Lock()
        twin.moment, twin.row = moment, self.row._replace(budget=0)
        return twin

    def reply(self) -> Reply:
        """The advice as it stands."""
        return self.moment.reply()
