"""A shop's recent entries in order of time, so that a late report can take its true place."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from dsevolve.service.changing_jobs import go_together
from dsevolve.service.events import Event
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.refusals import Refusal

# At least this many entries can be reordered, and fewer than twice as many are read at a restart.
WINDOW = 200


class Item(NamedTuple):
    """An entry of the journal."""

    serial: int
    entry: Event | Switch


@dataclass(frozen=True)
class Timeline:
    """A shop's last few items, with its state before and after them. No state is changed in place.

    Attributes:
        anchor: the state before the `window`. The past up to there is settled.
        head: the state after the `window`, which is the present.
        middle: the state after the window's first `WINDOW` items, if known. It is the next anchor.
    """

    anchor: LiveState
    head: LiveState
    window: tuple[Item, ...] = ()
    middle: LiveState | None = None

    @classmethod
    def of(cls, anchor: LiveState, items: Iterable[Item] = ()) -> Self:
        """From a state and the items after it, in order."""
        window = tuple(items)
        return cls(anchor, _after(anchor, window), window)

    def including(self, *items: Item) -> Self:
        """With more items of one time, or a `Refusal` if one or a later one would be impossible."""
        time = items[0].entry.time
        if time < self.anchor.now:
            raise Refusal("too_long_ago", time=time, now=self.head.now, settled=self.anchor.now)
        place = bisect_right(self.window, time, key=lambda each: each.entry.time)
        window = (*self.window[:place], *items, *self.window[place:])
        middle = self.middle if place >= WINDOW else None
        if place == len(self.window):
            head = _after(self.head, items)
        else:
            end = place + len(items)
            head = _after(middle or self.anchor, window[WINDOW * bool(middle) : end])
            for later in batches(window[end:]):
                try:
                    head.apply(*later)
                except Refusal as refusal:
                    other = getattr(later[0], "id", "")
                    raise Refusal("contradicts_later_event", event=other, cause=refusal) from None
        return replace(
            self, head=head, window=window, middle=head if len(window) == WINDOW else middle
        )

    def trimmed(self) -> tuple[Self, Item | None]:
        """If the window is long, settle its older part. Also gives the last item settled."""
        count = to_settle(self.window)
        count = WINDOW if count and self.middle else count
        if not count:
            return self, None
        anchor, window = (
            self.middle or _after(self.anchor, self.window[:count]),
            self.window[count:],
        )
        middle = self.head if len(window) == WINDOW else None
        return replace(self, anchor=anchor, window=window, middle=middle), self.window[count - 1]


def to_settle(window: Sequence[Item]) -> int:
    """How many of a window's first items are to leave it."""
    count = len(window) - WINDOW if len(window) >= 2 * WINDOW else 0
    # A revision is never split. A restart then does just the same sums, and a late report can go
    # before it however long it is.
    while count and _share_an_id(*window[count - 1 : count + 1]):
        count -= 1
    return count


def _share_an_id(first: Item, second: Item) -> bool:
    return getattr(first.entry, "id", first.serial) == getattr(second.entry, "id", second.serial)


def _after(state: LiveState, items: Iterable[Item]) -> LiveState:
    state = state.copy()
    for batch in batches(items):
        state.apply(*batch)
    return state


def batches(items: Iterable[Item]) -> list[list[Event | Switch]]:
    """The entries in order, each in a list of its own or with those that it is applied with."""
    found: list[list[Event | Switch]] = []
    for _, entry in items:
        if found and go_together(found[-1][-1], entry):
            found[-1].append(entry)
        else:
            found.append([entry])
    return found
