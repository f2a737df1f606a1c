"""A cancelled job takes those that come after it along. Each gets a `Cancel` of its own."""

from dsevolve.service.events import Cancel, Event, Order
from rules_store import job_changes
from rules_store.history import changes_of
from rules_store.journal import Journal
from sim.model.links import followers_cancelled
from sim.model.scenario import Job


def dragged_along(event: Event, journal: Journal, shop: int) -> list[Cancel]:
    """The cancellations that follow from an event that is not yet in the journal."""
    times: dict[str, float] = {}
    if isinstance(event, Cancel) and (rows := journal.followers(shop, event.job)):
        already, changes = (
            journal.cancellations(shop),
            changes_of(journal, shop, [r.id for r in rows]),
        )
        jobs = [
            job_changes.amended(Job.model_validate_json(row.body), changes.get(row.id, {}))
            for row in rows
        ]
        dragged = followers_cancelled(jobs, {event.job: event.time})
        times = {row.id: max(event.time, row.ordered) for row in rows if row.id in dragged}
        times = {job: time for job, time in times.items() if already.get(job, time + 1) > time}
    elif isinstance(event, Order) and any(job.after for job in event.jobs):
        dragged = followers_cancelled(event.jobs, journal.cancellations(shop))
        times = {job: max(event.time, time) for job, time in dragged.items()}
    return [Cancel(id=event.id, time=time, type="cancel", job=job) for job, time in times.items()]
