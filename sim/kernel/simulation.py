"""One run of a scenario, which can be paused, copied and resumed under any rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from sim.kernel import arrays, observation
from sim.kernel.arrays import Call, Future, Scratch, State
from sim.kernel.observation import Observation, Probe
from sim.kernel.packing import Packed, pack
from sim.kernel.program import KERNEL
from sim.kernel.remaining import RemainingWork, remaining_work
from sim.kernel.resizing import open_jobs, open_part, runs_in
from sim.kernel.scenario_events import expected_future, future_of
from sim.kernel.sequences import laid_out
from sim.model.objective import Costs, Objective
from sim.model.scenario import Scenario
from sim.model.schedule import ScheduledOperation, rows_of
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


_PATIENCES_IN_AN_AGE = 1e5
_UNFINISHED = Costs(*[math.nan] * len(Costs._fields))


class FixedSequence(NamedTuple):
    """An order of work for each machine and pool, to be followed in place of a rule.

    Each array has an entry for every operation. Those that share a machine or a pool are in the
    order in which they are to start. Jobs and steps are numbered as in `RemainingWork`.

    Attributes:
        joins: 1 for an operation that shares the load of the one before it on its machine.
        chosen: where its needs leave a choice, a bit for each pool that it is to have, counted
            through all that they name. With 0 it chooses when it starts.
    """

    jobs: Ints
    steps: Ints
    machines: Ints
    joins: Ints
    chosen: Ints


class JobOffsets(NamedTuple):
    """Amounts to add to the scores of some jobs, so that the rule takes them sooner or later."""

    jobs: Ints  # Numbered as in `RemainingWork`.
    offsets: Floats


# What a planner can ask a run to do in place of plain dispatching.
Guidance = FixedSequence | JobOffsets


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
    # In a forecast, the positions of its jobs in the run that it was made from.
    job_numbers: Ints | None = None
    # What the run has cost, once it has finished.
    costs: Costs = _UNFINISHED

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
    def patience(self) -> float:
        """That which its costs are worked out with."""
        return self.packed.patience

    @property
    def started_operations(self) -> int:
        """How many have started since time 0."""
        return int(self.state.totals[0]["started"])

    @property
    def repairs(self) -> tuple[int, float]:
        """How many machines have been repaired, and for how long those were down in all."""
        totals = self.state.totals[0]
        return int(totals["repairs"]), float(totals["repairing"])

    @property
    def unstarted_operations(self) -> int:
        """How many known operations have not started."""
        return int(self.state.totals[0]["unstarted"])

    @property
    def work_counts(self) -> tuple[int, int, int]:
        """The operations started, the candidates scored, and the kinds in all fluid plans."""
        totals = self.state.totals[0]
        return int(totals["started"]), int(totals["scored"]), int(totals["planned_kinds"])

    @property
    def follows_sequence(self) -> bool:
        """Whether a `FixedSequence` stands in for the rule."""
        return len(self.sequence) > 0

    @property
    def mean_options(self) -> float:
        """The mean number of machines that can run a kind of operation."""
        return len(self.packed.shop.pairs) / max(1, len(self.packed.shop.kinds))

    @property
    def needs_pools(self) -> bool:
        """Whether any of its operations lists a pool."""
        lists = self.packed.shop.needs_of
        return bool((lists["first_need"] < lists["end_need"]).any())

    @property
    def has_traits(self) -> bool:
        """Whether it has any loads, outside work, overlap, unbroken steps, skills or materials."""
        return self.packed.has_traits

    @property
    def lacks_stock(self) -> bool:
        """Whether the known work uses more of any material than is on hand."""
        materials = self.state.materials
        return bool((materials["supplied"] - materials["taken"] < materials["demand"]).any())

    @property
    def planned_times(self) -> Floats:
        """(choices,) the planned time of each operation on each of its machines, with its setup."""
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

    def finish(self, rule: CompiledRule) -> bool:
        """Run to the end, and say whether it got there.

        A fixed sequence is followed until the first order or breakdown, as a decision would end it.
        """
        if self.follows_sequence:
            if (stop := self.advance(rule)) in ("finished", "failed"):
                return stop == "finished"
            self.follow(None)
        return self.advance(rule, pause=False) == "finished"

    def next_starts(self, rule: CompiledRule) -> list[tuple[int, int]]:
        """The jobs that a rule would start now, each with its machine. Nothing changes."""
        trial = self.copy()
        trial.call(arrays.DISPATCH, rule)
        firsts, lasts = self.state.jobs["operation"], trial.state.jobs["operation"]
        jobs = np.flatnonzero(firsts < lasts)
        machines = trial.state.placements["machine"][firsts[jobs]]
        return sorted(zip(jobs.tolist(), machines.tolist(), strict=True), key=lambda each: each[1])

    def follow(self, guidance: Guidance | None) -> None:
        """From now on, dispatch as a planner asks. With None, the rule alone decides again."""
        totals, jobs = self.state.totals[0], self.state.jobs
        if totals["has_offsets"]:
            jobs["offset"][open_jobs(self.state)], totals["has_offsets"] = 0.0, False
        self.sequence = arrays.NO_SEQUENCE
        if guidance is None:
            return
        numbers = self.job_numbers
        positions = guidance.jobs if numbers is None else numbers.searchsorted(guidance.jobs)
        if isinstance(guidance, JobOffsets):
            jobs["offset"][positions], totals["has_offsets"] = guidance.offsets, True
            return
        operations = self.packed.shop.jobs["first_operation"][positions] + guidance.steps
        self.sequence = laid_out(self.packed.shop, self.state, positions, operations, *guidance[2:])

    def offsets(self) -> JobOffsets | None:
        """Those that it follows, of the jobs that are still open."""
        if not self.state.totals[0]["has_offsets"]:
            return None
        jobs = open_jobs(self.state)
        jobs = jobs[self.state.jobs["offset"][jobs] != 0]
        numbers = jobs if self.job_numbers is None else self.job_numbers[jobs]
        return JobOffsets(numbers, self.state.jobs["offset"][jobs]) if len(jobs) else None

    @cached_property
    def _scratch(self) -> Scratch:
        return self.packed.scratch()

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
        packed, state, outcomes = self.packed, self.state, np.zeros(1, arrays.FILLED_OUTCOME)
        work = packed.shop, self.future, state, state, self._scratch, rules, outcomes
        stop = _STOPS[KERNEL.run(Call(*work, self.sequence, task, pause, started))]
        if stop == "finished":
            self.costs = Costs(*outcomes["costs"][0].tolist())
        return stop

    def forecast(self) -> "Simulation":
        """The same instant, with only what is expected lying ahead.

        Work takes its planned time, repairs come when expected, calendars hold, and no job
        arrives or is cancelled. Whatever makes a decision looks at this, never at `self`.

        It holds the open jobs alone, so its `costs` are theirs. It follows no guidance.
        """
        packed, state, numbers = open_part(self.packed, self.state)
        if self.job_numbers is not None:
            numbers = self.job_numbers[numbers]
        forecast = Simulation(packed, expected_future(packed, state), state, job_numbers=numbers)
        forecast.follow(None)
        return forecast

    def observe(self) -> Observation:
        """The known work and the machines in use."""
        return observation.observe(self.packed.shop, self.state)

    def probe(self, rule: CompiledRule) -> Probe:
        """What would happen if one rule ran from here to the end."""
        run = self.copy()
        run.advance(rule, pause=False)
        return observation.probe(self.packed.shop, self.state, run.state)

    def traits(self) -> observation.TraitCounts:
        """How much of it has loads, outside work and the like."""
        return observation.trait_counts(self.packed.shop)

    def closed_time(self, span: float) -> float:
        """For how long the machines in use are closed during the coming `span`, added up."""
        return observation.closed_time(self.packed.shop, self.state, span)

    def uncertainty(self) -> tuple[float, float]:
        """The mean and the deviation of actual over planned time, in the work finished so far."""
        return observation.uncertainty(self.state)

    def remaining_work(self, end: "Simulation") -> RemainingWork:
        """A forecast's unstarted work. `end` is a copy of it that a rule has run to the end."""
        work = remaining_work(self.packed, self.state, end.state, self._setup_ends())
        return work if self.job_numbers is None else work._replace(jobs=self.job_numbers[work.jobs])

    def _setup_ends(self) -> Floats:
        """When each of the setups that now hold a pool will be over, by its operation's job."""
        ends, run = np.full(len(self.state.jobs), self.now), self
        while jobs := [
            job
            for runs in runs_in(run.state)
            for job in runs["job"][runs["setup_left"] < np.inf].tolist()
        ]:
            run = run.copy() if run is self else run
            run.call(arrays.STEP)
            ends[jobs] = run.now
        return ends

    def short_jobs(self) -> Ints:
        """The positions of the jobs that a finished run has left unplanned for want of material."""
        jobs, ends = self.state.jobs, self.packed.shop.jobs["end_operation"]
        return np.flatnonzero((jobs["operation"] < ends) & jobs["known"] & ~jobs["cancelled"])

    def key(self, objective: Objective) -> tuple[float, float]:
        """What to sort finished runs by. A job that is short counts as if it ended in an age."""
        if not len(self.state.materials) or not len(short := self.short_jobs()):
            return objective.key(self.costs)
        jobs = self.packed.shop.jobs.take(short)
        releases = np.maximum(jobs["arrival"], jobs["not_before"])
        ends = np.full(len(short), _PATIENCES_IN_AN_AGE * self.patience)
        lost = Costs.of_jobs(ends, releases, jobs["due"], jobs["weight"], self.patience)
        return objective.key(Costs(*np.add(self.costs, lost._replace(makespan=ends.sum()))))

    def job_ends(self) -> Floats:
        """(jobs,) when each ended in a finished run, or NaN if it was cut short or had no work."""
        fixed, reached = self.packed.shop.jobs, self.state.jobs["operation"]
        whole = (fixed["first_operation"] < reached) & (reached == fixed["end_operation"])
        ends = np.full(len(fixed), np.nan)
        ends[whole] = self.state.placements["end"][reached[whole] - 1]
        return ends

    def starts_of(self, jobs: Sequence[int], steps: Sequence[int]) -> Floats:
        """When some jobs' steps started."""
        operations = self.packed.shop.jobs["first_operation"][jobs] + np.asarray(steps, np.int64)
        return np.asarray(self.state.placements["start"][operations])

    def operations(self, scenario: Scenario) -> list[ScheduledOperation]:
        """The operations of a finished run, by job and index."""
        jobs = [(job.id, job.done) for job in scenario.jobs]
        return self.operations_of(jobs, [machine.id for machine in scenario.machines])

    def operations_of(
        self, jobs: Sequence[tuple[str, int]], machines: Sequence[str]
    ) -> list[ScheduledOperation]:
        """The same from each job's id and operations done before time 0, and the machines' ids."""
        firsts, lasts = self.packed.shop.jobs["first_operation"], self.state.jobs["operation"]
        placements, units_held = self.state.placements, self.packed.need_lists.units_held
        return rows_of(
            {
                "job": job,
                "index": index,
                "machine": machines[machine],
                "start": start,
                "end": end,
                "pools": units_held(need_list, held) if need_list else None,
            }
            for (job, done), first, last in zip(jobs, firsts.tolist(), lasts.tolist(), strict=True)
            for index, (start, end, machine, _, held, need_list) in enumerate(
                placements[first:last].tolist(), done
            )
            if machine >= 0
        )
