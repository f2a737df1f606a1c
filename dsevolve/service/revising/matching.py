"""Which of a table's orders, steps and machines are which of the shop's."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from difflib import SequenceMatcher

from dsevolve.service.plant.standing import Standing
from plant_tables.expanding import Works, ways_on
from plant_tables.model import Ended, Order, Step
from sim.errors import shown
from sim.model.links import MOST_NAMED


def plain(name: str) -> str:
    """A name without what exports vary: case, spaces, leading zeros and the form of accents."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("0")


def machine_spellings(listed: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The shop's name for each machine that the table spells otherwise, where there is only one."""
    own: dict[str, list[str]] = defaultdict(list)
    theirs: dict[str, list[str]] = defaultdict(list)
    for names, others, by_key in (listed, known, own), (known, listed, theirs):
        for name in {*names} - {*others}:
            by_key[plain(name)].append(name)
    pairs = ((names, theirs[key]) for key, names in own.items())
    return dict(sorted((a[0], b[0]) for a, b in pairs if len(a) == len(b) == 1))


def spelling_note(what: str, names: Mapping[str, str]) -> str:
    """Says which of the table's names were taken for which of the shop's."""
    pairs = [f"{shown(own)} is {shown(name)}" for own, name in names.items()]
    more = ", and so on" * (len(pairs) > MOST_NAMED)
    return f"The table names some {what} otherwise: {', '.join(pairs[:MOST_NAMED])}{more}."


def paired_orders(listed: Sequence[Order | Ended], jobs: Mapping[str, Standing]) -> dict[str, str]:
    """The shop's id for each of a table's orders that it has, by the table's id.

    An id will not do: the job for an order's part is 71/shaft while the order has several, but 71
    once it has only that one. So they go by number and part, and like lines by their terms.
    """

    def line(order: Order | Ended) -> tuple[str, str]:
        return plain(order.number), plain(order.part or "")

    def terms(order: Order | Ended, due: float | None) -> Hashable:
        return line(order), due and round(due, 6), getattr(order, "quantity", None)

    keys: list[Callable[[str, Order | Ended, float | None], Hashable]] = [
        lambda name, order, due: (name, terms(order, due)),
        lambda _, order, due: terms(order, due),
        lambda name, order, _: (name, line(order)),
        lambda _, order, __: line(order),
        lambda name, _, __: name,
    ]
    free, found = dict(sorted(jobs.items(), key=lambda item: not item[1].is_open)), {}
    for position, key in enumerate(keys):
        known = defaultdict(list)
        for name, old in free.items():
            known[key(name, old.lot.order, old.job.due)].append(name)
        for order in (order for order in listed if order.id not in found):
            alike = known.get(key(order.id, order, getattr(order, "due", None)), [])
            # An open line on other terms than a shipped one is a further call-off.
            is_strict = position > 1 and isinstance(order, Order)
            fitting = (n for n in alike if not (is_strict and "shipped" in free[n].changes))
            if (match := next(fitting, None)) is not None:
                found[order.id] = match
                alike.remove(match)
                del free[match]
    return found | _by_number([order for order in listed if order.id not in found], free)


def _by_number(listed: Sequence[Order | Ended], jobs: Mapping[str, Standing]) -> dict[str, str]:
    """For jobs that came with no part, as from a scenario. Their details may show one."""
    unnamed, found = defaultdict(list), dict[str, str]()
    for name, old in jobs.items():
        if "shipped" not in old.changes:
            unnamed[plain(old.lot.order.number)].append(name)
    for order in listed:
        for name in unnamed.get(plain(order.number), ()):
            own, shown_parts = jobs[name].lot.order.part, getattr(order, "details", {}).values()
            fits = order.part in jobs[name].job.details.values() or order.id == order.number
            if name not in found.values() and (own in shown_parts if own else fits):
                found[order.id] = name
                break
    return found


def paired_steps(old: Sequence[Step], new: Sequence[Step], works: Works) -> dict[int, int]:
    """For each old step that is among the new ones, its index there. Both keep their order.

    Steps go by their names. Without any, or if those that are left have been numbered anew, they go
    by their machines, from the end.
    """
    names = [[step.name and plain(step.name) for step in each] for each in (old, new)]
    machines = [[frozenset(m for _, m in ways_on(works, s)) for s in each] for each in (old, new)]
    count = len(new)
    is_renumbered = (
        0 < count < len(old)
        and machines[0][-count:] == machines[1]
        and (names[0][:count] != names[1] or machines[0][:count] != machines[1])
    )
    by_name = None not in names[0] + names[1] and not {*names[0]}.isdisjoint(names[1])
    keys: Sequence[Sequence[Hashable]] = names if by_name and not is_renumbered else machines
    pairs = {}
    matcher = SequenceMatcher(None, keys[0][::-1], keys[1][::-1], autojunk=False)
    for change, *bounds in matcher.get_opcodes():
        if change == "equal" or keys is machines:
            for i, j in zip(range(*bounds[:2]), range(*bounds[2:]), strict=False):
                pairs[len(old) - 1 - i] = count - 1 - j
    return dict(sorted(pairs.items()))
