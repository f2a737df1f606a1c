"""A cancelled job takes those that come after it along. Each gets a `Cancel` of its own."""

from collections.abc import Sequence

from dsevolve.service.events import Cancel, Event, Order
from rules_store.journal import Journal
from sim.model.links import leaders_first
from sim.model.scenario import Job


def dragged_along(event: Event, journal: Journal, shop: int) -> list[Cancel]:
    """The cancellations that follow from an event that is not yet in the journal."""
    times: dict[str, float] = {}
    if isinstance(event, Cancel) and (followers := journal.followers(shop, event.job)):
        already = journal.cancellations(shop)
        times = {job: max(event.time, ordered) for job, ordered in followers.items()}
        times = {job: time for job, time in times.items() if already.get(job, time + 1) > time}
    elif isinstance(event, Order) and any(job.after for job in event.jobs):
        times = following(event.jobs, journal.cancellations(shop), event.time)
    return [Cancel(id=event.id, time=time, type="cancel", job=job) for job, time in times.items()]


def following(jobs: Sequence[Job], cancelled: dict[str, float], now: float) -> dict[str, float]:
    """When those of some new jobs are cancelled that come after a cancelled one."""
    times: dict[str, float] = {}
    for job in (jobs[position] for position in leaders_first(jobs)):
        leaders = [
            known[name] for name in job.after for known in (cancelled, times) if name in known
        ]
        if leaders and job.id not in cancelled:
            times[job.id] = max(now, min(leaders))
    return times
