"""What a request will do to a live shop, if all of it can be done: its entries, and its advice."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from dsevolve.service import deciding, events, firmness
from dsevolve.service.advice import Outlook
from dsevolve.service.events import Event
from dsevolve.service.firm_hours import firm_work, keeping
from dsevolve.service.firmness import FirmStep
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.messages import Sentence
from dsevolve.service.moment import Moment
from dsevolve.service.replies import NEW_OBJECTIVE
from dsevolve.service.shop_release import ShopRelease
from dsevolve.service.timeline import Item, Timeline
from plant_tables.reading.priorities import WEIGHTS
from rules_store.journal import JobRow, ShopRow
from rules_store.stated_dates import StatedDate
from selector.deciding import Carried
from selector.fingerprint import Occasion

# Makes a decision in place of the shop's own way. It is given the state, its outlook under the
# decision before, and the new one's serial.
Decide = Callable[[LiveState, Outlook, int], Switch]


@dataclass
class Change:
    """Nothing of the shop changes until it is stored.

    Attributes:
        row: the shop's, as it will be.
        firm: the work that was firm until now.
        quoted: the due dates of new jobs that come from an accepted quote.
        replaces: the serial of a decision that is made again.
        settled: the last item that has left the timeline's window, if one has.
    """

    row: ShopRow
    timeline: Timeline
    serial: int
    firm: list[FirmStep] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    jobs: list[JobRow] = field(default_factory=list)
    quoted: list[StatedDate] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    replaces: int | None = None
    settled: Item | None = None

    @classmethod
    def after(cls, moment: Moment, row: ShopRow) -> Self:
        """One that does nothing yet."""
        firm = firm_work(moment.timeline.head, moment.outlook, row.firm)
        return cls(row, moment.timeline, moment.serial, firm)

    @property
    def head(self) -> LiveState:
        """The state, with all that has been added."""
        return self.timeline.head

    def add(self, *entries: Event | Switch) -> None:
        """Entries of one time, or a `Refusal`."""
        items = [Item(serial, entry) for serial, entry in enumerate(entries, self.serial + 1)]
        self.timeline, self.serial = self.timeline.including(*items), items[-1].serial
        self.items += items
        self.firm = firmness.after(self.firm, entries)

    def advised(
        self, releases: ShopRelease, occasion: Occasion | None, decide: Decide | None = None
    ) -> Moment:
        """Pick a rule if there is an occasion. While the rule in force fails, take the next."""
        head, row = self.head, self.row
        is_new_aim = head.switch is not None and head.switch.decision.objective != row.objective
        if row.patience not in (None, head.simulation.patience):
            head, is_new_aim = head.copy(), True
            head.set_patience(row.patience)
        if occasion or is_new_aim:
            if head.switch and head.decided and head.occasion:
                self.replaces = head.switch.serial
            occasion = head.occasion or occasion or "order"
            self.add(self._decided(head, occasion, releases, decide, is_new_aim=is_new_aim))
        rushed = self._rush_orders()
        while not (outlook := keeping(self.head, self.firm, row.firm, rushed)):
            self.add(deciding.fallback(self.head, self.serial + 1))
        self._note_broken_locks(outlook)
        self.timeline, settled = self.timeline.trimmed()
        self.settled = settled or self.settled
        return Moment(self.serial, self.timeline, outlook)

    def _decided(
        self,
        head: LiveState,
        occasion: Occasion,
        releases: ShopRelease,
        decide: Decide | None,
        *,
        is_new_aim: bool,
    ) -> Switch:
        if (
            head.switch
            and (self.firm or decide)
            and (old := keeping(head, self.firm, self.row.firm))
        ):
            self.firm = old.firm
            if decide:
                return decide(head, old, self.serial + 1)
        carried = head.switch.carried if head.switch and not is_new_aim else Carried()
        if any(isinstance(entry, events.Revision | events.Replan) for _, entry in self.items):
            carried = carried._replace(operations=0, debt=0.0)  # For the effort of a first one.
        run = firmness.constrained(head, self.firm).run
        switch = deciding.decided(head, run, occasion, self.row, releases, carried, self.serial + 1)
        if is_new_aim and not head.occasion:
            switch.decision.event = NEW_OBJECTIVE
        return switch

    def _rush_orders(self) -> list[str]:
        """The jobs that have just become such."""
        weights: dict[str, float] = {}
        for _, entry in self.items:
            if isinstance(entry, events.Order):
                weights |= {job.id: job.weight for job in entry.jobs}
            elif isinstance(entry, events.Update) and entry.weight != events.UNCHANGED:
                weights[entry.job] = entry.weight
        return [job for job, weight in weights.items() if weight >= WEIGHTS["rush"]]

    def _note_broken_locks(self, outlook: Outlook) -> None:
        head = self.head
        for step in firmness.locks_of(head):
            if step in outlook.locked or (position := head.indices.get(step.job)) is None:
                continue
            job = head.simulation.job(position)
            if not job.cancelled and step.index >= head.jobs[position].done + job.next_step:
                work = {"job": step.job, "index": step.index, "machine": step.machine}
                self.notes.append(Sentence.of("lock_not_kept", **work))
