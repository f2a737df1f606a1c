"""A scenario as the kernel's arrays."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Floats, Future, Records, Scratch, Shop, State
from sim.periods import merged
from sim.rules.records import CANDIDATE, JOB_STATE, MACHINE_STATE, SHOP_STATE
from sim.scenario import Breakdown, Scenario

Times = tuple[tuple[int, float], ...]
Event = tuple[float, float, int, int]


@dataclass(frozen=True, eq=False)
class Packed:
    """A scenario's arrays. Every run of the scenario shares them."""

    shop: Shop
    future: Future
    planned: Floats  # Planned times, laid out as `future.actual` is.
    blank: State  # Before anything has happened.

    def scratch(self) -> Scratch:
        """Working space for one thread."""
        machines = len(self.shop.machines)
        return Scratch(
            np.empty(len(self.blank.queues) + machines, CANDIDATE),
            np.empty(machines, arrays.FLUID_MACHINE),
        )


def pack(scenario: Scenario) -> Packed:
    """Lay a scenario out for the kernel."""
    position = {machine.id: index for index, machine in enumerate(scenario.machines)}
    families: dict[str | None, int] = defaultdict(lambda: len(families) - 1, {None: -1})
    kinds: dict[Times, int] = {}
    jobs: list[tuple[Any, ...]] = [()] * len(scenario.jobs)
    operations: list[tuple[Any, ...]] = []
    planned: list[float] = []
    actual: list[float] = []
    visitors: Counter[str] = Counter()
    # In order of arrival, so that no later job can change the order in which sums are taken.
    for index, job in sorted(enumerate(scenario.jobs), key=lambda item: item[1].arrival):
        rows, means = [], []
        for operation in job.operations:
            names = sorted(operation.times, key=position.__getitem__)
            times = [operation.times[name] for name in names]
            kind = tuple(zip(map(position.__getitem__, names), times, strict=True))
            rows.append(
                (kinds.setdefault(kind, len(kinds)), families[operation.family], len(actual))
            )
            means.append(_mean(times))
            planned += times
            actual += map(operation.actual.get, names, times)
        work_left = _suffix_sums(means)
        first = len(operations)
        operations += [(left, *row) for left, row in zip(work_left, rows, strict=False)]
        jobs[index] = (job.arrival, job.not_before, work_left[0], first, len(operations))
        visitors.update({name for operation in job.operations for name in operation.times})

    machine_states = np.zeros(len(position), MACHINE_STATE)
    shop = Shop(
        np.array(jobs, arrays.JOB),
        np.array(operations, arrays.OPERATION),
        *_kinds_and_pairs(list(kinds)),
        *_machines(scenario, families, machine_states),
    )
    return Packed(
        shop,
        _future(scenario, position, np.array(actual, np.float64)),
        np.array(planned, np.float64),
        _blank_state(shop, machine_states, [visitors[name] for name in position]),
    )


def _mean(values: Sequence[float]) -> float:
    # Not sum(), whose rounding differs between versions of Python.
    total = 0.0
    for value in values:
        total += value
    return total / len(values)


def _suffix_sums(values: Sequence[float]) -> list[float]:
    sums = [0.0]
    for value in reversed(values):
        sums.append(sums[-1] + value)
    return sums[::-1]


def _kinds_and_pairs(kinds: Sequence[Times]) -> tuple[Records, Records]:
    kind_rows = []
    pair_rows: list[tuple[float, ...]] = []
    for kind in kinds:
        times = [time for _, time in kind]
        least = min(times)
        kind_rows.append((least, _mean(times), len(pair_rows), len(pair_rows) + len(kind)))
        pair_rows += [
            (t, least / t if t else 1.0, t, t / len(kind), machine) for machine, t in kind
        ]
    pairs = np.array(pair_rows, arrays.PAIR)
    for field in ("work", "even_work"):
        pairs[field] = pairs[field].astype(np.float32)
    return np.array(kind_rows, arrays.KIND), pairs


def _machines(
    scenario: Scenario, families: dict[str | None, int], states: Records
) -> tuple[Records, Records, Records]:
    """Machines, closed periods and changeover tables. Also fills in the machines' first states."""
    rows = []
    periods: list[tuple[float, float]] = []
    changes: list[tuple[float, int]] = []
    for machine, state in zip(scenario.machines, states, strict=True):
        state["family"], state["next_period"] = families[machine.family], len(periods)
        periods += merged(machine.closed)
        state["end_period"], first_change = len(periods), len(changes)
        if isinstance(machine.changeover, dict):
            table = {
                families[old] << 32 | families[new]: time
                for old, row in machine.changeover.items()
                for new, time in row.items()
            }
            changes += [(table[key], key) for key in sorted(table)]
        flat = 0.0 if isinstance(machine.changeover, dict) else machine.changeover
        rows.append((flat, first_change, len(changes)))
    return (
        np.array(rows, arrays.MACHINE),
        np.array(periods, arrays.PERIOD),
        np.array(changes, arrays.CHANGE),
    )


def _future(scenario: Scenario, position: dict[str, int], actual: Floats) -> Future:
    events: list[Event] = []
    for index, job in enumerate(scenario.jobs):
        events.append((job.arrival, 0.0, arrays.ARRIVAL, index))
        cancelled = np.inf if job.cancelled is None else max(job.cancelled, job.arrival)
        if job.arrival < job.not_before:
            events.append((job.not_before, 0.0, arrays.RELEASE, index))
        if cancelled < np.inf:
            events.append((cancelled, 0.0, arrays.CANCEL, index))
    for index, machine in enumerate(scenario.machines):
        for start, end in merged(machine.closed):
            events += [(start, 0.0, arrays.CLOSING, index), (end, 0.0, arrays.OPENING, index)]
    by_machine = sorted(scenario.breakdowns, key=lambda breakdown: breakdown.machine)
    for name, breakdowns in groupby(by_machine, key=lambda breakdown: breakdown.machine):
        events += _breakdown_events(position[name], list(breakdowns))
    ordered = in_order(np.array(events, arrays.EVENT))
    arrivals = np.flatnonzero(ordered["kind"] == arrays.ARRIVAL)
    return Future(ordered, actual, int(arrivals[-1]) + 1 if len(arrivals) else 0)


def in_order(events: Records) -> Records:
    """Events by time, and by kind within an instant."""
    return events[np.lexsort((events["kind"], events["time"]))]


def _breakdown_events(machine: int, breakdowns: list[Breakdown]) -> Iterator[Event]:
    """One event for each instant when a breakdown of the machine starts or ends."""
    starting = defaultdict(list)
    for breakdown in breakdowns:
        starting[breakdown.start].append(breakdown)
    active: list[Breakdown] = []
    for time in sorted({*starting, *(breakdown.end for breakdown in breakdowns)}):
        begun = starting.get(time, [])
        active = [breakdown for breakdown in active + begun if breakdown.end > time]
        back_at = max((breakdown.announced_end for breakdown in active), default=-1.0)
        yield time, back_at, arrays.BREAKDOWN if begun else arrays.REPAIR, machine


def _blank_state(shop: Shop, machines: Records, queue_sizes: list[int]) -> State:
    machines["first_queued"] = machines["end_queued"] = np.cumsum(queue_sizes) - queue_sizes
    machines["job"], machines["actual_end"], machines["pace"] = -1, np.inf, 1.0
    jobs = np.zeros(len(shop.jobs), JOB_STATE)
    jobs["operation"], jobs["slot"] = shop.jobs["first_operation"], -1
    jobs["total_work"] = shop.jobs["total_work"]
    placements = np.zeros(len(shop.operations), arrays.PLACEMENT)
    placements["machine"] = -1
    return State(
        shop=np.zeros(1, SHOP_STATE),
        jobs=jobs,
        machines=machines,
        ready=np.zeros(len(jobs), np.int64),
        queues=np.zeros(sum(queue_sizes), arrays.QUEUED),
        unstarted=np.zeros(len(shop.kinds), np.int64),
        plan=np.zeros(len(shop.pairs), arrays.PLAN),
        placements=placements,
    )
