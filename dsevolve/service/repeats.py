"""Knowing a request that is sent again, and giving it the reply that it got at first."""

import json

from dsevolve.service.admission import without_future
from dsevolve.service.events import Event, Order
from dsevolve.service.refusals import NotFound, Refusal
from dsevolve.service.replies import Reply
from rules_store.home import sha256
from rules_store.journal import Entry, Journal, ShopRow


def digest_of(event: Event) -> str:
    """What tells a repeat from another event with its id.

    An order is long, and repeats are rare. So it has none, and is compared with the stored one.
    """
    if type(event) is Order:
        return ""
    return sha256(json.dumps(event.model_dump(exclude_defaults=True), sort_keys=True).encode())


def reply_to_event(journal: Journal, shop: ShopRow, event: Event, digest: str) -> Reply | None:
    """The reply that an event has had, or None if it is new."""
    earlier = journal.entry(shop.number, "id", event.id) if type(event) is Order else None
    if earlier and earlier.type == "order":
        assert isinstance(event, Order) and earlier.digest is not None
        stored = Order.model_validate_json(earlier.body)
        sent = event.time, without_future(event.jobs, event.time, []), event.ranks or stored.ranks
        digest = earlier.digest if sent == (stored.time, stored.jobs, stored.ranks) else "another"
    return reply_to(journal, shop, event.id, digest)


def reply_to(journal: Journal, shop: ShopRow, name: str, digest: str) -> Reply | None:
    """The same for any request with an id. The shop's lock must be held."""
    if shop.closed:
        raise NotFound("shop_closed", shop=shop.id)
    earlier = journal.entry(shop.number, "id", name)
    if earlier and earlier.digest != digest:
        raise Refusal("event_id_taken", event=name)
    return earlier and first_reply(journal, shop, earlier)


def first_reply(journal: Journal, shop: ShopRow, entry: Entry | None = None) -> Reply:
    """The reply that an event got. Without an entry, the reply to opening the shop."""
    entry = entry or journal.entry(shop.number, "serial", 0)
    assert entry is not None and entry.reply is not None
    reply = json.loads(entry.reply)
    decision = journal.entry(shop.number, "serial", reply["decision"])
    assert decision is not None
    return Reply(**reply | {"decision": json.loads(decision.body)})
