"""Lines that add up others, and are no steps or orders themselves."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from sim.formats.tables.headers import Header
from sim.formats.tables.shapes.spread import WIDE
from sim.formats.tables.table import Line, Row, Table

_WORDS = (
    *("total", "totals", "subtotal", "sub-total", "grand total", "sum", "合计", "总计", "小计"),
    *("summe", "gesamt", "zwischensumme", "gesamtsumme", "ergebnis", "gesamtergebnis"),
)
_LABEL = re.compile(rf"(?i)(?:{'|'.join(_WORDS)})\b.*|.*\b(?:{'|'.join(_WORDS)})\W*")
_LABELS = {
    spelt + end
    for w in _WORDS
    for spelt in (w, w.upper(), w.title(), w.capitalize())
    for end in ("", ":")
}
_NOTE = "a row of totals is passed over, as is any other."


def without_totals(lines: Iterable[Line], header: Header, table: Table) -> Iterator[Line]:
    """Leave out lines that are labelled as totals, and lack what a step or an order must have.

    So a job that is called "Total" is kept, and so is an order of a customer of that name.
    """
    wanted = {"routing": ("job", "step", "machine"), "orders": ("job", "part")}.get(header.kind, ())
    keys = [header.positions[name] for name in wanted if name in header.positions]
    keys = keys or [min(header.positions.values(), default=0)]

    pick = itemgetter(*keys, keys[-1])

    def others() -> Iterator[Line]:
        for line in lines:
            names = pick(line[1])
            is_whole = all(map(str.strip, names)) and names[-1].strip() not in _LABELS
            if is_whole or not _is_a_total([name.strip() for name in names[:-1]], line[1]):
                yield line
            else:
                table.note(_NOTE, Row(line[0], {}))

    return others()


def _is_a_total(names: list[str], cells: list[str]) -> bool:
    if not _LABELS.isdisjoint(names):
        return True
    if names[-1]:
        # A step may be called "Total check", but "Saw total" is no machine unless it has a step.
        return len(names) == 3 and not names[1] and bool(_LABEL.fullmatch(names[2][:200]))
    return any(_LABEL.fullmatch(cell.strip()[:200]) for cell in (names if any(names) else cells))


def drop_sums(table: Table) -> None:
    """Leave out lines without a label whose times are the sums of the times above them."""
    if all("job" in row.cells or "step" in row.cells for row in table.rows):
        return
    # In a wide table every time has a machine, which is its header.
    keys = {"job", "step"} if table.shape == WIDE else {"job", "step", "machine"}
    kept: list[Row] = []
    overall: dict[str, float] = defaultdict(float)
    since_last: dict[str, float] = defaultdict(float)
    for line, (_, group) in enumerate(groupby(table.rows, key=lambda row: row.number)):
        rows = list(group)
        times = {r.cells.get("time header", ""): _roughly(r.cells.get("time", "")) for r in rows}
        unlabelled = line > 1 and keys.isdisjoint(rows[0].cells) and any(times.values())
        if unlabelled and (_agree(times, overall) or _agree(times, since_last)):
            table.note(_NOTE, rows[0])
            since_last.clear()
            continue
        kept += rows
        for column, time in times.items():
            overall[column] += time
            since_last[column] += time
    table.rows = kept


def _agree(times: dict[str, float], sums: dict[str, float]) -> bool:
    columns = times.keys() | sums.keys()
    return all(math.isclose(times.get(c, 0), sums.get(c, 0), rel_tol=1e-3) for c in columns)


def _roughly(cell: str) -> float:
    """A plain number or a clock time, in any unit that adds up. Anything else is 0."""
    total = 0.0
    for part in cell.split(":")[:3]:
        try:
            total = 60 * total + float(part.replace(",", "."))
        except ValueError:
            return 0.0
    return total
