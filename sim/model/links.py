"""Jobs that follow one another: their order, their groups, and how a cancellation travels.

A job's leaders are those in its `after`, and it is their follower. A leader that is not among the
jobs given is passed over, so these work on a part of a shop too.
"""

import math
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from sim.errors import InputError, shown

if TYPE_CHECKING:
    from sim.model.scenario import Job

# A message names no more jobs than this.
MOST_NAMED = 12


def leaders_first(jobs: Sequence["Job"]) -> list[int]:
    """The jobs' positions, each after those of its leaders.

    Raises:
        InputError: if some wait for each other in a circle.
    """
    if not any(job.after for job in jobs):
        return list(range(len(jobs)))
    positions = {job.id: position for position, job in enumerate(jobs)}
    graph = {
        position: [positions[name] for name in job.after if name in positions]
        for position, job in enumerate(jobs)
    }
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        names = [jobs[position].id for position in reversed(error.args[1])]
        raise InputError(
            f"jobs follow each other in a cycle, so none can start: {named(names, ' after ')}. "
            'Take one of them out of its "after".'
        ) from None


def named(ids: Sequence[str], separator: str = ", ") -> str:
    """Some jobs, as a message lists them."""
    more = len(ids) - MOST_NAMED
    listed = separator.join(map(shown, ids[:MOST_NAMED]))
    return listed + (f" and {more:,} more" if more > 0 else "")


def followers_cancelled(jobs: Sequence["Job"], cancelled: Mapping[str, float]) -> dict[str, float]:
    """When each job is cancelled with a leader, if that is sooner than `cancelled` has it.

    Args:
        cancelled: when jobs are cancelled of themselves, which need not be among `jobs`.
    """
    times, found = dict(cancelled), {}
    for job in (jobs[position] for position in (leaders_first(jobs) if cancelled else ())):
        first = min((times[name] for name in job.after if name in times), default=math.inf)
        if first < times.get(job.id, math.inf):
            found[job.id] = times[job.id] = first
    return found


def _own_cancellations(jobs: Sequence["Job"]) -> dict[str, float]:
    return {job.id: job.cancelled for job in jobs if job.cancelled is not None}


def cancellations(jobs: Sequence["Job"]) -> dict[str, float]:
    """When each job is cancelled, of itself or with a leader. That is never before it arrives."""
    own = _own_cancellations(jobs)
    times = own | followers_cancelled(jobs, own)
    return {job.id: max(times[job.id], job.arrival) for job in jobs if job.id in times}


def cancellation_notes(jobs: Sequence["Job"]) -> list[str]:
    """A note on the jobs that are cancelled with a leader, if there are any."""
    own = _own_cancellations(jobs)
    times = followers_cancelled(jobs, own)
    dragged = [j.id for j in jobs if j.id in times and own.get(j.id, math.inf) > j.arrival]
    return [dragged_note(dragged)] if dragged else []


def dragged_note(ids: Sequence[str]) -> str:
    """Says that these jobs are cancelled with a leader."""
    if len(ids) == 1:
        return f"Job {named(ids)} is cancelled too, since it comes after a cancelled job."
    return f"Jobs {named(ids)} are cancelled too, since they come after a cancelled job."


def linked_groups(jobs: Sequence["Job"]) -> list[list[int]]:
    """The positions of the jobs that links join, in order. A job without any is a group of one."""
    positions = {job.id: position for position, job in enumerate(jobs)}
    roots = list(range(len(jobs)))

    def root(position: int) -> int:
        while roots[position] != position:
            roots[position] = roots[roots[position]]
            position = roots[position]
        return position

    for position, job in enumerate(jobs):
        for name in job.after:
            roots[root(positions.get(name, position))] = root(position)
    groups: dict[int, list[int]] = {}
    for position in range(len(jobs)):
        groups.setdefault(root(position), []).append(position)
    return list(groups.values())


def require_possible_links(jobs: Sequence["Job"]) -> None:
    """Refuse an `after` that can never be kept. Every leader must be among the jobs."""
    by_id = {job.id: job for job in jobs}
    for job in jobs:
        for leader in (by_id[name] for name in job.after):
            require_leader_in_time(job, leader)
    leaders_first(jobs)


def require_leader_in_time(job: "Job", leader: "Job") -> None:
    """Refuse a job that is known before its leader, or has begun before its leader has ended."""
    follows = f"job {shown(job.id)} comes after {shown(leader.id)}"
    if job.arrival < leader.arrival:
        raise InputError(
            f"{follows}, but would be known before it: its arrival is {job.arrival:g}, and "
            f"that job's is {leader.arrival:g}. Let them arrive together, and hold that job back "
            'with "not_before".'
        )
    if job.in_progress and leader.remaining:
        raise InputError(
            f"{follows}, but is in progress while that job has work left. Mark that work as "
            '"done", or take the job out of "after".'
        )
