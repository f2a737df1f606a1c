"""A shop's latest events that are in force, for the planner to look through and take back."""

import json
from typing import Any

from dsevolve.service.events import TYPES
from dsevolve.service.floor_rights import REPORTS
from dsevolve.service.live_state import Switch
from dsevolve.service.moment import Moment
from dsevolve.service.session import Session
from rules_store.journal import Entry

MOST_EVENTS, MOST_OF_A_RARE_TYPE, MOST_NAMED = 100, 20, 5
# The page gives this to the ticks that it sends by itself, while it follows real time.
CLOCK_PREFIX = "real-time-"


def recent_events(session: Session, moment: Moment) -> list[dict[str, Any]]:
    """Those that were received last, newest first. An order has only its first few jobs' ids."""
    journal, shop = session.context.journal, session.row.number
    window = (entry for _, entry in sorted(moment.timeline.window, reverse=True))
    names = dict.fromkeys(entry.id for entry in window if not isinstance(entry, Switch))
    reported = [name for name in names if not name.startswith(CLOCK_PREFIX)][:MOST_EVENTS]
    entries = [journal.entry(shop, "id", name) for name in reported]
    # Starts and finishes soon fill the window, and would hide this morning's order.
    for kind in (*TYPES, "revision"):
        entries += journal.rare(shop, kind, last=MOST_OF_A_RARE_TYPE)
    # What an event brings along, such as a revision's changes, is stored without an id.
    sent = {entry.serial: entry for entry in entries if entry and entry.id}
    return [_briefly(sent[serial]) for serial in sorted(sent, reverse=True)]


def _briefly(entry: Entry) -> dict[str, Any]:
    event = json.loads(entry.body)
    facts = {name: event[name] for name in event.keys() - {"jobs", "ranks", "ordered_as"}}
    facts["is_report"] = entry.type in REPORTS
    if jobs := event.get("jobs"):
        return facts | {"jobs": [job["id"] for job in jobs[:MOST_NAMED]], "count": len(jobs)}
    return facts
