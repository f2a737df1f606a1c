"""What a revised table says of the plant itself. A revision changes only jobs, so it gets notes."""

import math
from collections.abc import Iterator

from dsevolve.service.revising.reading import Export
from sim.model.links import named
from sim.model.pools import Resource
from sim.model.scenario import Machine, Scenario

_NEW_SHOP = "To take that up, open a new shop."


def plant_notes(export: Export, shop: Scenario, now: float) -> Iterator[str]:
    """A note on each thing that the table has and the shop has not."""
    table, machines = export.scenario, {machine.id: machine for machine in shop.machines}
    pools = {pool.id: pool for pool in shop.resources}
    unknown = [m.id for m in table.machines if m.id not in machines]
    if unknown := unknown + [pool.id for pool in table.resources if pool.id not in pools]:
        yield f"The shop has no {named(unknown)}, and cannot gain a machine or pool. {_NEW_SHOP}"
    alike = [(m, machines[m.id]) for m in table.machines if m.id in machines]
    crews = [(pool, pools[pool.id]) for pool in table.resources if pool.id in pools]
    owners: list[tuple[Machine | Resource, Machine | Resource]] = [*alike, *crews]
    differing = {
        "shifts": [new.id for new, old in owners if new.shifts and {*new.shifts} != {*old.shifts}],
        "changeovers": [new.id for new, old in alike if _changes_over_otherwise(new, old, export)],
        "needs": [new.id for new, old in alike if new.needs and {*new.needs} != {*old.needs}],
        "counts": [n.id for n, o in crews if (n.count, n.setup_only) != (o.count, o.setup_only)],
    }
    for what, names in differing.items():
        if names:
            yield f"The table has other {what} for {named(names)}: not applied. {_NEW_SHOP}"
    if stopped := [new.id for new, old in owners if _has_new_periods(new, old, export, now)]:
        yield (
            f"The table has closed time or overtime for {named(stopped)} that is not applied. "
            'Send it as "close" and "open" events.'
        )
    today = shop.clock.moment_of(now).date() if shop.clock else None
    if days := [str(d) for d in table.holidays if d not in shop.holidays and today and d >= today]:
        yield f'The holidays {named(days)} are not applied. Send them as "close" events.'
    if down := [each.machine for each in table.breakdowns if export.time_of(each.end) > now]:
        broken = named(list(dict.fromkeys(down)))
        yield f"The table's breakdowns of {broken} are not applied. Report them as they happen."


def _changes_over_otherwise(new: Machine, old: Machine, export: Export) -> bool:
    if isinstance(new.changeover, dict):
        return any(
            not math.isclose(time * export.scale, old.changeover_time(before, after))
            for before, row in new.changeover.items()
            for after, time in row.items()
        )
    if isinstance(old.changeover, dict):
        return new.changeover > 0
    return new.changeover > 0 and not math.isclose(new.changeover * export.scale, old.changeover)


def _has_new_periods(
    new: Machine | Resource, old: Machine | Resource, export: Export, now: float
) -> bool:
    since, slack = max(now, export.time_of(0)), 1e-6
    for given, held in (new.closed, old.closed), (new.overtime, old.overtime):
        for start, end in ((max(since, export.time_of(a)), export.time_of(b)) for a, b in given):
            if start < end and not any(a - slack <= start and end <= b + slack for a, b in held):
                return True
    return False
