"""A scenario's machines and jobs as the kernel's arrays. Jobs can be added as they become known.

An operation's setup is added to its planned and actual times here. The kernel, the rules and the
plan search therefore count it as work, and only pools ask when it ends. Operations of one kind may
differ in how much of their time is setup.
"""

import math
import operator
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sim.calendars.closures import breaks_of, closed_periods, pool_closed_periods
from sim.kernel import arrays
from sim.kernel.arrays import Scratch, Shop, State
from sim.kernel.links import links_of
from sim.kernel.needs import NeedLists, Range
from sim.kernel.tariffs import tariff_table
from sim.model.patience import default_patience
from sim.model.scenario import Job, Scenario
from sim.native.records import Floats, Ints, Records, joined
from sim.rules.records import CANDIDATE, JOB_STATE, LANES, MACHINE_STATE, SHOP_STATE

Times = tuple[tuple[int, float], ...]
Key = TypeVar("Key", bound=Hashable)


class Kind(NamedTuple):
    """What makes operations one kind. The last two are left out in a shop without pools."""

    times: Times
    setup: float = 0.0
    needs: tuple[Range, ...] = ()  # On each machine.


@dataclass(frozen=True, eq=False)
class Packed:
    """A shop's arrays, which every run of it shares, and the numbers given to its parts."""

    shop: Shop
    idle: Records  # The machines before anything has happened.
    idle_pools: Records
    need_lists: NeedLists
    planned: Floats  # The time of each choice, with its setup.
    actual: Floats
    visitors: Ints  # For each machine, at least as many as the jobs that can queue for it.
    positions: dict[str, int]
    families: dict[str, int]
    kinds: dict[Kind, int]
    family_work: dict[tuple[int, int], int]  # By machine and family.
    patience: float  # Infinite while it is left to the first jobs, and there are none.

    def with_patience(self, patience: float) -> "Packed":
        """The same shop, whose late jobs are costed with another patience."""
        shop = self.shop._replace(tariffs=tariff_table(patience))
        return replace(self, shop=shop, patience=patience)

    @cached_property
    def by_arrival(self) -> tuple[Ints, Floats]:
        """The jobs' positions in order of arrival, and those arrivals."""
        order = self.shop.jobs["arrival"].argsort(kind="stable")
        return order, self.shop.jobs["arrival"][order]

    def scratch(self) -> Scratch:
        """Working space for one thread."""
        machines = len(self.shop.machines)
        return Scratch(
            # The queues, then a ready operation's machines, then a coming one and its machines.
            np.zeros(self.visitors.sum() + 2 * machines + 1 + LANES, CANDIDATE),
            np.empty(machines, arrays.FLUID_MACHINE),
            np.empty(machines, np.int64),
            np.empty(1, JOB_STATE),
        )

    def blank(self) -> State:
        """The state before anything has happened."""
        shop, machines = self.shop, self.idle.copy()
        machines["first_queued"] = machines["end_queued"] = np.cumsum(self.visitors) - self.visitors
        jobs = np.zeros(len(shop.jobs), JOB_STATE)
        jobs["operation"], jobs["slot"] = shop.jobs["first_operation"], -1
        jobs["weight"], jobs["due"] = shop.jobs["weight"], shop.jobs["due"]
        jobs["first_follower"], jobs["needed_by"] = -1, np.inf
        working = shop.jobs["first_operation"] < shop.jobs["end_operation"]
        jobs["total_work"][working] = shop.operations["work_left"][jobs["operation"][working]]
        placements = np.zeros(len(shop.operations), arrays.PLACEMENT)
        placements["machine"] = -1
        totals = np.zeros(1, SHOP_STATE)
        totals["waits_end_at"] = np.inf
        may_wait = len(jobs) if len(shop.links) or shop.operations["wait"].any() else 0
        return State(
            totals=totals,
            jobs=jobs,
            machines=machines,
            ready=np.zeros(len(jobs), np.int64),
            held=np.zeros(len(jobs), np.int64),
            waiting=np.zeros(may_wait, np.int64),
            linked=np.zeros(may_wait, np.int64),
            next_link=np.zeros(len(shop.links), np.int64),
            pools=self.idle_pools.copy(),
            claims=np.zeros(2 * len(machines), arrays.CLAIM),
            queues=np.zeros(self.visitors.sum(), arrays.QUEUED),
            unstarted=np.zeros(len(shop.kinds), np.int64),
            active=np.zeros(len(shop.kinds), np.int64),
            is_active=np.zeros(len(shop.kinds), np.int64),
            fluid_plan=np.zeros(len(shop.pairs), arrays.FLUID_PLAN),
            family_work=np.zeros(len(self.family_work), arrays.FAMILY_WORK),
            placements=placements,
        )


def pack(scenario: Scenario) -> Packed:
    """Lay a scenario out for the kernel."""
    return with_jobs(without_jobs(scenario), scenario.jobs, {})


def _number(numbers: dict[Key, int], key: Key) -> int:
    return numbers.setdefault(key, len(numbers))


def without_jobs(scenario: Scenario, before: Packed | None = None) -> Packed:
    """A scenario's machines, pools, calendars and changeovers.

    Args:
        before: the same shop as it was. Its families and lists of pools keep their numbers.
    """
    families = dict(before.families) if before else {}
    family_work = dict(before.family_work) if before else {}
    idle = np.zeros(len(scenario.machines), MACHINE_STATE)
    idle["job"], idle["family"], idle["family_work"] = -1, -1, -1
    idle["actual_end"], idle["pace"] = np.inf, 1.0
    idle["setup_end"] = idle["setup_left"] = np.inf
    pools = np.zeros(len(scenario.resources), arrays.POOL_STATE)
    pools["count"] = pools["free"] = [pool.count for pool in scenario.resources]
    pools["setup_only"] = [pool.setup_only for pool in scenario.resources]
    rows, need_lists = [], NeedLists.of(scenario, before.need_lists.ranges if before else ())
    changes: list[tuple[float, int]] = []
    for index, machine in enumerate(scenario.machines):
        if machine.family:
            family = _number(families, machine.family)
            idle[index]["family"], idle[index]["family_work"] = (
                family,
                _number(family_work, (index, family)),
            )
        first = len(changes)
        if isinstance(machine.changeover, dict):
            table = {
                _number(families, old) << 32 | _number(families, new): time
                for old, row in machine.changeover.items()
                for new, time in row.items()
            }
            changes += [(table[key], key) for key in sorted(table)]
        flat = 0.0 if isinstance(machine.changeover, dict) else machine.changeover
        rows.append((flat, first, len(changes), *need_lists.range_of(index, ())))
    closed, pools_closed = closed_periods(scenario), pool_closed_periods(scenario)
    none, no_times = np.zeros(0, np.int64), np.zeros(0)
    patience = scenario.patience or default_patience(scenario.clock, ())
    shop = Shop(
        jobs=np.zeros(0, arrays.JOB),
        operations=np.zeros(0, arrays.OPERATION),
        kinds=np.zeros(0, arrays.KIND),
        pairs=np.zeros(0, arrays.PAIR),
        machines=np.array(rows, arrays.MACHINE),
        periods=_periods([*closed, *pools_closed], idle, pools),
        breaks=_breaks(breaks_of(scenario, closed, pools_closed), idle),
        changes=np.array(changes, arrays.CHANGE),
        family_work_of=none,
        links=np.zeros(0, arrays.LINK),
        needs=need_lists.table(),
        needs_of=np.zeros(0, arrays.NEEDS),
        tariffs=tariff_table(patience),
    )
    positions = {machine.id: index for index, machine in enumerate(scenario.machines)}
    visitors = np.zeros(len(positions), np.int64)
    return Packed(
        shop=shop,
        idle=idle,
        idle_pools=pools,
        need_lists=need_lists,
        planned=no_times,
        actual=no_times,
        visitors=visitors,
        positions=positions,
        families=families,
        kinds={},
        family_work=family_work,
        patience=patience,
    )


def _periods(calendars: list[Floats], machines: Records, pools: Records) -> Records:
    """Each distinct calendar once. Also points the machines, and then the pools, at theirs."""
    distinct = {id(calendar): calendar for calendar in calendars}
    ends = dict(zip(distinct, np.cumsum([len(each) for each in distinct.values()]), strict=True))
    for owners, own in (machines, calendars[: len(machines)]), (pools, calendars[len(machines) :]):
        owners["end_period"] = [ends[id(calendar)] for calendar in own]
        owners["next_period"] = [ends[id(calendar)] - len(calendar) for calendar in own]
    return np.concatenate(list(distinct.values())).ravel().view(arrays.PERIOD)


def _breaks(calendars: list[Floats], machines: Records) -> Records:
    """Each distinct calendar once, with its readings. Also points the machines at theirs."""
    distinct = {id(calendar): calendar for calendar in calendars}
    ends = dict(zip(distinct, np.cumsum([len(each) for each in distinct.values()]), strict=True))
    machines["end_break"] = [ends[id(calendar)] for calendar in calendars]
    machines["first_break"] = [ends[id(calendar)] - len(calendar) for calendar in calendars]
    rows = [
        np.column_stack([each, np.cumsum(each[:, 0] - np.append(0.0, each[:, 1])[:-1])])
        for each in distinct.values()
    ]
    return np.concatenate(rows).ravel().view(arrays.BREAK)


def with_jobs(packed: Packed, jobs: Sequence[Job], earlier: Mapping[str, int]) -> Packed:
    """The same shop with more jobs. Whatever it had keeps its index.

    Args:
        earlier: the indices of the jobs that it has. A leader that is nowhere ended long ago.
    """
    if packed.patience == math.inf:
        packed = packed.with_patience(default_patience(None, jobs))
    old, position = packed.shop, packed.positions.__getitem__
    families, kinds, family_work = (
        dict(packed.families),
        dict(packed.kinds),
        dict(packed.family_work),
    )
    job_rows: list[tuple[Any, ...]] = [()] * len(jobs)
    operations: list[tuple[Any, ...]] = []
    planned: list[float] = []
    actual: list[float] = []
    family_work_of: list[int] = []
    visited: list[int] = []
    need_lists, has_pools = packed.need_lists.copy(), len(packed.idle_pools) > 0
    seen: dict[object, tuple[list[str], list[int], list[float], int, float]] = {}
    # In order of arrival, so that no later job can change the order in which sums are taken.
    for index, job in sorted(enumerate(jobs), key=lambda item: item[1].arrival):
        rows, means, waits, machines = [], [], [], set()
        for operation in job.remaining:
            expected, real = operation.times, operation.actual
            if operation.setup:
                expected, real = operation.with_setup(expected), operation.with_setup(real)
            pools = (operation.setup, operation.needs) if has_pools else None
            if (key := (pools, *expected.items())) not in seen:
                names = sorted(expected, key=position)
                places, times = list(map(position, names)), [expected[name] for name in names]
                traits = Kind(tuple(zip(places, times, strict=True)))
                if has_pools:
                    needs = tuple(need_lists.range_of(place, operation.needs) for place in places)
                    traits = Kind(traits.times, operation.setup, needs)
                seen[key] = names, places, times, _number(kinds, traits), _mean(times)
            names, places, times, kind, mean = seen[key]
            if operation.family:
                family = _number(families, operation.family)
                family_work_of += [_number(family_work, (place, family)) for place in places]
            else:
                family = -1
                family_work_of += [-1] * len(places)
            choice = len(packed.planned) + len(planned)
            rows.append((operation.setup, operation.wait, kind, family, choice))
            means.append(mean)
            waits.append(operation.wait)
            machines.update(places)
            planned += times
            actual += map(real.get, names, times) if real else times
        first = len(old.operations) + len(operations)
        work = path = _suffix_sums(means)
        if any(waits):
            path = _suffix_sums([*map(operator.add, means, [*waits[:-1], 0.0])])
        operations += [(w, p, *row) for w, p, row in zip(work, path, rows, strict=False)]
        due = math.inf if job.due is None else job.due
        own = first, first + len(rows)
        ordered = math.nan if job.ordered is None or job.arrival else job.ordered
        job_rows[index] = (job.arrival, job.not_before, due, job.weight, ordered, *own, 0, 0)
        visited += machines

    added = list(kinds)[len(old.kinds) :]
    new_kinds, new_pairs = _kinds_and_pairs(added, len(old.pairs))
    needs_of = [each for traits in added for each in traits.needs]
    new_jobs = np.array(job_rows, arrays.JOB)
    new_links = links_of(old, jobs, earlier, new_jobs)
    return replace(
        packed,
        shop=old._replace(
            jobs=joined(old.jobs, new_jobs),
            operations=joined(old.operations, np.array(operations, arrays.OPERATION)),
            kinds=joined(old.kinds, new_kinds),
            pairs=joined(old.pairs, new_pairs),
            family_work_of=joined(old.family_work_of, np.array(family_work_of, np.int64)),
            links=joined(old.links, new_links),
            needs=need_lists.table(),
            needs_of=joined(old.needs_of, np.array(needs_of, arrays.NEEDS)),
        ),
        need_lists=need_lists,
        planned=np.append(packed.planned, planned),
        actual=np.append(packed.actual, actual),
        visitors=packed.visitors + np.bincount(visited, minlength=len(packed.visitors)),
        families=families,
        kinds=kinds,
        family_work=family_work,
    )


def kinds_in(shop: Shop) -> dict[Kind, int]:
    """The `kinds` of a shop's `Packed`, from its arrays."""
    pairs, needs = shop.pairs[["machine", "pt"]].tolist(), shop.needs_of.tolist()
    spans = shop.kinds[["setup", "first_pair", "end_pair"]].tolist()
    kinds = (Kind(tuple(pairs[i:j]), setup, tuple(needs[i:j])) for setup, i, j in spans)
    return {kind: number for number, kind in enumerate(kinds)}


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


def _kinds_and_pairs(kinds: Sequence[Kind], first_pair: int) -> tuple[Records, Records]:
    kind_rows = []
    pair_rows: list[tuple[float, ...]] = []
    for kind, setup, _ in kinds:
        times = [time for _, time in kind]
        least, first = min(times), first_pair + len(pair_rows)
        kind_rows.append((least, _mean(times), setup, first, first + len(kind)))
        pair_rows += [
            (t, least / t if t else 1.0, t, t / len(kind), machine) for machine, t in kind
        ]
    pairs = np.array(pair_rows, arrays.PAIR)
    for field in ("work", "even_work"):
        pairs[field] = pairs[field].astype(np.float32)
    return np.array(kind_rows, arrays.KIND), pairs
