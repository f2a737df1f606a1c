"""Several routings of one part, which would read as alternative machines for each other's steps."""

from sim.errors import shown
from sim.formats.tables.headers import Header
from sim.formats.tables.names import key_of
from sim.formats.tables.table import Row, Table

_NAMES = {
    *("rev", "revision", "version", "routing", "routingno", "routingid", "routingnumber"),
    *("routingversion", "routingrev", "routingrevision", "alternaterouting", "alternativerouting"),
    *("altrouting", "productionversion", "groupcounter", "bom", "bomno", "bomid"),
}


def place_version(header: Header) -> None:
    """Find a column that tells a part's routings apart."""
    found = [i for i, title in header.unknown().items() if key_of(title) in _NAMES]
    if found and header.positions.keys() >= {"machine", "time"}:
        header.positions["version"] = found[0]


def require_one_version(routing: Table) -> None:
    """Refuse a part that has the same step in two versions. A step may have its own revision."""
    seen: dict[tuple[str | None, ...], Row] = {}
    for row in routing.rows if routing.by_part and "version" in routing.headers else ():
        cells = row.cells
        first = seen.setdefault((cells.get("job"), cells.get("step", cells.get("operation"))), row)
        versions = [each.cells.get("version", "") for each in (first, row)]
        if all(versions) and versions[0] != versions[1]:
            raise routing.error(
                row,
                "version",
                f"{shown(routing.name(row, 'job'))} has two routings, {shown(versions[0])} and "
                f"{shown(versions[1])}. Keep one, or remove the column to mix them.",
            )
    routing.leave_out("version")
