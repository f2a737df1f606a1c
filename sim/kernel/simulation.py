"""One run of a scenario, which can be paused, copied and resumed under any rule."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Call, Future, Records, State
from sim.kernel.futures import event, future_of, in_order
from sim.kernel.native import KERNEL
from sim.kernel.packing import Packed, pack
from sim.rules.compiler import CompiledRule
from sim.scenario import Scenario
from sim.schedule import ScheduledOperation

Stop = Literal["finished", "failed", "progress", "order", "breakdown"]
_STOPS: dict[int, Stop] = {
    arrays.FINISHED: "finished",
    arrays.FAILED: "failed",
    arrays.PROGRESSED: "progress",
    arrays.ORDERED: "order",
    arrays.BROKE_DOWN: "breakdown",
}


def rule_table(rules: Sequence[CompiledRule]) -> Records:
    """Rules as the kernel takes them. The table is valid only while `rules` are alive."""
    return np.array([rule.entry for rule in rules], arrays.RULE)


@dataclass(eq=False)
class Simulation:
    """A shop at an instant: its events are applied, and nothing has yet started at it."""

    packed: Packed
    future: Future
    state: State
    course: Records = field(default_factory=lambda: arrays.NO_COURSE)

    @classmethod
    def begin(cls, scenario: Scenario) -> "Simulation":
        """The scenario at time 0."""
        packed = pack(scenario)
        simulation = cls(packed, future_of(scenario, packed), packed.blank())
        simulation.call(arrays.STEP)
        return simulation

    @property
    def now(self) -> float:
        """The time."""
        return float(self.state.shop[0]["now"])

    @property
    def makespan(self) -> float:
        """The latest end so far."""
        return float(self.state.shop[0]["makespan"])

    def copy(self) -> "Simulation":
        """An independent run from the same instant."""
        return Simulation(self.packed, self.future, self.state.copy(), self.course)

    def advance(
        self, rule: CompiledRule, *, pause: bool = True, started: int | None = None
    ) -> Stop:
        """Dispatch by a rule until something stops the run, and say what did.

        After "failed" the state is sound, and another rule can take over.

        Args:
            pause: stop at the next order or breakdown.
            started: stop at the first instant by which this many operations have started.
        """
        limit = arrays.NEVER if started is None else started
        return self.call(arrays.RUN, rule, pause=pause, started=limit)

    def follow(self, course: Records) -> None:
        """From now on, have machines keep to a course and not to the rule, unless it is empty."""
        self.course, machines = course, self.state.machines
        edges = np.searchsorted(course["machine"], np.arange(len(machines) + 1))
        machines["next_turn"], machines["end_turn"] = edges[:-1], edges[1:]

    def call(
        self,
        task: int,
        rule: CompiledRule | None = None,
        *,
        pause: bool = False,
        started: int = arrays.NEVER,
    ) -> Stop:
        """Have the kernel do one of its tasks on this state. All but STEP need a rule."""
        rules = rule_table([rule]) if rule else np.zeros(1, arrays.RULE)
        packed, state, outcomes = self.packed, self.state, np.zeros(1, arrays.OUTCOME)
        work = packed.shop, self.future, state, state, packed.scratch(), rules, outcomes
        return _STOPS[KERNEL.run(Call(*work, self.course, task, pause, started))]

    def forecast(self) -> "Simulation":
        """The same instant, with only what is expected lying ahead.

        Work takes its planned time, repairs come when expected, calendars hold, and no job
        arrives or is cancelled. Whatever makes a decision looks at this, never at `self`.
        """
        state, now = self.state.copy(), self.now
        machines = state.machines
        working = (machines["job"] >= 0) & ~machines["stopped"]
        machines["actual_end"] = np.where(working, np.maximum(machines["planned_end"], now), np.inf)
        machines["actual_left"] = machines["planned_left"]

        ahead = self.future.events[state.shop[0]["next_event"] :]
        releases = ahead[ahead["kind"] == arrays.RELEASE]
        repairs = [
            event(now + abs(machines[index]["back_at"] - now), arrays.REPAIR, machine=index)
            for index in np.flatnonzero(machines["down"]).tolist()
        ]
        events = in_order([*releases[state.jobs["known"][releases["job"]]].tolist(), *repairs])
        state.shop[0]["next_event"] = 0
        return Simulation(self.packed, Future(events, self.packed.planned, 0), state, self.course)

    def operations(self, scenario: Scenario) -> list[ScheduledOperation]:
        """The operations of a finished run, by job and index."""
        jobs = [(job.id, job.done) for job in scenario.jobs]
        return self.operations_of(jobs, [machine.id for machine in scenario.machines])

    def operations_of(
        self, jobs: Sequence[tuple[str, int]], machines: Sequence[str]
    ) -> list[ScheduledOperation]:
        """The same from each job's id and operations done before time 0, and the machines' ids."""
        placements = self.state.placements.tolist()
        firsts = self.packed.shop.jobs["first_operation"].tolist()
        ends = self.state.jobs["operation"].tolist()
        return [
            ScheduledOperation(
                job=job, index=index, machine=machines[machine], start=start, end=end
            )
            for (job, done), first, last in zip(jobs, firsts, ends, strict=True)
            for index, (start, end, machine) in enumerate(placements[first:last], done)
        ]
