"""Two sheets or files with a line for each job: its machines in turn, and its times."""

import re
from collections.abc import Iterator, Mapping

from sim.errors import InputError, shown
from sim.formats.tables.headers import find_header
from sim.formats.tables.measures import measure_in
from sim.formats.tables.names import key_of
from sim.formats.tables.shapes.spread import is_void
from sim.formats.tables.table import Line, Sheet, is_numeric
from sim.model.scenario import MAX_OPERATIONS

_STEP = re.compile(r"(?i)(?:o|op|operation|step|stage)[ _.#]*\d+")
_OF_TIMES = ("time", "duration", "zeit", "时间")
_OF_MACHINES = ("machine", "sequence", "route", "routing", "maschine", "机器")


def find_pair(sheets: Mapping[str, Sheet]) -> tuple[str, str] | None:
    """The names of the sheet of machines and of the sheet of times, if there are such."""
    filled = {name: key_of(name) for name, sheet in sheets.items() if sheet.top()}
    times = [n for n, key in filled.items() if "setup" not in key and _has(key, _OF_TIMES)]
    machines = [n for n, key in filled.items() if n not in times and _has(key, _OF_MACHINES)]
    # Beside "Machine sequence", a sheet "Machines" is the list of them.
    machines = [name for name in machines if filled[name] != "machines"] or machines
    return (machines[0], times[0]) if len(times) == len(machines) == 1 else None


def are_a_pair(machines: Sheet, times: Sheet, chosen: Mapping[str, str]) -> bool:
    """Whether the routings and the table of machines are a pair that was saved as two files."""
    if find_header(times.top(), "routing", chosen)[0] < 2:
        return False
    ours, theirs = ({cells[0].strip() for _, cells in s.top()[1:]} for s in (machines, times))
    return 2 * len(ours & theirs) > len(ours | theirs)


def half_of_a_pair(titles: list[str]) -> str:
    """A hint for a header such as "job, O1, O2", and nothing for any other."""
    if len(titles) < 3 or not all(_STEP.fullmatch(title) for title in titles[1:] if title):
        return ""
    return (
        " If each column is a step, and the machines and the times are in two files, give that of "
        "the times, and the other as --machines."
    )


def _has(key: str, words: tuple[str, ...]) -> bool:
    return any(word in key for word in words)


def joined(machines: Sheet, times: Sheet, times_name: str, notes: list[str]) -> Sheet:
    """A routing table with the numbers of the lines of times.

    The times are matched with the machines by column, unless their headers name the machines.
    """
    (_, steps), routes = _by_job(machines)
    (first, titles), durations = _by_job(times)
    if steps[1:] != titles[1:] and all(map(is_numeric, filter(None, titles[1:]))):
        raise InputError(
            f"{times.source}, row {first}: a header is needed, as in job, O1, O2. Add the same one "
            "to both sheets."
        )
    for job in sorted(routes.keys() ^ durations.keys())[:1]:
        has, lacks = (machines, times) if job in routes else (times, machines)
        raise InputError(
            f"{lacks.source}: no line starts with {shown(job)}, as one of {has.source} does. "
            "Start each job's line with its name, on both sheets."
        )
    used = {cell for _, cells in routes.values() for cell in cells[1:] if not is_void(cell)}
    columns = {name: i for i, title in enumerate(titles) for name in (title.lstrip("Mm"), title)}
    by_machine = steps[1:] != titles[1:] and used <= columns.keys()
    matched = "by the machine that its header names" if by_machine else "column by column"
    notes.append(
        f"{machines.source} gives each job's machines, and {times.source} its times, {matched}."
    )
    unit = measure_in(titles[0]).unit or measure_in(times_name).unit

    def lines() -> Iterator[Line]:
        yield 0, ["job", "step", "machine", f"time ({unit})" if unit else "time"]
        for job, (number, cells) in durations.items():
            route = routes[job][1]
            for step in range(1, len(route) if by_machine else max(len(route), len(cells))):
                machine = _at(route, step)
                time = _at(cells, columns.get(machine, len(cells)) if by_machine else step)
                if not is_void(machine) or (not is_void(time) and time != "0"):
                    yield number, [job, str(step), "" if is_void(machine) else machine, time]

    return Sheet(times.source, lines())


def _at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _trimmed(line: list[str]) -> list[str]:
    """A line without the spaces round its cells, and without the padding of a short route."""
    end = len(line)
    while end > 1 and type(line[end - 1]) is str and line[end - 1].strip() in ("", "-"):
        end -= 1
    cells = [cell.strip() if type(cell) is str else cell for cell in line[:end]]
    return cells if any(cells) else []


def _by_job(sheet: Sheet) -> tuple[Line, dict[str, Line]]:
    """The header, which is the first line with several cells, and the lines below it."""
    header: Line = (0, [""])
    jobs: dict[str, Line] = {}
    size = 0
    for number, raw in sheet.lines:
        cells = _trimmed(raw)
        if not header[0]:
            header = (number, cells) if len(cells) > 1 else header
        elif cells and jobs.setdefault(cells[0], (number, cells))[0] != number:
            raise InputError(
                f"{sheet.source}, row {number}: another line also starts with {shown(cells[0])}. "
                "Start each job's line with a name of its own."
            )
        size += max(1, sum(not is_void(cell) for cell in cells[1:])) * (number > header[0] > 0)
        if size > MAX_OPERATIONS:
            raise InputError(
                f"{sheet.source}, row {number}: the table is past the limit of {MAX_OPERATIONS:,} "
                "operations. Split the shop."
            )
    return header, jobs
