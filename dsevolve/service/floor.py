"""A real shop's state, kept in the simulator's kernel and moved only by what is reported."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from dsevolve.service import events
from dsevolve.service.events import Decision, Event, Refusal
from selector.fingerprint import Event as Occasion
from sim.errors import shown, suggestion
from sim.kernel import Simulation, arrays
from sim.kernel.arrays import Future, Ints, Record, Records, State
from sim.kernel.futures import Event as KernelEvent
from sim.kernel.futures import event, in_order, job_events
from sim.kernel.packing import Packed, without_jobs
from sim.kernel.resizing import extended, rearranged
from sim.rules.compiler import CompiledRule
from sim.scenario import Job, Scenario

# Jobs that are over leave the arrays at the next order, once there are more than this many.
MOST_JOBS_OVER = 500
# Until a shop has seen a repair, one is expected to take as long as this many operations.
OPERATIONS_PER_REPAIR = 5
_PRECEDENCE: tuple[Occasion | None, ...] = (None, "order", "breakdown", "initial")


class Switch(NamedTuple):
    """A decision taking effect, and its place in the journal."""

    serial: int
    decision: Decision
    rule: CompiledRule
    turns: Sequence[Sequence[Any]] = ()  # Of a plan to follow: job id, index and machine id.

    @property
    def time(self) -> float:
        """When."""
        return self.decision.time


class Listed(NamedTuple):
    """What the kernel does not know of a job. The smaller `rank` wins a tie."""

    id: str
    done: int
    rank: float


@dataclass
class Floor:
    """The state at the latest report. Unlike a simulation, no work ends or starts unless told.

    `occasion` is set while a rule is to be picked. It stays set, so that the pick is made again
    with each further report of the same instant, until something starts or time moves on.
    """

    simulation: Simulation
    jobs: list[Listed] = field(default_factory=list)
    indices: dict[str, int] = field(default_factory=dict)
    next_rank: float = 0.0
    switch: Switch | None = None
    occasion: Occasion | None = "initial"
    decided: bool = False
    down_since: dict[str, float] = field(default_factory=dict)
    repairs: tuple[int, float] = (0, 0.0)  # How many there have been, and their total time.

    @classmethod
    def opened(cls, opening: Scenario) -> Self:
        """A shop at time 0. Jobs that arrive later stay unknown until then."""
        packed = without_jobs(opening)
        floor = cls(unmoved(packed, packed.blank(), in_order([event(0.0, arrays.TICK)])))
        floor._add(opening.jobs, None)
        return floor

    def copy(self) -> Self:
        """A floor that can be moved without moving this one."""
        return replace(self, simulation=self.simulation.copy(), down_since=dict(self.down_since))

    @property
    def now(self) -> float:
        """The time."""
        return self.simulation.now

    @property
    def pending(self) -> Records:
        """The arrivals and releases that are still to come."""
        return self.simulation.future.events[self._totals["next_event"] :]

    @property
    def _totals(self) -> Record:
        return self.simulation.state.shop[0]

    def unfinished(self) -> Any:
        """For each job, whether it has work that is running or may yet start."""
        state, fixed = self.simulation.state, self.simulation.packed.shop.jobs
        unfinished = (state.jobs["operation"] < fixed["end_operation"]) & ~state.jobs["cancelled"]
        unfinished[state.machines["job"][state.machines["job"] >= 0]] = True
        return unfinished | ~state.jobs["known"]

    def usual_repair(self) -> float:
        """How long a repair of unknown length is expected to take."""
        count, total = self.repairs
        if count:
            return total / count
        times = self.simulation.packed.planned
        return OPERATIONS_PER_REPAIR * float(times.mean() if len(times) else 1)

    def apply(self, entry: Event | Switch) -> None:
        """Take in a report or a decision. After a `Refusal` the floor must not be used."""
        self._move_to(entry.time)
        match entry:
            case Switch():
                self.switch, self.decided = entry, True
                self.simulation.follow(self._course(entry.turns))
            case events.Order():
                self._order(entry)
            case events.MachineDown():
                self._break_down(entry)
            case events.MachineUp():
                self._repair(entry)
            case events.Started():
                self._start(entry)
            case events.Finished():
                self._finish(entry)
            case events.Cancel():
                self._cancel(entry)
            case events.Tick():
                # Waiting for a repair that is overdue may no longer be worth it.
                machines = self.simulation.state.machines
                overdue = machines["down"] & (machines["back_at"] < self.now)
                if overdue.any():
                    self._totals["dispatch_due"] = True
                    self.simulation.follow(arrays.NO_COURSE)

    def turns(self, course: Records) -> list[tuple[str, int, str]]:
        """A course in ids, which outlast the kernel's numbers."""
        names, firsts = list(self.simulation.packed.positions), self._first_operations()
        return [(self.jobs[j].id, each - firsts[j], names[m]) for j, each, m in course.tolist()]

    def _course(self, turns: Sequence[Sequence[Any]]) -> Records:
        if not turns:
            return arrays.NO_COURSE
        firsts, positions = self._first_operations(), self.simulation.packed.positions
        found = [
            (self.indices[job], index, name) for job, index, name in turns if job in self.indices
        ]
        return np.array(
            [(j, firsts[j] + index, positions[m]) for j, index, m in found], arrays.TURN
        )

    def _first_operations(self) -> list[int]:
        """The kernel's number for each job's operation 0, even if that was done before time 0."""
        firsts = self.simulation.packed.shop.jobs["first_operation"].tolist()
        return [first - job.done for first, job in zip(firsts, self.jobs, strict=True)]

    def _move_to(self, time: float) -> None:
        while self.now < time:
            self._settle()
            ahead = self.pending["time"][:1].tolist()
            if min(self._totals["calendar_at"], *ahead, math.inf) <= time:
                self._step()
            else:
                self._totals["now"] = time

    def _settle(self) -> None:
        """Do what the simulator does before a start: the plan is renewed at the same points."""
        if self._totals["dispatch_due"] and self.switch:
            self.simulation.call(arrays.CONSIDER, self.switch.rule)
        if self.decided:
            self.occasion, self.decided = None, False

    def _step(self) -> None:
        stop = self.simulation.call(arrays.STEP, pause=True)
        if stop == "order" or stop == "breakdown":
            self.occasion = max(self.occasion, stop, key=_PRECEDENCE.index)

    def _report(self, row: KernelEvent) -> None:
        """Have the kernel apply one event now. Those that are pending stay so."""
        simulation = self.simulation
        future, position = simulation.future, self._totals["next_event"]
        simulation.future, self._totals["next_event"] = future._replace(events=in_order([row])), 0
        self._step()
        simulation.future, self._totals["next_event"] = future, position

    def _add(self, jobs: Sequence[Job], ranks: Sequence[float] | None) -> None:
        first, waiting = len(self.jobs), self.pending.tolist()
        ranks = ranks or [self.next_rank + offset for offset in range(len(jobs))]
        packed, state = extended(self.simulation.packed, self.simulation.state, jobs)
        for index, job in enumerate(jobs, start=first):
            waiting += job_events(job, index, packed)
        self.simulation = unmoved(packed, state, in_order(waiting))
        self.jobs = self.jobs + [Listed(j.id, j.done, r) for j, r in zip(jobs, ranks, strict=True)]
        self.indices = self.indices | {job.id: first + offset for offset, job in enumerate(jobs)}
        self.next_rank = max([self.next_rank, *(rank + 1 for rank in ranks)])
        listed = [job.rank for job in self.jobs[max(0, first - 1) :]]
        if listed != sorted(listed):
            self._keep(np.argsort([job.rank for job in self.jobs], kind="stable"))
        if len(self.pending) and self.pending[0]["time"] == self.now:
            self._step()

    def _keep(self, order: Ints) -> None:
        pending = self.pending.copy()
        packed, state, moved = rearranged(self.simulation.packed, self.simulation.state, order)
        had_job, pending["job"] = pending["job"] >= 0, moved[pending["job"]]
        self.simulation = unmoved(packed, state, pending[~had_job | (pending["job"] >= 0)])
        self.jobs = [self.jobs[index] for index in order.tolist()]
        self.indices = {job.id: index for index, job in enumerate(self.jobs)}

    def _order(self, order: events.Order) -> None:
        needed = self.unfinished()
        # A cancelled job's release is still an instant at which the simulator dispatches.
        needed[self.pending["job"]] = True
        if len(needed) - needed.sum() > MOST_JOBS_OVER:
            self._keep(np.flatnonzero(needed))
        self._add(order.jobs, order.ranks)

    def _machine(self, name: str) -> tuple[int, Record]:
        positions = self.simulation.packed.positions
        if name not in positions:
            raise Refusal(f"unknown machine {shown(name)}.{suggestion(name, positions)}", 422)
        return positions[name], self.simulation.state.machines[positions[name]]

    def _break_down(self, report: events.MachineDown) -> None:
        position, machine = self._machine(report.machine)
        if report.revised and not machine["down"]:
            raise Refusal(
                f"machine {shown(report.machine)} is not down, so there is nothing to revise."
            )
        self.down_since.setdefault(report.machine, self.now)
        kind = arrays.REPAIR if report.revised else arrays.BREAKDOWN
        self._report(event(self.now, kind, machine=position, back_at=report.expected_end or 0.0))

    def _repair(self, report: events.MachineUp) -> None:
        position, machine = self._machine(report.machine)
        if not machine["down"]:
            raise Refusal(
                f"machine {shown(report.machine)} is not down. Report machine_down first."
            )
        count, total = self.repairs
        self.repairs = count + 1, total + self.now - self.down_since.pop(report.machine)
        self._report(event(self.now, arrays.REPAIR, machine=position))

    def number(self, job: int, operation: int) -> int:
        """The index within its job of one of the kernel's operations."""
        first = self.simulation.packed.shop.jobs[job]["first_operation"]
        return int(operation - first) + self.jobs[job].done

    def _operation(self, report: events.Started | events.Finished) -> tuple[int, int, str]:
        """The job's index, the index within it of its next operation to start, and a name."""
        name = f"job {shown(report.job)}, operation {report.index}"
        job = self.indices.get(report.job)
        if job is None:
            raise Refusal(f"{name}: the job is over.")
        count = self.number(job, self.simulation.packed.shop.jobs[job]["end_operation"])
        if report.index >= count:
            raise Refusal(f"{name} does not exist: the job has {count}, counted from 0.", 422)
        return job, self.number(job, self.simulation.state.jobs[job]["operation"]), name

    def _start(self, report: events.Started) -> None:
        shop, state = self.simulation.packed.shop, self.simulation.state
        index, following, name = self._operation(report)
        position, machine = self._machine(report.machine)
        job, fixed, where = state.jobs[index], shop.jobs[index], f"machine {shown(report.machine)}"
        if report.index < following:
            raise Refusal(f"{name} has already started.")
        if job["cancelled"]:
            raise Refusal(f"{name} cannot start: the job is cancelled.")
        if not job["released"]:
            field = "not_before" if job["known"] else "arrival"
            raise Refusal(f"{name} cannot start before the job's {field} of {fixed[field]:g}.")
        if report.index > following or job["slot"] < 0:
            earlier = following - (job["slot"] < 0)
            raise Refusal(f"{name} cannot start before operation {earlier} is reported finished.")
        if position not in shop.pairs["machine"][job["first_pair"] : job["end_pair"]]:
            raise Refusal(f"{name} cannot run on {where}, which is not eligible.", 422)
        if machine["job"] >= 0:
            other = shown(self.jobs[machine["job"]].id)
            raise Refusal(f"{where} is busy with job {other}. Report that finished first.")
        if machine["stopped"]:
            raise Refusal(f"{where} is {'down' if machine['down'] else 'closed'} at {self.now:g}.")
        self._settle()
        self._report(event(self.now, arrays.START, job=index, machine=position))
        self._settle()

    def _finish(self, report: events.Finished) -> None:
        index, following, name = self._operation(report)
        running = np.flatnonzero(self.simulation.state.machines["job"] == index).tolist()
        if report.index >= following:
            raise Refusal(f"{name} has not started. Report it started first.")
        if report.index < following - 1 or not running:
            raise Refusal(f"{name} has already finished.")
        if report.machine and self._machine(report.machine)[0] != running[0]:
            raise Refusal(f"{name} is not running on machine {shown(report.machine)}.")
        self._report(event(self.now, arrays.FINISH, machine=running[0]))

    def _cancel(self, report: events.Cancel) -> None:
        index = self.indices.get(report.job)
        if index is None:
            self._totals["plan_stale"] = self._totals["dispatch_due"] = True
        elif not self.simulation.state.jobs[index]["known"]:
            self._keep(np.delete(np.arange(len(self.jobs)), index))
        elif not self.simulation.state.jobs[index]["cancelled"]:
            self._report(event(self.now, arrays.CANCEL, job=index))


def unmoved(packed: Packed, state: State, pending: Records) -> Simulation:
    """A simulation in which work takes for ever, and only the pending events happen."""
    state.shop[0]["next_event"] = 0
    return Simulation(packed, Future(pending, np.full(len(packed.planned), np.inf), 0), state)
