"""One run of a scenario, which can be paused, copied and resumed under any rule."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from sim.kernel import arrays, observation
from sim.kernel.arrays import Call, Future, State
from sim.kernel.observation import Observation, Probe
from sim.kernel.packing import Packed, pack
from sim.kernel.program import KERNEL
from sim.kernel.remaining import RemainingWork, remaining_work
from sim.kernel.scenario_events import event, future_of, in_order
from sim.model.scenario import Scenario
from sim.model.schedule import ScheduledOperation
from sim.native.records import Floats, Ints, Records
from sim.rules.compiler import CompiledRule

Stop = Literal["finished", "failed", "progress", "order", "breakdown"]
_STOPS: dict[int, Stop] = {
    arrays.FINISHED: "finished",
    arrays.FAILED: "failed",
    arrays.PROGRESSED: "progress",
    arrays.ORDERED: "order",
    arrays.BROKE_DOWN: "breakdown",
}


class FixedSequence(NamedTuple):
    """An order of work for each machine, to be followed in place of a rule.

    Each array has an entry for every operation. They are sorted by machine, and then in the order
    in which the operations are to start. Jobs and steps are numbered as in `RemainingWork`.
    """

    jobs: Ints
    steps: Ints
    machines: Ints


def rule_table(rules: Sequence[CompiledRule]) -> Records:
    """Rules as the kernel takes them. The table is valid only while `rules` are alive."""
    return np.array([rule.entry for rule in rules], arrays.RULE)


@dataclass(eq=False)
class Simulation:
    """A shop at an instant: its events are applied, and nothing has yet started at it."""

    packed: Packed
    future: Future
    state: State
    sequence: Records = field(default_factory=lambda: arrays.NO_SEQUENCE)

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
        return float(self.state.totals[0]["now"])

    @property
    def makespan(self) -> float:
        """The latest end so far."""
        return float(self.state.totals[0]["makespan"])

    @property
    def follows_sequence(self) -> bool:
        """Whether machines keep to a `FixedSequence`, and not to the rule."""
        return len(self.sequence) > 0

    @property
    def planned_times(self) -> Floats:
        """(choices,) the planned time of each operation on each of its machines."""
        return self.packed.planned

    @property
    def actual_times(self) -> Floats:
        """(choices,) what they will really take. In a forecast these are the planned times."""
        return self.future.actual

    def with_actual_times(self, actual: Floats) -> Self:
        """An independent run in which unstarted work takes these (choices,) times."""
        return replace(self, future=self.future._replace(actual=actual), state=self.state.copy())

    def copy(self) -> Self:
        """An independent run from the same instant."""
        return replace(self, state=self.state.copy())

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

    def follow(self, sequence: FixedSequence | None) -> None:
        """From now on, have machines keep to a sequence. With None, the rule decides again."""
        self.sequence, machines = arrays.NO_SEQUENCE, self.state.machines
        if sequence is not None:
            self.sequence = np.zeros(len(sequence.jobs), arrays.SEQUENCE_ENTRY)
            firsts = self.packed.shop.jobs["first_operation"][sequence.jobs]
            self.sequence["job"], self.sequence["machine"] = sequence.jobs, sequence.machines
            self.sequence["operation"] = firsts + sequence.steps
        edges = np.searchsorted(self.sequence["machine"], np.arange(len(machines) + 1))
        machines["next_in_sequence"], machines["end_of_sequence"] = edges[:-1], edges[1:]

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
        return _STOPS[KERNEL.run(Call(*work, self.sequence, task, pause, started))]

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

        ahead = self.future.events[state.totals[0]["next_event"] :]
        releases = ahead[ahead["kind"] == arrays.RELEASE]
        repairs = [
            event(now + abs(machines[index]["back_at"] - now), arrays.REPAIR, machine=index)
            for index in np.flatnonzero(machines["down"]).tolist()
        ]
        events = in_order([*releases[state.jobs["known"][releases["job"]]].tolist(), *repairs])
        state.totals[0]["next_event"] = 0
        return Simulation(self.packed, Future(events, self.packed.planned, 0), state, self.sequence)

    def observe(self) -> Observation:
        """The known work and the machines in use."""
        return observation.observe(self.packed.shop, self.state)

    def probe(self, rule: CompiledRule) -> Probe:
        """What would happen if one rule ran from here to the end."""
        run = self.copy()
        run.advance(rule, pause=False)
        return observation.probe(self.state, run.state)

    def closed_time(self, span: float) -> float:
        """For how long the machines in use are closed during the coming `span`, added up."""
        return observation.closed_time(self.packed.shop, self.state, span)

    def uncertainty(self) -> tuple[float, float]:
        """The mean and the deviation of actual over planned time, in the work finished so far."""
        return observation.uncertainty(self.state)

    def remaining_work(self, end: "Simulation") -> RemainingWork:
        """A forecast's unstarted work. `end` is a copy of it that a rule has run to the end."""
        return remaining_work(self.packed.shop, self.state, end.state)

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
