"""A timeline's items as the journal's entries, and back."""

import json

from dsevolve.service import advice, events
from dsevolve.service.events import Decision
from dsevolve.service.live_state import Switch
from dsevolve.service.timeline import Item
from rules_store.journal import Entry

DECISION = "decision"


def entry_of(item: Item) -> Entry:
    """An event or a decision as it is stored."""
    serial, entry = item
    if isinstance(entry, Switch):
        # "turns" is the stored key for the fixed sequence, or the offsets.
        body = entry.decision.model_dump() | ({"turns": entry.sequence} if entry.sequence else {})
        return Entry(serial, entry.time, DECISION, json.dumps(body))
    return Entry(serial, entry.time, entry.type, entry.model_dump_json(exclude_defaults=True))


def item_of(entry: Entry) -> Item:
    """The reverse."""
    if entry.type == DECISION:
        body = json.loads(entry.body)
        switch = advice.switch_to(entry.serial, Decision(**body), body.get("turns", ()))
        return Item(entry.serial, switch)
    return Item(entry.serial, events.STORED_TYPES[entry.type].model_validate_json(entry.body))
