"""A job's operations with all their machines, whatever is pinned."""

from typing import Any

from dsevolve.service.refusals import NotFound
from dsevolve.service.session import Session


def routing(session: Session, job: str) -> list[dict[str, Any]]:
    """The operations, as an order takes them."""
    rows = session.context.journal.jobs(session.row.number, [job])
    if not rows:
        raise NotFound("no_job", job=job)
    operations = session.moment.timeline.head.as_amended(rows[0]).operations
    return [operation.model_dump(exclude_defaults=True) for operation in operations]
