"""ERPs' exports that use our words in senses of their own. Their other columns give them away."""

from collections.abc import Iterator

from sim.errors import shown
from sim.formats.tables.headers import Header
from sim.formats.tables.names import fits, is_of_a_child, key_of
from sim.formats.tables.table import Table

_ODOOS_TIMES = ("expectedduration", "durationexpected", "manualduration", "defaultduration")


def follow_habits(header: Header, notes: list[str]) -> None:
    """Choose the columns of a routing table as its ERP means them, unless the user has chosen."""
    positions = {key_of(title): i for i, title in enumerate(header.titles) if title}
    for habit in _habits(header, positions):
        taken = set(map(key_of, header.chosen.values()))
        if all(
            name not in header.chosen and key in positions.keys() - taken for name, key in habit
        ):
            meant = {name: header.titles[positions[key]] for name, key in habit}
            header.chosen = {**header.chosen, **meant}
            reading = " and ".join(f"{shown(title)} as the {name}" for name, title in meant.items())
            notes.append(f"{header.source}: it is read with {reading}. If not, give --column.")


def is_odoos(routing: Table) -> bool:
    """Whether a table has Odoo's headers. It shows durations as minutes and seconds, 90:00."""
    time, job = (key_of(routing.headers[name]) for name in ("time", "job"))
    return time.endswith(_ODOOS_TIMES) or (time == "duration" and job.startswith("billofmaterial"))


def refuse_frepples(header: Header) -> None:
    """Name a table of frePPLe's, which keeps a step's times, machines and orders in three."""
    keys = set(map(key_of, header.titles))
    has_times = not keys.isdisjoint(("duration", "durationper", "durationperunit"))
    of_operations = has_times and {"name", "type"} <= keys and "resource" not in keys
    of_resources = {"operation", "resource", "quantity"} <= keys and not has_times
    if of_operations or (of_resources and "job" not in header.positions):
        raise header.error(
            f'this seems to be frePPLe\'s table "operation{" resource" * of_resources}". Its '
            "tables are not joined here. Make one with a row for each operation resource, and the "
            "columns item, step (the operation's priority), resource, duration and duration per "
            "unit. Give the sales orders as --orders."
        )


def _habits(header: Header, positions: dict[str, int]) -> Iterator[list[tuple[str, str]]]:
    """Pairs of a column and its title, which apply if all of those titles are there."""

    def titles_for(name: str) -> list[str]:
        return [title for title in header.titles if name in fits(title[:200], "routing")]

    def first_cell(key: str) -> str:
        return (
            header.sample[0][positions[key]].strip() if key in positions and header.sample else ""
        )

    # Odoo's work order is one operation of a manufacturing order.
    yield [("job", "manufacturingorder"), ("operation", "workorder")]
    # Its operations belong to a bill of materials, which is named for the product.
    if not titles_for("job") and not titles_for("part"):
        yield from ([("part", key)] for key in ("billofmaterial", "billofmaterials", "bom"))
    # frePPLe's duration is the part that does not depend on the quantity.
    yield from (
        [("time", key), ("setup", "duration")] for key in ("durationperunit", "durationper")
    )
    # SAP's "Machine" is the time on the machine.
    if not titles_for("time") and first_cell("machine")[:1].isdigit():
        yield from ([("machine", key), ("time", "machine")] for key in ("workcenter", "workcentre"))
    # ERPNext and Odoo mark the columns of an order's rows, so those without a mark are the order's.
    if any(map(is_of_a_child, titles_for("machine"))):
        yield from ([("order_status", key)] for key in ("status", "state"))
        if all(map(is_of_a_child, titles_for("job"))):
            yield from ([("job", key)] for key in ("id", "name", "reference") if first_cell(key))
            yield from ([("operation", key)] for key in ("workordersworkorder", "workorderidsname"))
