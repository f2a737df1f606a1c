"""A timeline's items as the journal's entries, and back."""

import json
from collections.abc import Sequence

from dsevolve.service import advice, events
from dsevolve.service.live_state import Switch
from dsevolve.service.replies import Decision
from dsevolve.service.timeline import Item
from rules_store.journal import Entry, JobRow

DECISION = "decision"


def entry_of(item: Item, rows: Sequence[JobRow] = ()) -> Entry:
    """An event or a decision as it is stored. An order's `rows` spare writing its jobs again."""
    serial, entry = item
    if isinstance(entry, events.Order) and len(rows) == len(entry.jobs):
        rest, jobs = entry.model_dump_json(exclude={"jobs"}), ",".join(row.body for row in rows)
        return Entry(serial, entry.time, entry.type, f'{rest[:-1]},"jobs":[{jobs}]}}')
    if isinstance(entry, Switch):
        # "turns" is the stored key for the fixed sequence, or the offsets.
        body = entry.decision.model_dump() | ({"turns": entry.sequence} if entry.sequence else {})
        body |= {"carried": entry.carried} if entry.carried.operations else {}
        return Entry(serial, entry.time, DECISION, json.dumps(body))
    return Entry(serial, entry.time, entry.type, entry.model_dump_json(exclude_defaults=True))


def item_of(entry: Entry) -> Item:
    """The reverse."""
    if entry.type == DECISION:
        body = json.loads(entry.body)
        kept = body.get("turns", ()), body.get("carried", ())
        switch = advice.switch_to(entry.serial, Decision(**body), *kept)
        return Item(entry.serial, switch)
    return Item(entry.serial, events.STORED_TYPES[entry.type].model_validate_json(entry.body))
