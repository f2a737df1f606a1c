"""A revised table beside the shop: the list of changes, and the events that would make them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import BaseModel, Field

from dsevolve.service import admission
from dsevolve.service.events import Amend, Cancel, Event, Order, Revision
from dsevolve.service.revising.differences import Differences, moment
from dsevolve.service.revising.matching import other_spellings, spelling_note
from dsevolve.service.revising.reading import Export
from dsevolve.service.revising.standing import OpenJob, Standing
from plant_tables.reading.names import naturally
from sim.errors import shown
from sim.model.links import followers_cancelled, leaders_first, named
from sim.model.scenario import Job, Scenario

Kind = Literal["new", "changed", "finished", "vanished"]
_KINDS: tuple[Kind, ...] = "new", "changed", "finished", "vanished"
_DONE_ALREADY = "The table has {} done already, so there is nothing to add."
_TITLES = {"due": "due dates", "weight": "priorities", "after": "links between jobs"}


class Change(BaseModel):
    """One line of the list."""

    job: str
    kind: Kind = Field(description="A job that has `vanished` is cancelled.")
    detail: str


class Comparison:
    """It is all worked out when it is made, and changes nothing.

    Attributes:
        changes: the list, by kind.
        notes: what was assumed, and what the table says that will not be applied.
    """

    def __init__(self, export: Export, shop: Standing, setting: Scenario, now: float) -> None:
        self.export, self.shop, self.setting, self.now = export, shop, setting, now
        self.notes: list[str] = []
        self._left: dict[str, list[str]] = defaultdict(list)  # Jobs by a sentence about them.
        self._new: dict[str, Job] = {}
        self._differences: dict[str, Differences] = {}
        self._gone: dict[str, tuple[Kind, str]] = {}

        listed, ended = self._under_the_shops_ids()
        self._find_gone(listed, ended)
        for position in leaders_first(jobs := list(listed.values())):
            self._take(jobs[position])
        self._settle_machines()
        for name in self.shop.open.keys() & listed.keys() - self._gone.keys():
            self._take_terms(self._differences[name], listed[name])
        self._note_fields_left_alone(listed)
        self.changes = sorted(self._changes(listed), key=lambda c: _KINDS.index(c.kind))
        for sentence, names in sorted(self._left.items()):
            self.notes.append(
                sentence.format(f"job{'s' * (len(names) > 1)} {named(sorted(names))}")
            )

    def _under_the_shops_ids(self) -> tuple[dict[str, Job], dict[str, bool]]:
        """The table's open jobs, and for the others whether each was cancelled."""
        jobs, ended = self.export.jobs(), self.export.ended
        ids = other_spellings(dict.fromkeys(ended) | {job.id: job for job in jobs}, self.shop.jobs)
        if ids:
            self.notes.append(spelling_note("jobs", ids))
            for position, job in enumerate(jobs):
                after = tuple(ids.get(name, name) for name in job.after)
                jobs[position] = job.model_copy(
                    update={"id": ids.get(job.id, job.id), "after": after}
                )
        listed = {job.id: job for job in jobs}
        over = {ids.get(name, name): cancelled for name, cancelled in ended.items()}
        for job in jobs:
            if job.cancelled is not None and job.cancelled <= max(self.now, self.export.time_of(0)):
                over[job.id] = True
                del listed[job.id]
            elif job.cancelled is not None:
                self._left["A later cancellation of {} is left out. Report it then."].append(job.id)
        return listed, over

    def _find_gone(self, listed: dict[str, Job], ended: dict[str, bool]) -> None:
        """The open jobs that the table does not have open."""
        for name, old in self.shop.open.items():
            own = self._differences[name] = Differences(old, self.setting.clock, self.now)
            if name in listed:
                continue
            if ended.get(name) is False:
                own.take_as_finished()
                self._gone[name] = "finished", "The table has it done or closed."
                continue
            detail = "The table has it cancelled" if name in ended else "It is not in the table"
            detail += ", so its remaining work is cancelled"
            if old.runs_by_table:  # No report of the floor can be counted on to free the machine.
                own.done = old.started
            elif old.machine:
                detail += f", but for the step that is running on {shown(old.machine)}"
            self._gone[name] = "vanished", f"{detail}."
        # A job without steps is never open, and is cancelled with the job that it waits for.
        empty = [j for j in self.shop.jobs.values() if not j.operations]
        vanished = {name: 0.0 for name, (kind, _) in self._gone.items() if kind == "vanished"}
        for name in followers_cancelled(empty, vanished).keys() - self.shop.cancelled:
            self._gone[name] = "vanished", "It has no steps, and what it waits for is cancelled."
        if self.shop.open and not listed.keys() & self.shop.jobs.keys():
            self.notes.append(
                "No job of the table is in the shop. Check that it is the right file."
            )

    def _take(self, job: Job) -> None:
        """One of the table's open jobs, once its leaders have been taken."""
        name, usable = job.id, self._usable(job)
        if name in self.shop.open:
            own = self._differences[name]
            if usable is None:
                own.left.append("The steps of {} stay, since one has no machine or pool here.")
            own.take_steps(usable or job, routing=usable is not None)
        elif name in self.shop.cancelled:
            sentence = "The shop has cancelled {}, which stays so. To bring a job back, undo that."
            self._left[sentence].append(name)
        elif name in self.shop.jobs:
            if job.done < len(job.operations):
                sentence = "The shop has finished {}, though the table has work left. It stays so."
                self._left[sentence].append(name)
        elif job.done == len(job.operations):
            self._left[_DONE_ALREADY].append(name)
        elif usable is None:
            self._left["A step of {} has no machine or pool here: not added."].append(name)
        else:
            self._take_new(usable)

    def _usable(self, job: Job) -> Job | None:
        """Without the machines that the shop lacks. None if some work ahead then has none."""
        machines = {machine.id for machine in self.setting.machines}
        pools, steps = {pool.id for pool in self.setting.resources}, list(job.operations)
        narrowed = False
        for index, step in enumerate(steps):
            if machines.issuperset(step.times) and pools.issuperset(step.needs):
                continue
            times = {name: time for name, time in step.times.items() if name in machines}
            if not times or not pools.issuperset(step.needs):
                return None
            steps[index], narrowed = step.model_copy(update={"times": times, "actual": {}}), True
        if narrowed:
            self._left["The steps of {} keep to the machines that the shop has."].append(job.id)
        return job.model_copy(update={"operations": tuple(steps)}) if narrowed else job

    def _is_open(self, name: str) -> bool:
        """Whether a job will have work left after the revision."""
        own = self._differences.get(name)
        return own is not None and name not in self._gone and not own.finishes

    def _is_lacking(self, name: str) -> bool:
        """Whether a job that the table counts on will never be made in the shop."""
        if name in self._gone:
            return self._gone[name][0] == "vanished"
        if name in self.shop.jobs or name in self._new:
            return name in self.shop.cancelled
        return name not in self._left.get(_DONE_ALREADY, ())

    def _arrival(self, name: str) -> float:
        own = self._differences[name]
        return self.now if own.has_begun else max(self.now, own.old.job.arrival)

    def _take_new(self, job: Job) -> None:
        if any(map(self._is_lacking, job.awaited)):
            self._left["What {} must wait for is cancelled or left out: not added."].append(job.id)
            return
        after = tuple(name for name in job.awaited if self._is_open(name))
        arrival = max([self.now, job.arrival, *map(self._arrival, after)])
        # A leader that has begun before it was due to arrive is only known once it is amended.
        early = [name for name in after if self._differences[name].old.job.arrival > arrival]
        after = tuple(name for name in after if name not in early)
        fresh = {"done": 0, "running": None, "cancelled": None, "after": after, "arrival": arrival}
        (ordered,) = admission.without_future([job.model_copy(update=fresh)], arrival, [])
        own = Differences(OpenJob(ordered, 0, None, {}), self.setting.clock, self.now)
        self._new[job.id], self._differences[job.id] = ordered, own
        own.take_leaders(early, [])
        if job.in_progress:
            own.take_steps(job, routing=False)

    def _settle_machines(self) -> None:
        """Work that the table has under way gets its machine, unless the floor has other work."""
        asking = {name: own for name, own in self._differences.items() if own.running}
        while True:
            busy = {
                machine
                for machine, name in self.shop.busy.items()
                if name not in asking
                and (name not in self._differences or self._differences[name].done is None)
            }
            refused = [
                n for n, own in asking.items() if own.running and own.running.machine in busy
            ]
            if not refused:
                break
            for name in refused:
                own = asking.pop(name)
                own.running = None
                own.left.append(
                    "The table has {} running on a machine that is busy with other work in the "
                    "shop. Report that finished, and send the table again."
                )
        for own in asking.values():
            own.confirm_running()

    def _take_terms(self, own: Differences, job: Job) -> None:
        if own.finishes:
            if not own.has_begun:  # It has lost all its steps, and must not wait for ever.
                gone = (name for name in own.old.job.after if name in self._gone)
                own.take_leaders([], [name for name in gone if self._is_lacking(name)])
            return
        fields = self.export.fields
        if "due" in fields:
            own.take_due(job.due)
        if "weight" in fields:
            own.take_weight(job.weight)
        if "not_before" in fields and not own.running:
            own.take_release(job.release)
        own.take_details(job.details)
        held = own.old.job.after
        wanted = job.after if "after" in fields else held
        gained = [name for name in wanted if name not in held and self._is_open(name)]
        if any(self._is_lacking(name) for name in job.after if name not in held):
            own.left.append("A new link of {} is not made: the earlier job is not in the shop.")
        if early := [name for name in gained if self._arrival(name) > self._arrival(job.id)]:
            own.left.append("A new link of {} is not made: the earlier job has yet to arrive.")
        lost = [
            name
            for name in held
            if (name in self._gone and self._is_lacking(name))
            or (self._is_open(name) and name not in wanted)
        ]
        own.take_leaders([name for name in gained if name not in early], lost)

    def _note_fields_left_alone(self, listed: dict[str, Job]) -> None:
        jobs = [old.job for name, old in self.shop.open.items() if name in listed]
        for field, title in _TITLES.items():
            plain = Job.model_fields[field].default
            if field not in self.export.fields and any(getattr(j, field) != plain for j in jobs):
                self.notes.append(f"The table gives no {title}, so the shop's stay.")

    def _changes(self, listed: dict[str, Job]) -> Iterator[Change]:
        for name in naturally(self._gone):
            yield Change(job=name, kind=self._gone[name][0], detail=self._gone[name][1])
        for name in (name for name in listed if name in self._differences):
            own = self._differences[name]
            for sentence in own.left:
                self._left[sentence].append(name)
            if name in self._new:
                detail = _sentence([*self._described(self._new[name]), *own.phrases])
                yield Change(job=name, kind="new", detail=detail)
            elif own.phrases:
                kind: Kind = "finished" if own.finishes else "changed"
                yield Change(job=name, kind=kind, detail=_sentence(own.phrases))

    def _described(self, job: Job) -> Iterator[str]:
        clock, count = self.setting.clock, len(job.operations)
        due = "no due date" if job.due is None else f"is due at {moment(job.due, clock)}"
        yield f"it has {count} step{'s' * (count > 1)} and {due}"
        if job.weight != 1:
            yield f"its weight is {job.weight:g}"
        if job.release > self.now:
            yield f"it can start at {moment(job.release, clock)}"
        if job.after:
            yield f"it waits for {named(job.after)}"

    def events(self, name: str) -> list[Event]:
        """What applies the list, under one id. Links change leaders first, so no cycle passes."""
        found: list[Event] = [Revision(id=name, time=self.now, type="revision")]
        if self._new:
            found.append(Order(id=name, time=self.now, type="order", jobs=(*self._new.values(),)))
        each, starts = list(self._differences.values()), list[Event]()
        jobs = [own.old.job.model_copy(update=own.fields) for own in each]
        for position in leaders_first(jobs):
            for event in each[position].events(name):
                is_start = isinstance(event, Amend) and event.afresh and event.running
                (starts if is_start else found).append(event)
        vanished = [job for job, (kind, _) in self._gone.items() if kind == "vanished"]
        cancels = [Cancel(id=name, time=self.now, type="cancel", job=job) for job in vanished]
        return [*found, *cancels, *starts]


def _sentence(phrases: Sequence[str]) -> str:
    text = "; ".join(phrases)
    return f"{text[0].upper()}{text[1:]}."
