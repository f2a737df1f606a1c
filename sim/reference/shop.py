"""The state of a shop, as plain objects."""

import math
import struct
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile

from sim.model.scenario import Breakdown, Job, Machine, Operation


def total(values: Iterable[float]) -> float:
    """A sum from left to right. The built-in's rounding differs between versions of Python."""
    result = 0.0
    for value in values:
        result += value
    return result


def single(value: float) -> float:
    """Rounded to single precision, as each term of a load or a queue is."""
    return float(struct.unpack("f", struct.pack("f", value))[0])


def planned_time(operation: Operation, machine: str) -> float:
    """The setup and then the work, or 0 on a machine that cannot run the operation."""
    return operation.setup + operation.times[machine] if machine in operation.times else 0.0


@dataclass(eq=False)
class JobState:
    """A job that has arrived. `kinds` holds each operation's (machine, `planned_time`) pairs."""

    job: Job
    position: int
    operations: tuple[Operation, ...]  # Those that were not done before time 0.
    kinds: list["Kind"]
    next: int = 0
    running: bool = False
    ready_at: float = 0.0

    @property
    def operation(self) -> Operation:
        """The next operation to start."""
        return self.operations[self.next]


@dataclass(eq=False)
class Run:
    """An operation on a machine. While it is paused, the times left stand in for the ends."""

    job: JobState
    start: float
    planned: float
    planned_end: float
    actual_end: float
    resumed_at: float
    worked: float = 0.0
    planned_left: float = 0.0
    actual_left: float = 0.0


@dataclass(eq=False)
class MachineState:
    """A machine. `closed` is its closed periods that have not ended, sorted and merged."""

    machine: Machine
    closed: deque[tuple[float, float]]
    family: str | None
    breakdowns: list[Breakdown] = field(default_factory=list)  # Those going on now.
    run: Run | None = None
    stopped: bool = False
    idle_since: float = 0.0
    work_done: float = 0.0
    planned_done: float = 0.0

    @property
    def busy(self) -> bool:
        """Nothing can start here."""
        return self.stopped or self.run is not None

    def changeover(self, operation: Operation) -> float:
        """The time to change to an operation's family."""
        return self.machine.changeover_time(self.family, operation.family)

    def work_ends(self, time: float, work: float, *, reopen: bool = False) -> float:
        """When work begun at `time` ends; with `reopen`, the first open moment from then on."""
        for start, end in self.closed:
            if time + work < start or (time + work == start and not reopen):
                break
            if end > time:
                time, work = end, max(0.0, work - max(0.0, start - time))
        return time + work

    def closed_time(self, since: float, until: float) -> float:
        """How long it is closed between two moments."""
        begun = takewhile(lambda period: period[0] < until, self.closed)
        return total(max(0.0, min(end, until) - max(start, since)) for start, end in begun)

    def set_stopped(self, stopped: bool, now: float) -> None:
        """Pause or resume the running operation."""
        run = self.run
        if run and stopped and not self.stopped:
            run.planned_left = max(0.0, run.planned_end - now)
            run.actual_left, run.actual_end = run.actual_end - now, math.inf
            run.worked += now - run.resumed_at
        elif run and self.stopped and not stopped:
            run.planned_end, run.actual_end = now + run.planned_left, now + run.actual_left
            run.resumed_at = now
        self.stopped = stopped


Kind = tuple[tuple[MachineState, float], ...]
PerMachine = dict[MachineState, float]


def mean_time(kind: Kind) -> float:
    """Over the machines that can run it."""
    return total(time for _, time in kind) / len(kind)


def work_of(kinds: list[Kind]) -> float:
    """The sum of some operations' mean times, from the last to the first."""
    return total(map(mean_time, reversed(kinds)))


@dataclass
class Plan:
    """The fluid plan, and how many operations were unstarted when it was made."""

    price: dict[MachineState, float]
    share: dict[tuple[Kind, MachineState], float]
    operations: int


@dataclass
class Shop:
    """What is known now. `jobs` have arrived, are not cancelled and have operations to start."""

    machines: list[MachineState]
    jobs: list[JobState] = field(default_factory=list)
    now: float = 0.0
    plan: Plan | None = None
    kinds: dict[Kind, None] = field(default_factory=dict)  # All so far, in order of arrival.

    def ready(self) -> list[JobState]:
        """Jobs whose next operation could start."""
        return [j for j in self.jobs if not j.running and j.job.not_before <= self.now]

    def unstarted(self) -> list[Kind]:
        """Every known operation that has not started."""
        return [kind for job in self.jobs for kind in job.kinds[job.next :]]
