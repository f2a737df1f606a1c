"""One live shop: each event is checked, decided on and stored before anything changes."""

import json
import threading
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from dsevolve.service import (
    admission,
    advice,
    deciding,
    events,
    limits,
    objective_notes,
    repeats,
    snapshots,
)
from dsevolve.service.active_release import ActiveRelease
from dsevolve.service.advice import Outlook
from dsevolve.service.cancelling import dragged_along
from dsevolve.service.entries import entry_of, item_of
from dsevolve.service.events import NEW_OBJECTIVE, Event, Reply
from dsevolve.service.floor_rights import require_report
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.moment import Moment
from dsevolve.service.timeline import Item, Timeline
from dsevolve.service.undoing import undone
from rules_store.journal import Entry, JobRow, Journal, ShopRow, Snapshot
from selector.deciding import Carried
from selector.fingerprint import Occasion
from sim.calendars.closures import last_time
from sim.model.links import dragged_note
from sim.model.objective import OBJECTIVES
from sim.model.patience import read_patience
from sim.model.scenario import Scenario

# Events that bring work or take time away, and so can take a plan past the calendar's end.
_DEMANDING = ("order", "revision", "update", "pin", "machine_down", "close")
_OCCASIONS: dict[str, Occasion] = {
    **dict.fromkeys(("order", "update", "pin", "unpin"), "order"),
    **dict.fromkeys(("machine_down", "close", "open"), "breakdown"),
}


class Context(NamedTuple):
    """What all the shops of a service share."""

    journal: Journal
    active_release: ActiveRelease
    most_jobs: int


@dataclass
class _Change:
    """What a request will do, if all of it can be done."""

    timeline: Timeline
    serial: int
    items: list[Item] = field(default_factory=list)
    jobs: list[JobRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    replaces: int | None = None

    def add(self, *entries: Event | Switch) -> None:
        items = [Item(serial, entry) for serial, entry in enumerate(entries, self.serial + 1)]
        self.timeline, self.serial = self.timeline.including(*items), items[-1].serial
        self.items += items


class Session:
    """One open shop.

    Attributes:
        moment: its present state, which is replaced whole after each event.
        setting: its scenario without jobs: the machines, calendars and clock.
        lock: held by whatever changes the shop.
    """

    moment: Moment

    def __init__(self, context: Context, row: ShopRow, opening: Scenario) -> None:
        self.context, self.row, self.lock = context, row, threading.Lock()
        self._prepare_for(row)
        self.setting = opening.model_copy(update={"jobs": ()})

    @classmethod
    def open(cls, context: Context, row: ShopRow, scenario: Scenario, notes: list[str]) -> Self:
        """A new shop at time 0. Of `row`, the id, digest and settings are used."""
        opening, happened = admission.opening_of(scenario, row.id, notes)
        session = cls(context, row, opening)
        limits.require_room(None, opening.jobs, context.most_jobs)
        change = _Change(Timeline.of(LiveState.opened(opening)), 0, notes=notes)
        change.jobs = admission.job_rows(opening.jobs, 0.0, range(len(opening.jobs)))
        for event in happened:
            change.add(event)
        outlook = session._advise(change, None)
        limits.require_plan_in_calendar(change.timeline.head, outlook)
        notes += objective_notes.without_due_dates(OBJECTIVES[row.objective], change.timeline.head)
        with context.journal.transaction():
            text = opening.model_dump_json(exclude_defaults=True)
            session.row = context.journal.add_shop(row._replace(opening=text))
            session.moment = session._store(change, outlook, Entry(0, 0.0, "opening", "{}"))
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
                session._keep_anchor(timeline, last)
        outlook = advice.outlook(timeline.head)
        change = _Change(timeline, journal.last_serial(row.number))
        session.moment = Moment(change.serial, timeline, outlook or session._advise(change, None))
        return session

    def update(self, **changes: Any) -> list[str]:
        """Change fields of the shop's row, and give any notes. A new aim picks a rule at once."""
        journal = self.context.journal
        with self.lock:
            if "patience" in changes:
                changes["patience"] = read_patience(changes["patience"], self.setting.clock)
            row, moment = self.row._replace(**changes), self.moment
            change = _Change(moment.timeline, moment.serial)
            self._prepare_for(row)
            outlook = None
            if row.objective != self.row.objective or row.patience not in (None, moment.patience):
                outlook = self._advise(change, "order", row)
                change.notes += objective_notes.without_due_dates(
                    OBJECTIVES[row.objective], change.timeline.head
                )
            with journal.transaction():
                journal.update_shop(row)
                moment = self._store(change, outlook, None) if outlook else moment
            self.row, self.moment = row, moment
            return change.notes

    def keep_mapping(self, mapping: str | None) -> None:
        """Have the next export read as one was, if that was of tables. The lock must be held."""
        if mapping not in (None, self.row.mapping):
            with self.context.journal.transaction():
                self.context.journal.update_shop(row := self.row._replace(mapping=mapping))
            self.row = row

    def _prepare_for(self, row: ShopRow) -> None:
        """Load what the settings need now, so that no event waits for it."""
        if not row.rule:
            self.context.active_release.take_up(OBJECTIVES[row.objective])

    def handle(self, data: Any, *, from_floor: bool = False) -> tuple[Event, Reply, bool]:
        """Apply one event. Gives it as parsed, the reply, and whether it was new."""
        event = events.parse_event(data, self.setting.clock)
        digest = repeats.digest_of(event)
        with self.lock:
            if from_floor:
                require_report(event, self.context.journal, self.row.number)
            if first := repeats.reply_to_event(self.context.journal, self.row, event, digest):
                return event, first, False
            if isinstance(event, events.Undo):
                return event, self._undo(event, digest), True
            change = _Change(self.moment.timeline, self.moment.serial)
            change.add(admitted := self._admitted(event, change))
            change.notes += change.timeline.head.remarks.get(event.id, ())
            if dragged := dragged_along(admitted, self.context.journal, self.row.number):
                change.notes.append(dragged_note([cancel.job for cancel in dragged]))
            for cancel in dragged:
                change.add(cancel)
            picks = not (isinstance(event, events.MachineDown) and event.revised)
            late = picks and event.time < change.timeline.head.now
            occasion = _OCCASIONS.get(event.type) if late else None
            return event, self._commit(change, occasion, event.id, digest), True

    def apply_together(self, steps: Sequence[Event], digest: str, notes: list[str]) -> Reply:
        """Apply events that share an id, all or none, with one decision. The lock must be held."""
        change = _Change(self.moment.timeline, self.moment.serial, notes=notes)
        change.add(*(self._admitted(event, change) for event in steps))
        return self._commit(change, None, steps[0].id, digest)

    def _admitted(self, event: Event, change: _Change) -> Event:
        """The event as it is stored, which holds all that is needed to apply it again."""
        journal, head, notes = self.context.journal, change.timeline.head, change.notes
        limits.require_time_in_calendar(event.time, self.setting)
        if not isinstance(event, events.Order):
            return admission.admitted(event, head, journal, self.row.number, notes)
        limits.require_room(head, event.jobs, self.context.most_jobs)
        order, change.jobs = admission.admitted_order(event, head, journal, self.row.number, notes)
        notes += objective_notes.on_order(self.moment.objective, order.jobs)
        return order

    def _commit(self, change: _Change, late: Occasion | None, name: str, digest: str) -> Reply:
        """Decide, and store a change under the id and digest of the request that made it."""
        outlook = self._advise(change, late)
        entry = entry_of(change.items.pop(0), change.jobs)._replace(id=name, digest=digest)
        # A shop whose plan is past the limit already must still take the events that mend it.
        if entry.type in _DEMANDING and self.moment.outlook.end.makespan <= last_time(self.setting):
            limits.require_plan_in_calendar(change.timeline.head, outlook)
        with self.context.journal.transaction():
            moment = self._store(change, outlook, entry)
        self.moment = moment
        return self.reply(change.notes)

    def _undo(self, event: events.Undo, digest: str) -> Reply:
        """Take an event back, and pick a rule afresh."""
        journal, serial = self.context.journal, self.moment.serial + 1
        timeline, serials, jobs = undone(event.event, journal, self.row, self.moment.timeline)
        change = _Change(timeline, serial)
        outlook = self._advise(change, "order")
        entry = entry_of(Item(serial, event))._replace(id=event.id, digest=digest)
        with journal.transaction():
            journal.mark_undone(self.row.number, serials, jobs)
            moment = self._store(change, outlook, entry)
        self.moment = moment
        return self.reply()

    def twin(self, journal: Journal, moment: Moment) -> Self:
        """The shop at one of its moments, with another journal. It never goes by the clock."""
        twin = copy(self)
        twin.context, twin.lock = self.context._replace(journal=journal), threading.Lock()
        twin.moment, twin.row = moment, self.row._replace(budget=0)
        return twin

    def reply(self, notes: Iterable[str] = (), moment: Moment | None = None) -> Reply:
        """The advice as it stands."""
        _, timeline, outlook = moment = moment or self.moment
        assert timeline.head.switch is not None
        return Reply(
            time=timeline.head.now,
            start_now=outlook.start_now,
            makespan=outlook.end.makespan,
            next_tick=timeline.head.simulation.next_chance_to_start(),
            notes=list(notes),
            decision=timeline.head.switch.decision,
            objective=moment.objective.name,
            cost=moment.objective.cost(moment.costs),
        )

    def _advise(
        self, change: _Change, late: Occasion | None, new: ShopRow | None = None
    ) -> Outlook:
        """Pick a rule if one is due. While the rule in force fails, fall back on the next.

        Args:
            late: an occasion to pick on, though the state has none.
            new: the shop's row with a new objective or patience, if that is the reason.
        """
        head, row = change.timeline.head, new or self.row
        # An undo may have taken away the decision that brought the patience in.
        if row.patience not in (None, head.simulation.patience):
            head, late = head.copy(), late or "order"
            head.set_patience(row.patience)
        if occasion := head.occasion or late:
            if head.switch and head.decided and head.occasion:
                change.replaces = head.switch.serial
            carried = head.switch.carried if head.switch and not new else Carried()
            releases = self.context.active_release
            switch = deciding.decided(head, occasion, row, releases, carried, change.serial + 1)
            if new and not head.occasion:
                switch.decision.event = NEW_OBJECTIVE
            change.add(switch)
        while not (outlook := advice.outlook(head := change.timeline.head)):
            change.add(deciding.fallback(head, change.serial + 1))
        return outlook

    def _store(self, change: _Change, outlook: Outlook, asked: Entry | None) -> Moment:
        """Write a change, inside a transaction. `asked` is the entry that gets the reply."""
        journal, number = self.context.journal, self.row.number
        timeline, last = change.timeline.trimmed()
        moment, switch = Moment(change.serial, timeline, outlook), timeline.head.switch
        assert switch is not None
        entries = list(map(entry_of, change.items))
        if asked:
            # The decision is long, and many replies share it.
            reply = self.reply(change.notes, moment).model_dump(exclude={"decision"})
            entries.insert(0, asked._replace(reply=json.dumps(reply | {"decision": switch.serial})))
        journal.append(number, entries, change.jobs)
        if change.replaces:
            journal.mark_replaced(number, change.replaces)
        if last:
            self._keep_anchor(timeline, last)
        return moment

    def _keep_anchor(self, timeline: Timeline, last: Item) -> None:
        snapshot = Snapshot(last.entry.time, last.serial, snapshots.encode(timeline.anchor))
        self.context.journal.keep_snapshot(self.row.number, snapshot)
