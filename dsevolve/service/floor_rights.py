"""What the floor's token may send: reports of what has happened, and their undoing."""

from dsevolve.service.events import Event, Undo
from dsevolve.service.refusals import Forbidden
from rules_store.journal import Journal

REPORTS = ("started", "progress", "finished", "rework", "machine_down", "machine_up", "tick")


def require_report(event: Event, journal: Journal, shop: int) -> None:
    """Refuse an event that is a planner's to send. An undo is judged by what it takes back."""
    judged = journal.entry(shop, "id", event.event) if isinstance(event, Undo) else event
    if judged and judged.type not in REPORTS:
        raise Forbidden("floor_only")
