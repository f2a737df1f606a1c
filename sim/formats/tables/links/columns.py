"""Whether a column that is called `after` or `goes into` names jobs, or holds something else."""

import re
from collections import defaultdict
from itertools import islice

from sim.errors import shown
from sim.formats.lookalikes import is_a_slip
from sim.formats.tables.name_lists import KnownNames
from sim.formats.tables.names import key_of
from sim.formats.tables.table import Row, Table, is_faulty, is_numeric
from sim.formats.tables.unused import DETAIL

_NOTHING = ("0", "no")
_MOST_COMPARED = 200


def names_in(row: Row, column: str, known: KnownNames) -> list[str]:
    """What a cell names. A lone 0 stands for nothing, unless something is called that."""
    names = known.in_cell(row.cells[column]) if column in row.cells else []
    is_nothing = len(names) == 1 and names[0].casefold() in _NOTHING and names[0] not in known.names
    return [] if is_nothing else names


def settle_column(table: Table, column: str, known: KnownNames) -> None:
    """Stop using a column whose cells are not meant as links. One that the user chose is kept."""
    if column not in table.headers or column in table.named:
        return
    rows = [*table.rows, *table.dropped]
    names = dict.fromkeys(name for row in rows for name in names_in(row, column, known))
    unknown = [name for name in names if name not in known.names and not is_faulty(name)]
    is_ours = key_of(table.headers[column]) == key_of(column)
    option = shown(f"{column}={table.headers[column]}")
    if names and table.kind == "routing" and _names_steps(rows, column):
        reason = "it names steps of the same job, and those run in turn anyway"
    elif unknown and not (is_ours and _are_slips(table, unknown, list(names), known)):
        reason = f"{shown(unknown[0])} is no job, order or part here"
    else:
        if names and not is_ours:
            meaning = "must end first" if column == "after" else "must wait for this one"
            table.note(
                f"{table.title(column)} is read as the jobs that {meaning}. If not, give "
                f"--column {column}="
            )
        return
    if table.kind == "orders":
        table.headers[f"{DETAIL}{column}"] = table.headers[column]
        for row in (row for row in table.rows if column in row.cells):
            row.cells[f"{DETAIL}{column}"] = row.cells[column]
    table.leave_out(
        column, f" to link jobs, since {reason}. If it does name jobs, give --column {option}."
    )


def _names_steps(rows: list[Row], column: str) -> bool:
    """Whether every cell names only steps of its own job, and some step of each follows none."""
    jobs: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        jobs[row.cells["job"]].append(row)
    for own in jobs.values():
        if not any(column in row.cells for row in own):
            continue
        steps = KnownNames(r.cells[c] for r in own for c in ("step", "operation") if c in r.cells)
        named = [names_in(row, column, steps) for row in own]
        for row, names in zip(own, named, strict=True):
            if not steps.names.issuperset(names) or row.cells.get("step") in names:
                return False
        if all(named) or (column == "after" and named[0] and _is_in_order(own)):
            return False
    return True


def _is_in_order(rows: list[Row]) -> bool:
    """Whether the first row is that of the first step."""
    numbers = [step.zfill(20) for row in rows if (step := row.cells.get("step", "")).isdecimal()]
    return not numbers or numbers[0] == min(numbers)


def _are_slips(table: Table, unknown: list[str], names: list[str], known: KnownNames) -> bool:
    """Whether the column is meant for jobs all the same. A number may be a job's by chance."""
    if 2 * len(unknown) <= len(names):
        return True
    if any(name in known.names and not is_numeric(name) for name in names):
        return True
    forms = set(map(_form, known.names)) - (set() if table.kind == "orders" else {"0"})
    return forms.issuperset(map(_form, unknown)) or any(
        is_a_slip(name.casefold(), other.casefold())
        for name in unknown[:5]
        for other in islice(sorted(known.names), _MOST_COMPARED)
    )


def _form(name: str) -> str:
    """What codes of one series share: J7 and J12 are both J0, and B and C are both A."""
    return re.sub(r"\d+", "0", re.sub("^[A-Z]$", "A", name))
