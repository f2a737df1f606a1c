"""A run's jobs as plain arrays, known or still to come, and the work that they bring."""

from dataclasses import dataclass

import numpy as np

from sim.kernel.office_hours import OfficeHours
from sim.kernel.simulation import Simulation
from sim.native.records import Floats, Ints, ranges

_EVENING_ROUNDS, _LEAST = 40, 1e-9


@dataclass(frozen=True)
class Ledger:
    """Each array is (jobs,), by position in the run. It knows the future, so no decision may."""

    run: Simulation

    @property
    def arrivals(self) -> Floats:
        """When each becomes known."""
        return np.asarray(self.run.packed.shop.jobs["arrival"])

    @property
    def dues(self) -> Floats:
        """Infinite for a job without a due date."""
        return np.asarray(self.run.packed.shop.jobs["due"])

    @property
    def weights(self) -> Floats:
        """What a unit of each one's cost counts."""
        return np.asarray(self.run.packed.shop.jobs["weight"])

    @property
    def works(self) -> Floats:
        """The sum of its operations' mean planned times."""
        shop = self.run.packed.shop
        sums = np.append(0.0, shop.kinds["mean_pt"][shop.operations["kind"]].cumsum())
        return np.asarray(sums[shop.jobs["end_operation"]] - sums[shop.jobs["first_operation"]])

    @property
    def order_count(self) -> int:
        """The moments still to come at which jobs arrive."""
        return len(np.unique(self.arrivals[self.arrivals > self.run.now]))

    @property
    def operation_count(self) -> int:
        """Those of all jobs that have not started."""
        ends = self.run.packed.shop.jobs["end_operation"]
        return int((ends - self.run.state.jobs["operation"]).sum())

    @property
    def open_count(self) -> int:
        """How many jobs have arrived and are not over."""
        return int(self.run.state.totals[0]["open_jobs"])

    @property
    def hours(self) -> OfficeHours:
        """The working time in which they come and fall due."""
        return OfficeHours.commonest(self.run.packed.shop, self.run.state)

    def loads(self, jobs: Ints, start: float, end: float) -> Floats:
        """(machines,) the planned work of some jobs, over each machine's open time in a period.

        Each operation is split among its machines so as to even their loads out.
        """
        shop, machines = self.run.packed.shop, self.run.state.machines
        fixed = shop.jobs.take(jobs)
        steps = ranges(fixed["first_operation"], fixed["end_operation"])
        counts = np.bincount(shop.operations["kind"][steps], minlength=len(shop.kinds))
        widths = shop.kinds["end_pair"] - shop.kinds["first_pair"]
        pairs = shop.pairs.take(ranges(shop.kinds["first_pair"], shop.kinds["end_pair"]))
        kinds = np.arange(len(widths)).repeat(widths)
        opened = np.array(
            [
                np.ptp(OfficeHours(shop.breaks[first:last]).reading_at([start, end]))
                for first, last in machines[["first_break", "end_break"]].tolist()
            ]
        )
        burdens = (
            counts[kinds] * pairs["burden"] / np.where(opened, opened, np.inf)[pairs["machine"]]
        )
        shares = np.maximum(pairs["speed"], _LEAST) * (opened[pairs["machine"]] > 0) + _LEAST
        for _ in range(_EVENING_ROUNDS):
            shares /= np.bincount(kinds, shares)[kinds]
            loads = np.bincount(pairs["machine"], shares * burdens, len(machines))
            shares /= np.sqrt(_LEAST + loads[pairs["machine"]])
        return np.asarray(loads, float)

    def queueing(self, jobs: Ints) -> Floats:
        """(machines,) for how long some jobs of a finished run stood before each, between steps."""
        shop, placed = self.run.packed.shop, self.run.state.placements
        fixed = shop.jobs.take(jobs)
        steps = ranges(fixed["first_operation"], fixed["end_operation"])
        ready = np.append(0.0, placed["end"] + shop.operations["wait"])[steps]
        firsts = np.isin(steps, fixed["first_operation"])
        ready[firsts] = fixed["arrival"][fixed["first_operation"] < fixed["end_operation"]]
        ran = placed["machine"][steps] >= 0
        stood = (placed["start"][steps] - ready).clip(min=0)
        return np.asarray(
            np.bincount(placed["machine"][steps][ran], stood[ran], len(shop.machines)), float
        )

    @property
    def changing(self) -> Floats:
        """(machines,) the share of each one's busy time so far that went on changeovers."""
        machines = self.run.state.machines
        busy = machines["work_done"] + machines["changing"]
        return np.asarray(machines["changing"] / np.where(busy, busy, 1.0))
