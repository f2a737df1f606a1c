"""From a sheet's lines to a table's rows."""

import re
from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter
from typing import Any

from sim.errors import InputError, shown
from sim.formats.options import ReadOptions
from sim.formats.tables.habits import follow_habits, refuse_frepples
from sim.formats.tables.headers import Header, header_of, naming_option, place_columns
from sim.formats.tables.layouts import LAYOUTS, column_of
from sim.formats.tables.shapes import SPREADS, Spread
from sim.formats.tables.shapes.pair import half_of_a_pair
from sim.formats.tables.shapes.stacked import take_second_line
from sim.formats.tables.shapes.totals import drop_sums, without_totals
from sim.formats.tables.shapes.units import place_unit_columns, take_units_row
from sim.formats.tables.shapes.versions import place_version
from sim.formats.tables.table import BLANKS, SPACE, Line, Row, Sheet, Table, is_faulty
from sim.formats.tables.unused import drop_misfits, settle_unknown

_RULED = re.compile(r"[-=_:+ ]*|```\w*")
_LISTS = re.compile(r"(?i)[,;|/\n、\uff0c]| or | oder |\d[a-z]? [^\d ]+\d")
_MAY_LIST_SEVERAL = ("needs", "after", "goes_into")
_DIGIT = re.compile(r"\d")


def read_table(
    sheet: Sheet, kind: str, chosen: Mapping[str, str], options: ReadOptions, notes: list[str]
) -> Table:
    """The table of a kind in a sheet.

    Args:
        chosen: headers that the user has given, by column. An empty one leaves the column out.
    """
    header = header_of(sheet, kind, chosen)
    table = Table(kind, sheet.source, sheet.separator, {}, notes, named=set(chosen))
    repeats, spread = [list(header.titles)], None
    if kind == "routing":
        repeats += take_second_line(header)
        follow_habits(header, notes)
    place_columns(header)
    repeats += take_units_row(header)
    drop_misfits(header)
    place_unit_columns(header)
    if kind == "routing":
        table.by_part = header.take_parts_as_jobs()
        if table.by_part or "part" in header.positions:
            place_version(header)
        spread = next(filter(None, (shape(header, options) for shape in SPREADS)), None)
    lines = without_totals(_body(sheet, header, repeats), header, table)
    _name_columns(table, header, spread)
    _fill(table, _used_cells(table, lines, header, spread))
    if kind == "routing":
        drop_sums(table)
    return table


def _name_columns(table: Table, header: Header, spread: Spread | None) -> None:
    supplied, used = (spread.headers, spread.positions) if spread else ({}, set())
    header.positions = {
        name: i for name, i in header.positions.items() if name not in supplied and i not in used
    }
    _require_columns(header, {*header.positions, *supplied})
    if spread:
        table.shape, table.has_routes = spread.shape, "step" in supplied
        table.note(spread.note)
    settle_unknown(header, table, used)
    table.headers = {name: header.titles[i] for name, i in header.positions.items()} | supplied
    table.loose = header.loose & header.positions.keys()


def _require_columns(header: Header, found: set[str]) -> None:
    needed = [name for name, column in LAYOUTS[header.kind].columns.items() if column.required]
    if header.kind in ("routing", "orders"):
        needed.insert(0, "part" if header.kind == "orders" and "job" not in found else "job")
    asked = [name for name, title in header.chosen.items() if title]
    for name in (*needed, *asked):
        if name in found:
            continue
        if header.kind == "routing":
            refuse_frepples(header)
        if header.kind == "routing" and "machine" not in found and {"part", "quantity"} <= found:
            raise InputError(
                f"{header.source}: this lists orders, but no machines. Give the file of their "
                "routings in its place, and this one as --orders."
            )
        seen = ", ".join(shown(title, width=24) for title in header.titles[:15] if title)
        wide = header.kind == "routing" and found.isdisjoint(("machine", "time")) and "job" in found
        other = " If each machine has a column, give --side-by-side alternatives." * wide
        raise InputError(
            f"{header.source}: no column is called {shown(header.chosen.get(name) or name)}. Row "
            f"{header.number} has {seen or 'nothing'}, and the {header.kind} table needs "
            f"{', '.join(needed)}. Add or rename the column{naming_option(header.kind, name)}."
            + (half_of_a_pair(header.titles) or other)
        )


def _body(sheet: Sheet, header: Header, repeats: list[list[str]]) -> Iterator[Line]:
    """The lines below the header, each as long as it, without its repeats, comments and rules."""
    width, padding = len(header.titles), [""] * len(header.titles)
    repeats = [line + padding[len(line) :] for line in repeats]
    starts = {line[0] for line in repeats}
    for number, cells in sheet.lines:
        if number <= header.number or not cells:
            continue
        if len(cells) < width:
            cells = cells + padding[len(cells) :]
        first = cells[0].strip(SPACE)
        if first in starts and [cell.strip(SPACE) for cell in cells[:width]] in repeats:
            continue
        if first[:1] in "#-=_:+`" and _is_decoration(cells):
            continue
        if len(cells) > width and sheet.separator and "".join(cells[width:]).strip():
            raise InputError(
                f"{sheet.source}, row {number}: it has {len(cells)} cells, but the header has "
                f"{width}. Put quotes round a value that holds {shown(sheet.separator)}, or "
                "give the last column a header."
            )
        yield number, cells


def _is_decoration(cells: list[str]) -> bool:
    """Whether a line is a comment, a rule that is drawn with dashes, or a Markdown fence."""
    if cells[0].startswith("# "):
        return not any(map(str.isdigit, cells[1:]))
    return bool(_RULED.fullmatch("".join(cells))) and not any(map(is_faulty, cells))


def _used_cells(
    table: Table, lines: Iterable[Line], header: Header, spread: Spread | None
) -> list[tuple[Any, ...]]:
    """Each row's cells in the order of the table's headers, and then its number.

    It does little else, so that a limit is reached soon.
    """
    pick, rows = itemgetter(*header.positions.values(), 0), list[tuple[Any, ...]]()
    size = _Size(table)
    for number, cells in lines:
        own = pick(cells)[:-1]
        try:
            for supplied in spread.cells(cells) if spread else ((),):
                rows.append(row := (*own, *supplied, number))
                size.count(row)
        except InputError as problem:
            raise InputError(f"{table.source}, row {number}: {problem}") from None
        size.check(number, len(rows))
    return rows


class _Size:
    """The operations and machines so far. It may count too few, as lists are not yet split."""

    def __init__(self, table: Table) -> None:
        self._table, self._job = table, ""
        self._last: object = None
        self._operations, self._machines = set[object](), set[str]()
        at = {name: i for i, name in enumerate(table.headers)} if table.kind == "routing" else {}
        step = at.get("step", at.get("operation", -1))
        self._key = at and itemgetter(at["job"], at["machine"], step, at.get("part", step))

    def count(self, row: tuple[Any, ...]) -> None:
        if self._key:
            job, machine, step, part = self._key(row)
            self._job = job.strip() or self._job
            if machine := machine.strip():
                if (key := (self._job, step, part)) != self._last:
                    # A step that has a name, and no number, runs again when it comes again.
                    again = key in self._operations and step and not _DIGIT.search(str(step))
                    self._operations.add((key, row[-1]) if again else key)
                self._last = key
                if machine not in self._machines and not _LISTS.search(machine):
                    self._machines.add(machine)

    def check(self, number: int, rows: int) -> None:
        operations = rows if self._table.kind == "orders" else len(self._operations)
        self._table.require_room(
            number, operations=operations, machines=len(self._machines), rows=rows
        )


def _fill(table: Table, raw: list[tuple[Any, ...]]) -> None:
    """Make the rows, and let go of the raw cells meanwhile."""
    names = list(table.headers)
    cleaned: list[dict[str, str]] = [{} for _ in names]
    essential = {name for name in names if not column_of(table.kind, name).incidental}
    essential |= {"part"} if "step" in names else {"part", "operation"}
    raw.reverse()
    while raw:
        *cells, number = raw.pop()
        row = Row(number, {})
        for name, known, cell in zip(names, cleaned, cells, strict=True):
            if type(cell) is not str:
                text = _cleaned(table, row, name, cell)
            elif cell in known:
                text = known[cell]
            else:
                text = known[cell] = _cleaned(table, row, name, cell)
            if text:
                row.cells[name] = text
        if not essential.isdisjoint(row.cells):
            table.rows.append(row)
        elif lone := [name for name in _MAY_LIST_SEVERAL if name in row.cells]:
            title = table.title(lone[0])
            table.note(f"a row with only {title} is passed over. List several in one cell.", row)


def _cleaned(table: Table, row: Row, name: str, cell: str) -> str:
    column = column_of(table.kind, name)
    text = cell.strip(SPACE) if type(cell) is str else cell
    if is_faulty(text):
        if not column.incidental:  # Otherwise whoever reads the column will meet the fault.
            table.read(Row(row.number, {name: text}), name, str)
        return text
    may_be_blank = column.incidental or (column.content != "text" and not column.required)
    if may_be_blank and text.casefold() in BLANKS:
        return ""
    # The two ways in which exports keep a spreadsheet from converting text.
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
