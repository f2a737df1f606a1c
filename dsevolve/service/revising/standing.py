"""Where a live shop's jobs stand, for comparing with a table."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dsevolve.service.live_state import LiveState
from rules_store.journal import JobRow
from sim.model.scenario import Job


class OpenJob(NamedTuple):
    """A job that is neither finished nor cancelled.

    Attributes:
        job: its `done` and `running` are the last table's word, which the floor may have overtaken.
        started: how many of its operations are done or running.
        machine: where the last of those is running, if it is.
        pins: machines by the index of the operation.
    """

    job: Job
    started: int
    machine: str | None
    pins: Mapping[int, str]

    @property
    def runs_by_table(self) -> bool:
        """Whether it is running only because a table said so, and not by a report of the floor."""
        return bool(self.machine and self.job.running and self.started == self.job.done + 1)


class Standing(NamedTuple):
    """All the jobs that a shop has had, by id."""

    jobs: dict[str, Job]
    open: dict[str, OpenJob]
    cancelled: frozenset[str]
    busy: dict[str, str]  # The job on each machine that has one.


def standing_of(
    state: LiveState, rows: Sequence[JobRow], cancelled: Mapping[str, float]
) -> Standing:
    """From a state, and the journal's jobs and cancellations at that time."""
    jobs, run = {row.id: state.as_amended(row) for row in rows}, state.simulation
    busy = state.running()
    machines, found = {job: name for name, job in busy.items()}, {}
    for listed, unfinished, step in zip(
        state.jobs, run.unfinished(), run.next_steps(), strict=True
    ):
        if unfinished and listed.id not in cancelled:
            pins = state.changes.get(listed.id, {}).get("pins", {})
            found[listed.id] = OpenJob(
                jobs[listed.id],
                listed.done + step,
                machines.get(listed.id),
                {int(index): machine for index, machine in pins.items()},
            )
    return Standing(jobs, found, frozenset(cancelled), busy)
