"""Work centres: names that stand for several machines, by a count or by a list of them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from sim.errors import InputError, shown
from sim.formats.tables.numbers import whole_number
from sim.formats.tables.table import Row, Table, is_faulty
from sim.model.scenario import MAX_MACHINES, MAX_PAIRS


def read_centres(table: Table | None, used: Collection[str]) -> dict[str, list[str]]:
    """The machines of each work centre in a machines table.

    Args:
        used: the names that the routings use.
    """
    if table is None:
        return {}
    listed = {table.name(row, "machine") for row in table.rows}
    centres = _by_count(table, used, {*used, *listed})
    members: dict[str, dict[str, None]] = defaultdict(dict)
    for row in table.rows:
        centre, name = row.cells.get("work_centre", ""), row.cells["machine"]
        if centre in used and centre not in listed:
            members[centre] |= dict.fromkeys(centres.get(name, [name]))
    if not members:
        table.leave_out("work_centre", ", since no routing names one of them.")
    return centres | {centre: list(names) for centre, names in members.items()}


def _by_count(table: Table, used: Collection[str], names: set[str]) -> dict[str, list[str]]:
    cells = table.distinct("count")
    if (
        cells
        and "count" not in table.named
        and not any(whole_number(c) is not None or is_faulty(c) for c in cells)
    ):
        table.leave_out("count", ", since it has no numbers of machines.")
    counts: dict[str, int] = {}
    for row in (row for row in table.rows if "count" in row.cells):
        name, count = row.cells["machine"], table.read(row, "count", _count)
        if counts.setdefault(name, count) != count or (not count and name in used):
            problem = (
                "another row gives another number" if count else "a routing needs this machine"
            )
            raise table.error(row, "count", f"{problem}. Correct it, or give --column count=")
        if count > 1:
            _require_free(table, row, counts, names)
            table.note(
                f"{table.title('count')} is read as a number of machines, so {shown(name)} is "
                f"{shown(_member(name, 1))} to {shown(_member(name, count))}. If it is pieces or "
                "hours, give --column count=",
                row,
                topic="count",
            )
    several = {name: count for name, count in counts.items() if count > 1}
    return {name: [_member(name, n + 1) for n in range(count)] for name, count in several.items()}


def _count(text: str) -> int:
    if (count := whole_number(text)) is None:
        raise InputError(
            f"{shown(text)} is not a number of machines. Write a whole number, or leave the column "
            "out with --column count="
        )
    return count


def _member(centre: str, number: int) -> str:
    return f"{centre} #{number}"


def _require_free(table: Table, row: Row, counts: Mapping[str, int], names: set[str]) -> None:
    name = row.cells["machine"]
    if sum(counts.values()) > MAX_MACHINES:
        raise table.error(
            row,
            "count",
            f"this is past the limit of {MAX_MACHINES:,} machines. If the column does not count "
            "machines, leave it out with --column count=",
        )
    for member in names.intersection(_member(name, n + 1) for n in range(counts[name])):
        raise table.error(row, "count", f"{shown(member)} is another machine's name. Rename it.")


def spread_over_centres(
    jobs: list[dict[str, Any]], centres: Mapping[str, list[str]], source: str
) -> None:
    """Let each machine of a work centre do what the centre does, and give running work one each."""
    operations = [operation for job in jobs for operation in job["operations"]]
    sizes = (len(centres.get(name, [name])) for each in operations for name in each["times"])
    if (pairs := sum(sizes)) > MAX_PAIRS:
        raise InputError(
            f"{source}: its work centres give {pairs:,} machine choices, which is past the limit "
            f"of {MAX_PAIRS:,}. Split the shop."
        )
    for operation in operations:
        for field in operation.keys() & {"times", "actual"}:
            own = operation[field]
            spread = {m: time for name, time in own.items() for m in centres.get(name, ())}
            operation[field] = spread | {m: time for m, time in own.items() if m not in centres}
    running = [job["running"] for job in jobs if "running" in job]
    busy = {each["machine"] for each in running}
    for each in (each for each in running if each["machine"] in centres):
        free = [name for name in centres[each["machine"]] if name not in busy]
        if not free:
            raise InputError(
                f"{source}: more jobs are running on {shown(each['machine'])} than it has "
                "machines. Correct its count, or the jobs' statuses."
            )
        each["machine"] = free[0]
        busy.add(free[0])
