"""What an operation waits for: the wait after the step before it, or the jobs before its own."""

from collections.abc import Iterable
from typing import NamedTuple

from sim.model.scenario import Job
from sim.model.schedule import ScheduledOperation


class Handover(NamedTuple):
    """An operation, the moment when its wait is over, and one that could not start until then."""

    before: ScheduledOperation
    ready: float
    after: ScheduledOperation


def handovers(jobs: Iterable[Job], operations: Iterable[ScheduledOperation]) -> list[Handover]:
    """One for each wait within a job and each link between two, if both ends are scheduled."""
    by_id = {job.id: job for job in jobs}
    entries = {(entry.job, entry.index): entry for entry in operations}
    found = []
    for (name, index), entry in entries.items():
        job = by_id[name]
        if index:
            earlier = [(job, index - 1)] if job.operations[index - 1].wait else []
        else:
            leaders = (by_id[each] for each in job.after if each in by_id)
            earlier = [(leader, len(leader.operations) - 1) for leader in leaders]
        for owner, last in earlier:
            if before := entries.get((owner.id, last)):
                found.append(Handover(before, before.end + owner.operations[last].wait, entry))
    return found
