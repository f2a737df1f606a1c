"""What a table changes of one job, in words too. This is the part for its terms and links."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dsevolve.service.plant.redrafting import Redraft, is_close
from sim.analysis.lateness import duration
from sim.errors import shown
from sim.model.clock import SECONDS, Clock
from sim.model.fields import MAX_DETAILS
from sim.model.links import named


def moment(time: float, clock: Clock | None) -> str:
    """A time as a planner reads it."""
    if clock is None:
        return duration(time, None)
    if day := clock.day_ending_at(time):
        return f"the end of {day:%a %Y-%m-%d}"
    return f"{clock.moment_of(time):%a %Y-%m-%d %H:%M}"


@dataclass(kw_only=True)
class Differences(Redraft):
    """They are gathered by the `take_` methods, and by `steps`.

    Attributes:
        phrases: the changes in words.
        left: what cannot be applied, by the reason, which is a sentence with {} for the jobs.
    """

    clock: Clock | None
    now: float
    phrases: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)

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
            kept = (name for name in self.old.job.after if name not in lost)
            self.follow(tuple(dict.fromkeys([*kept, *gained])))
        self.phrases += [f"it waits for {named(gained)}"] * bool(gained)
        self.phrases += [f"it no longer waits for {named(lost)}"] * bool(lost)
