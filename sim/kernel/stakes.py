"""What each job of a run stands to pay, and which jobs stand or fall together."""

from typing import NamedTuple

import numpy as np

from sim.kernel.simulation import JobOffsets, Simulation
from sim.model.objective import Charges, Objective
from sim.native.records import Floats, Ints


class Stakes(NamedTuple):
    """Each array is (jobs,), by position in the run.

    Attributes:
        numbers: what `JobOffsets` call the jobs.
        products: the position of the product that each goes into, which may be its own.
        unstarted: the positions of those that have work to start.
    """

    numbers: Ints
    products: Ints
    charges: Charges
    unstarted: Ints

    @classmethod
    def of(cls, run: Simulation, objective: Objective) -> "Stakes":
        """Those of a forecast, or of any run."""
        fixed, jobs = run.packed.shop.jobs, run.state.jobs
        positions, releases = (
            np.arange(len(jobs)),
            np.maximum(fixed["arrival"], fixed["not_before"]),
        )
        return cls(
            numbers=positions if run.job_numbers is None else run.job_numbers,
            products=np.where(jobs["linked"], jobs["product"], positions),
            charges=objective.tariff.charges(releases, fixed["due"], fixed["weight"], run.patience),
            unstarted=np.flatnonzero(
                (jobs["operation"] < fixed["end_operation"]) & ~jobs["cancelled"]
            ),
        )

    def spread(self, offsets: JobOffsets | None) -> Floats:
        """(jobs,) some offsets, with 0 for the jobs that have none."""
        every = np.zeros(len(self.numbers))
        if offsets:
            every[self.numbers.searchsorted(offsets.jobs)] = offsets.offsets
        return every

    def gathered(self, every: Floats) -> JobOffsets | None:
        """The reverse."""
        moved = every != 0
        return JobOffsets(self.numbers[moved], every[moved]) if moved.any() else None
