"""Putting a job's rows in order, as steps. The rows of one step are its alternative machines."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import groupby
from typing import Any

from sim.errors import shown
from sim.formats.tables.numbers import plain
from sim.formats.tables.table import Row, Table

Step = list[Row]
_Key = tuple[str, Any]  # The letters that a job's steps share, and what puts them in order.

_NUMBER = re.compile(r"([^\W\d]*)[-_. #]*(\d{1,15})(?:[.,](\d{1,9}))?")
_OUTLINE = re.compile(r"([^\W\d]*)[-_. #]*(\d{1,15}(?:[-.,_]\d{1,9}){0,5})")
_NUMBER_AND_NAME = re.compile(r"(?:op ?)?(\d{1,15})(?:[.:)]? |[-_]).*")


def in_steps(table: Table) -> dict[str, list[Step]]:
    """Each job's steps in turn: by their numbers, or else in the order of the rows."""
    jobs: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        jobs[table.name(row, "job")].append(row)
    for job, rows in jobs.items() if table.has_routes else ():
        if rows[-1].number != rows[0].number:
            problem = f"{shown(job)} already has a route, in row {rows[0].number}."
            raise table.error(rows[-1], "job", f"{problem} Give each job one row.")
    if not table.distinct("step"):
        _take_names_as_steps(table)
    keys = _keys(table) if "step" in table.headers else None
    if keys:
        steps = {job: _by_number(table, rows, keys) for job, rows in jobs.items()}
        _tell_apart(table, steps)
    else:
        steps = {job: _by_row(table, rows) for job, rows in jobs.items()}
    count = 0
    for routing in steps.values():
        count += len(routing)
        table.require_room(routing[-1][0].number, operations=count)
    table.leave_out("description")
    return steps


def _take_names_as_steps(table: Table) -> None:
    table.leave_out("step", ", as it is empty.")
    if table.distinct("operation"):
        table.headers["step"] = table.headers.pop("operation")
        for row in table.rows:
            if "operation" in row.cells:
                row.cells["step"] = row.cells.pop("operation")


def _keys(table: Table) -> dict[str, _Key] | None:
    """What each step's cell is sorted by, or None if the steps are names."""
    texts = {cell: plain(cell) for cell in table.distinct("step")}
    numbers = {cell: found for cell, text in texts.items() if (found := _NUMBER.fullmatch(text))}
    letters = {found[1] for found in numbers.values()}
    if len(numbers) == len(texts) and (
        len(letters) == 1 or "" in letters or _one_prefix_a_job(table, numbers)
    ):
        return _decimals(table, numbers)
    outlines = {cell: found for cell, text in texts.items() if (found := _OUTLINE.fullmatch(text))}
    if len(outlines) == len(texts) and len({found[1] for found in outlines.values()}) == 1:
        return {cell: (found[1], _levels(found[2])) for cell, found in outlines.items()}
    named = {
        cell: found for cell, text in texts.items() if (found := _NUMBER_AND_NAME.fullmatch(text))
    }
    if len(named) == len(texts):
        _note_shared_numbers(table, named)
        return {cell: ("", int(found[1])) for cell, found in named.items()}
    odd = [row for row in table.rows if row.cells.get("step") not in numbers]
    if odd and 2 * len(odd) < len(table.rows) and (len(letters) == 1 or "" in letters):
        raise table.error(
            odd[0],
            "step",
            f"{shown(table.name(odd[0], 'step'))} is not a step's number, as the others are. Write "
            "10, 20, 30, or give --column step= to take the steps in the order of the rows.",
        )
    return None


def _note_shared_numbers(table: Table, named: dict[str, re.Match[str]]) -> None:
    seen: dict[tuple[str, int], str] = {}
    for row in (row for row in table.rows if "step" in row.cells):
        step = row.cells["step"]
        if (first := seen.setdefault((row.cells["job"], int(named[step][1])), step)) != step:
            table.note(
                f"{shown(first)} and {shown(step)} have one number, so they are alternatives for "
                "one step. If all must run, in the order of the rows, give --column step=",
                row,
                topic="one number",
            )


def _one_prefix_a_job(table: Table, numbers: dict[str, re.Match[str]]) -> bool:
    """Whether steps are like A1, A2 and B1, B2, and not like Cut1, Drill1."""
    rows = (row for row in table.rows if "step" in row.cells)
    pairs = {(row.cells["job"], numbers[row.cells["step"]][1]) for row in rows}
    return len(pairs) == len({job for job, _ in pairs})


def _levels(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)))


def _decimals(table: Table, numbers: dict[str, re.Match[str]]) -> dict[str, _Key]:
    """Steps such as 1.5 are numbers, unless 1.10 beside 1.1 or 1.9 shows that they count on."""
    decimal = {c: (f[1], float(f"{f[2]}.{f[3] or 0}")) for c, f in numbers.items()}
    outline = {c: (f[1], (int(f[2]), int(f[3] or 0))) for c, f in numbers.items()}
    fractions = {f[3] for f in numbers.values() if f[3] and int(f[3])}
    if len(set(map(len, fractions))) > 1 and any(each.endswith("0") for each in fractions):
        table.note("steps such as 1.10 count on from 1.9, and are not 1.1.")
        return dict(outline)
    by_rows = "For the order of the rows, give --column step="
    if fractions and sorted(numbers, key=decimal.__getitem__) != sorted(
        numbers, key=outline.__getitem__
    ):
        table.note(f"steps are decimal numbers, so 1.11 comes before 1.2. {by_rows}")
    elif "9" in fractions and table.separator is None:
        table.note(f"a workbook keeps a step 1.10 as 1.1, unless its cell is text. {by_rows}")
    return dict(decimal)


def _by_number(table: Table, rows: list[Row], keys: dict[str, _Key]) -> list[Step]:
    steps: dict[_Key, Step] = defaultdict(list)
    for row in rows:
        steps[keys[row.cells.get("step") or table.name(row, "step")]].append(row)
    order = sorted(steps)
    first, last = steps[order[0]][0], steps[order[-1]][0]
    if order[0][0] != order[-1][0]:
        both = " and ".join(shown(row.cells["step"]) for row in (first, last))
        raise table.error(last, "step", f"{both} cannot be put in order. Use numbers.")
    return [steps[key] for key in order]


def _by_row(table: Table, rows: list[Row]) -> list[Step]:
    """Neighbouring rows with the same name are one step. Without names, each line is a step."""
    if "step" not in table.headers:
        table.note(
            "no column numbers the steps, so a job's rows run in their order. If one does, give "
            "--column step=HEADER.",
        )
        return _runs(rows, lambda row: row.number)
    table.note(f"{table.title('step')} holds names, so a job's steps run in the order of its rows.")
    steps = _runs(rows, lambda row: table.name(row, "step").casefold())
    seen = set()
    for first, *_ in steps:
        if (name := first.cells["step"].casefold()) in seen:
            table.note(
                f"{shown(first.cells['step'])} comes again after another step, so it runs again. "
                "If this is another machine for the same step, put the two rows together.",
                first,
                topic="again",
            )
        seen.add(name)
    return steps


def _runs(rows: Iterable[Row], key: Callable[[Row], Hashable]) -> list[Step]:
    return [list(run) for _, run in groupby(rows, key)]


def _tell_apart(table: Table, jobs: dict[str, list[Step]]) -> None:
    """Rows with one number but different operations must all run, and are no alternatives."""
    split = False
    for job, steps in jobs.items() if "operation" in table.headers else ():
        jobs[job] = [each for step in steps for each in _by_operation(table, step)]
        split |= len(jobs[job]) > len(steps)
    if split:
        return
    table.leave_out("operation")
    shared = [
        step for steps in jobs.values() for step in steps if step[0].number != step[-1].number
    ]
    for step in shared if "description" in table.headers else ():
        if len({row.cells.get("description") for row in step} - {None}) > 1:
            option = shown(f"operation={table.headers['description']}")
            table.note(
                "rows with one step number are alternatives, though their descriptions differ. If "
                f"all must run, give --column {option}.",
                step[-1],
            )
    if (
        shared
        and len(table.distinct("step")) == 1
        and not table.shape
        and "1" not in table.distinct("step")
    ):
        table.note(
            "every row has the same step, so a job's rows are alternatives. If all must run, in "
            "the order of the rows, give --column step="
        )


def _by_operation(table: Table, step: Step) -> list[Step]:
    if len(step) == 1:
        return [step]
    groups: dict[str, Step] = defaultdict(list)
    name = next((row.cells["operation"] for row in step if "operation" in row.cells), "")
    for row in step:
        name = table.name(row, "operation") if "operation" in row.cells else name
        groups[plain(name)].append(row)
    if len(groups) == 1:
        return [step]
    numbered = all(key.isdecimal() for key in groups)
    steps = [groups[key] for key in (sorted(groups, key=int) if numbered else groups)]
    names = [next(r.cells["operation"] for r in rows if "operation" in r.cells) for rows in steps]
    table.note(
        f"{shown(names[0])} and {shown(names[1])} have the same step number, and all such run in "
        f"the order of {'their own numbers' if numbered else 'the rows'}. If only one is to run, "
        "give --column operation=",
        steps[1][0],
        topic="operations",
    )
    for name, rows in zip(names, steps, strict=True):
        for row in rows:
            row.cells["step"] = name if numbered else f"{row.cells['step']} {name}"[:200]
    return steps
