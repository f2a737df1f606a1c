"""Where a live shop's jobs stand."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from dsevolve.service.live_state import LiveState
from dsevolve.service.plant.lots import Lot
from plant_tables.lifting import order_of
from rules_store.job_changes import Changes
from rules_store.journal import JobRow
from sim.model.scenario import Job


class Standing(NamedTuple):
    """A job that is in the shop's state, or is about to be.

    Attributes:
        job: its `done` and `running` are the last table's word, which the floor may have overtaken.
        lot: as of its `finished` operations.
        machine: where the next of those is running, if it is.
        heard_of: when it arrived, or its work last started or ended.
    """

    job: Job
    lot: Lot
    finished: int = 0
    machine: str | None = None
    changes: Changes = MappingProxyType({})
    is_open: bool = True
    is_cancelled: bool = False
    heard_of: float = 0.0

    @property
    def started(self) -> int:
        """How many of its operations are finished or running."""
        return self.finished + bool(self.machine)

    @property
    def runs_by_table(self) -> bool:
        """Whether it is running only because a table said so, and not by a report of the floor."""
        return bool(self.machine and self.job.running and self.finished == self.job.done)

    @property
    def pins(self) -> Mapping[int, str]:
        """Machines by the index of the operation."""
        return {int(index): machine for index, machine in self.changes.get("pins", {}).items()}


def standings(state: LiveState, rows: Sequence[JobRow]) -> dict[str, Standing]:
    """Those of some rows of the journal, but for jobs that are long over."""
    run, machines = state.simulation, {job: name for name, job in state.running().items()}
    unfinished, found = run.unfinished().tolist(), {}
    for row in (row for row in rows if row.id in state.indices):
        job, position = state.as_amended(row), state.indices[row.id]
        status, machine = run.job(position), machines.get(row.id)
        finished = state.jobs[position].done + status.next_step - bool(machine)
        # Until a shop has had tables, all its jobs are taken to be the plant's.
        lot = state.lots.get(row.id) or Lot.of(order_of(job), listed=not state.last_table)
        found[row.id] = Standing(
            job,
            lot.after(finished),
            finished,
            machine,
            state.changes.get(row.id, {}),
            unfinished[position] and not status.cancelled,
            status.cancelled,
            run.last_heard_of(position),
        )
    return found
