"""What a table changes for one open job, in words and as events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from dsevolve.service.events import Amend, Update
from dsevolve.service.revising.matching import is_close, paired_steps, same_times, same_work
from dsevolve.service.revising.standing import OpenJob
from sim.analysis.lateness import duration
from sim.errors import shown
from sim.model.clock import SECONDS, Clock
from sim.model.fields import MAX_DETAILS
from sim.model.links import named
from sim.model.scenario import Job, Operation, Running


def moment(time: float, clock: Clock | None) -> str:
    """A time as a planner reads it."""
    if clock is None:
        return duration(time, None)
    if day := clock.day_ending_at(time):
        return f"the end of {day:%a %Y-%m-%d}"
    return f"{clock.moment_of(time):%a %Y-%m-%d %H:%M}"


def _steps(operations: Sequence[Operation], indices: Sequence[int]) -> str:
    """Such as "step 10" or "steps 10 and 20"."""
    names = [operations[index].step or str(index + 1) for index in indices]
    if len(names) > 6:
        return f"{len(names)} steps from {names[0]} to {names[-1]}"
    listed = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    return f"step{'s' * (len(names) > 1)} {listed}"


def _is(indices: Sequence[int]) -> str:
    return "is" if len(indices) == 1 else "are"


@dataclass
class Differences:
    """They are gathered by the `take_` methods. What has started stays as it was.

    Attributes:
        phrases: the changes in words.
        left: what cannot be applied, by the reason, which is a sentence with {} for the jobs.
        done: if the table is ahead of the shop, how many operations are done.
        running: the operation after those, if the table has it under way.
    """

    old: OpenJob
    clock: Clock | None
    now: float
    phrases: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    terms: dict[str, Any] = field(default_factory=dict)  # The fields of an `Update`.
    fields: dict[str, Any] = field(default_factory=dict)  # Other new fields of the job.
    moved: dict[int, int | None] = field(default_factory=dict)
    done: int | None = None
    running: Running | None = None

    @property
    def operations(self) -> Sequence[Operation]:
        """The job's, as they will be."""
        found: Sequence[Operation] = self.fields.get("operations", self.old.job.operations)
        return found

    @property
    def finishes(self) -> bool:
        """Whether the job will have no work left."""
        finished = self.old.started - bool(self.old.machine) if self.done is None else self.done
        return finished == len(self.operations)

    @property
    def has_begun(self) -> bool:
        """Whether any of its work will have started."""
        return bool(self.old.started or self.done or self.running)

    def _differs(self, old: float | None, new: float | None) -> bool:
        if old is None or new is None:
            return old != new
        if self.clock:  # Moments are converted to the second.
            return abs(old - new) * SECONDS[self.clock.unit] > 0.5001
        return not is_close(old, new)

    def take_due(self, due: float | None) -> None:
        """The table's due date."""
        if self._differs(was := self.old.job.due, due):
            self.terms["due"] = due
            before = "" if was is None else f" instead of {moment(was, self.clock)}"
            new = "has no due date" if due is None else f"is due at {moment(due, self.clock)}"
            self.phrases.append(f"it {new}{before}")

    def take_weight(self, weight: float) -> None:
        """The table's weight."""
        if not is_close(weight, self.old.job.weight):
            self.terms["weight"] = weight
            self.phrases.append(f"its weight is {weight:g} instead of {self.old.job.weight:g}")

    def take_release(self, release: float) -> None:
        """The table's earliest start. Only one that lies ahead matters."""
        job, release = self.old.job, max(self.now, release)
        if not self._differs(max(self.now, job.release), release):
            return
        if self.old.started or self.running:
            self.left.append("Work has started on {}, so a new earliest start is not applied.")
        elif release < job.arrival:
            self.left.append("The arrival that was announced for {} cannot be brought forward.")
        else:
            self.terms["not_before"] = release
            when = f"at {moment(release, self.clock)}" if release > self.now else "at once"
            self.phrases.append(f"it can start {when}")

    def take_details(self, details: dict[str, str]) -> None:
        """What the table shows beside the job. A column that it lacks is kept."""
        old = self.old.job.details
        if changed := {name: text for name, text in details.items() if old.get(name) != text}:
            spare = [name for name in old if name not in details][: MAX_DETAILS - len(details)]
            self.fields["details"] = {
                n: t for n, t in (old | details).items() if n in (*details, *spare)
            }
            for name, text in changed.items():
                before = f" instead of {shown(old[name])}" if name in old else ""
                self.phrases.append(f"its {name} is {shown(text)}{before}")

    def take_leaders(self, gained: Sequence[str], lost: Sequence[str]) -> None:
        """Jobs that it is to wait for, and no longer to."""
        if gained and self.has_begun:
            self.left.append("Work has started on {}, so a new link to an earlier job is not made.")
            gained = ()
        if gained or lost:
            self.fields["after"] = (*(n for n in self.old.job.after if n not in lost), *gained)
        self.phrases += [f"it waits for {named(gained)}"] * bool(gained)
        self.phrases += [f"it no longer waits for {named(lost)}"] * bool(lost)

    def take_steps(self, new: Job, *, routing: bool) -> None:
        """The table's progress, and with `routing` its steps. Missing first steps are done."""
        old, started = self.old.job.operations, self.old.started
        pairs = paired_steps(old, new.operations)
        first = min(pairs, default=0)
        missing = first if pairs.get(first) == 0 else 0
        # The table's steps from `rest` on lie ahead, and come after the shop's first `kept`.
        rest = max((j + 1 for i, j in pairs.items() if i < started), default=0)
        kept = max(started, missing)
        done = kept + new.done - rest if new.done >= rest else started - (rest - new.done)
        was_done = started - bool(self.old.machine)
        if new.done < rest and any(j >= new.done and i < was_done for i, j in pairs.items()):
            self.left.append("The shop is further on with {} than the table, and stays so.")
        if any(j >= new.done and j not in pairs.values() for j in range(rest)):
            self.left.append("A new step of {} would come before work that has started: left out.")
        if routing:
            self._take_routing(new, pairs, kept, rest)
        elif done > was_done or new.running:
            done = max([missing, *(i + 1 for i, j in pairs.items() if j < new.done)])
        if done > was_done:
            self.done, newly = done, range(was_done, done)
            gone = " no longer listed, and so" if done <= missing else ""
            self.phrases.append(f"{_steps(self.operations, newly)} {_is(newly)}{gone} done")
        if new.running and done >= was_done:
            self._take_running(new.running, done)

    def _take_running(self, running: Running, index: int) -> None:
        job, steps = self.old.job, self.operations
        if index < self.old.started:
            if not self.old.runs_by_table:
                if running.machine != self.old.machine:
                    self.left.append("The floor has {} on another machine than the table has.")
                return
            assert job.running is not None
            if running.machine == job.running.machine and is_close(running.left, job.running.left):
                return
        if index < len(steps) and running.machine in steps[index].times:
            self.running = running.model_copy(update={"actual": None})
        else:
            self.left.append("The table has {} running on a machine that the step does not have.")

    def confirm_running(self) -> None:
        """The machine is free for the operation that the table has under way."""
        assert self.running is not None
        if self.done is None:
            self.done = self.old.started - bool(self.old.machine)
        if self.terms.get("not_before", self.old.job.not_before) > self.now:
            self.terms["not_before"] = self.now
        self.phrases.append(
            f"{_steps(self.operations, [self.done])} is running on {shown(self.running.machine)} "
            f"with {duration(self.running.left, self.clock)} left"
        )

    def _take_routing(self, new: Job, pairs: dict[int, int], kept: int, rest: int) -> None:
        old, origins = self.old.job.operations, {j: i for i, j in pairs.items()}
        steps, places = list(old[:kept]), {}
        changed: dict[str, list[int]] = {}
        for j, step in enumerate(new.operations[rest:], rest):
            was = old[origins[j]] if j in origins else None
            if was:
                places[origins[j]] = len(steps)
            if was and (same_work(was, step) or j < new.done):
                steps.append(was)
            else:
                changed.setdefault(_change(was, step), []).append(len(steps))
                steps.append(step.model_copy(update={"actual": {}}))
        j = pairs.get(self.old.started - 1, -1) if self.old.machine else -1
        if j >= new.done and not same_work(old[self.old.started - 1], new.operations[j]):
            self.left.append("The step that {} is running stays as it was.")
        for what, indices in changed.items():
            verb = _is(indices) if what == "new" else "has" if len(indices) == 1 else "have"
            self.phrases.append(f"{_steps(steps, indices)} {verb} {what}")
        if gone := [i for i in range(kept, len(old)) if i not in places]:
            self.phrases.append(f"{_steps(old, gone)} {_is(gone)} taken out")
        if changed or gone:
            self.fields["operations"] = tuple(steps)
            self.moved = {i: places.get(i) for i in range(kept, len(old)) if places.get(i) != i}
            for i, machine in self.old.pins.items():
                if i in places and machine not in steps[places[i]].times:
                    self.phrases.append(f"its pin to {shown(machine)} goes")

    def take_as_finished(self) -> None:
        """All its work is done."""
        self.done = len(self.operations)

    def events(self, name: str) -> Iterator[Update | Amend]:
        """What makes the changes. If the last has `running`, it must wait for all other jobs'."""
        job = self.old.job
        common: dict[str, Any] = {"id": name, "time": self.now, "job": job.id}
        if self.terms:
            yield Update(**common, type="update", **self.terms)
        if not self.fields and self.done is None:
            return
        fields = self.fields | {"done": 0, "running": None}
        if self.done is not None:
            fields["arrival"] = min(job.arrival, self.now)
        afresh = self.done is not None or ("after" in self.fields and not self.old.started)
        pairs = zip(job.operations, self.operations, strict=False)
        same = next((i for i, (a, b) in enumerate(pairs) if a is not b), None)
        same = min(len(job.operations), len(self.operations)) if same is None else same
        done = job.done if self.done is None else self.done
        amend = Amend(
            **common,
            type="amend",
            to=job.model_copy(update=fields),
            done=done,
            running=None if afresh else job.running,
            afresh=afresh,
            most_started=max(self.old.started, min(same, done) if afresh else same),
            moved=self.moved,
            relinked=tuple(sorted({*job.after} ^ {*self.fields.get("after", job.after)})),
        )
        yield amend
        if self.running:
            running = {"running": self.running, "most_started": done, "moved": {}}
            yield amend.model_copy(update=running)


def _change(old: Operation | None, new: Operation) -> str:
    if old is None:
        return "new"
    if old.times.keys() != new.times.keys():
        return "other machines"
    if not (same_times(old, new) and is_close(old.setup, new.setup)):
        return "longer times" if new.mean_time > old.mean_time else "shorter times"
    if not is_close(old.wait, new.wait):
        return "another wait"
    return "another family" if old.family != new.family else "other needs"
