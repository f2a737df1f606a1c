"""What a table called "resources" lists: pools, machines, or some of each.

Many plants call their machines that. So a row is a pool if a column `needs` names it, and a
machine if a routing does.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import tee

from sim.formats.options import ReadOptions
from sim.formats.tables.headers import header_of
from sim.formats.tables.name_lists import KnownNames
from sim.formats.tables.names import fits
from sim.formats.tables.rows import read_table
from sim.formats.tables.table import Row, Sheet, Table, some

_OF_A_MACHINE = ("family", "work_centre", "needs")


def add_resources(
    tables: dict[str, Table],
    sheet: Sheet,
    chosen: Mapping[str, str],
    options: ReadOptions,
    *,
    may_be_machines: bool,
) -> None:
    """Add the sheet to the other tables, as "resources", as "machines" or as both.

    Args:
        chosen: headers that the user has given for a table of machines.
        may_be_machines: whether it stands for the table of machines if it has no pool.
    """
    notes = tables["routing"].notes
    sheet.lines, again = tee(sheet.lines)
    noted = len(notes)
    if options.resources or _may_hold_pools(sheet, tables):
        table = read_table(sheet, "resources", {}, options, notes)
        is_sure = bool(options.resources or table.distinct("setup_only"))
        needed = _named_in(table, "needs", [table, *tables.values()])
        machines = _machine_rows(table, tables, needed, is_sure=is_sure)
        # With neither machines nor names that are needed, a slip in `needs` is the likely cause.
        if not machines or ((is_sure or needed) and len(machines) < len(table.rows)):
            _share_out(tables, table, machines)
            return
    del notes[noted:]
    if may_be_machines:
        tables["machines"] = read_table(
            replace(sheet, lines=again), "machines", chosen, options, notes
        )
        if not _named_in(tables["machines"], "machine", [tables["routing"]]):
            tables["machines"].note(
                'it is read as machines. If these are pools, name them in a column "needs".'
            )
    else:
        notes.append(
            f'{sheet.source} is not used, since no column "needs" names a pool in it. If another '
            "column does, give --column needs=HEADER. If it lists machines, call it that."
        )


def _may_hold_pools(sheet: Sheet, tables: Mapping[str, Table]) -> bool:
    if any(table.distinct("needs") for table in tables.values()):
        return True
    titles = header_of(sheet, "resources", {}).titles
    return any(fits(title[:200], "resources").keys() & {"setup_only", "needs"} for title in titles)


def _named_in(listed: Table, column: str, tables: Iterable[Table]) -> set[str]:
    """The names in a list of machines or pools that some tables have in a column."""
    known = KnownNames(listed.distinct("resource") | listed.distinct("machine"))
    cells = {cell for table in tables for cell in table.distinct(column)}
    return known.names & {name for cell in cells for name in known.in_cell(cell)}


def _machine_rows(
    table: Table, tables: Mapping[str, Table], needed: set[str], *, is_sure: bool
) -> list[Row]:
    used = _named_in(table, "machine", [tables["routing"]])
    if "machines" in tables or is_sure:
        used -= needed

    def is_a_machine(row: Row) -> bool:
        name = table.name(row, "resource")
        is_spare = name not in needed and not row.cells.keys().isdisjoint(_OF_A_MACHINE)
        return name in used or is_spare

    return list(filter(is_a_machine, table.rows))


def _share_out(tables: dict[str, Table], table: Table, machines: list[Row]) -> None:
    tables["resources"] = table
    numbers = {row.number for row in machines}
    table.rows = [row for row in table.rows if row.number not in numbers]
    names = some(row.cells["resource"] for row in machines)
    if machines and "machines" in tables:
        table.note(f"these are machines, not pools, so their rows are not used: {names}.")
    elif machines:
        table.note(f"these are read as machines, and the others as pools: {names}.")
        headers = {
            "machine" if name == "resource" else name: h for name, h in table.headers.items()
        }
        headers.pop("setup_only", None)
        rows = [Row(r.number, r.cells | {"machine": r.cells["resource"]}) for r in machines]
        tables["machines"] = replace(table, kind="machines", headers=headers, rows=rows)
    for column in _OF_A_MACHINE:
        if table.distinct(column) or not machines:
            table.leave_out(column, " for pools.")
        table.headers.pop(column, None)
