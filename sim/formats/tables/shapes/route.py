"""A job's whole route in one cell, as in "M1[5] -> M2[4]", or a step in each of several cells."""

import re
from collections.abc import Iterator

from sim.errors import InputError, shown
from sim.formats.options import ReadOptions
from sim.formats.tables.headers import ROUTE_NAMES, Header
from sim.formats.tables.measures import UNIT_WORDS, without_brackets
from sim.formats.tables.names import key_of
from sim.formats.tables.shapes.spread import ROUTE, Spread, is_void
from sim.formats.tables.table import require_value, some

_UNIT = "|".join(sorted(UNIT_WORDS, key=len, reverse=True))
_NAME = r"[^\[\]():=>→,;\n]{1,200}?"
_TIME = rf"\d[\d.:]{{0,20}}(?:,\d{{1,9}}(?=\s*(?:[;>→|]|->|$)))?(?: ?(?:{_UNIT})\b)?"
_ITEM = re.compile(
    rf"(?i)\(\s*({_NAME})\s*[,;:]\s*({_TIME})\s*\)"
    rf"|({_NAME}) ?(?:[\[(] ?(\d[^\[\]()]{{0,40}})[\])]|[:=] ?({_TIME}))"
    rf"|({_NAME}) (\d[\d.]{{0,20}} ?(?:{_UNIT}))\b"
)
_GAP = re.compile(r"(?i)(?:[\s,;>→=\-\u2013|/{}\[\]]|\bor\b|\bthen\b)*")
_EITHER = re.compile(r"(?i)[|/]|\bor\b")
ARROW = re.compile(r"[-=]{0,3}>|→")
_SEPARATORS = (ARROW, *map(re.compile, (r"[;\n]", ",", "(?<=.)-")))
_Step = list[tuple[str, str]]  # Machines with their times.


def route_in_cells(header: Header, options: ReadOptions) -> Spread | None:
    """Each machine of a route is a row. Those with "|", "/" or "or" between them share a step."""
    if "job" not in header.positions:
        return None
    if "time" in header.positions and "total" not in key_of(
        header.titles[header.positions["time"]]
    ):
        return _with_times_apart(header, options)
    own = {
        i: header.titles[i]
        for name in ("machine", "step")
        if (i := header.positions.get(name)) is not None
    }
    titles = {i: title for i, title in (header.unknown() | own).items() if _holds_routes(header, i)}
    named = [i for i, title in titles.items() if i in own or _is_named_route(title)]
    numbered = [i for i, title in titles.items() if re.search(r"\d", title)]
    positions = sorted(named[:1] or numbered or list(titles)[:1])
    if not positions or header.positions.get("machine", positions[0]) not in positions:
        return None
    # Beside a step's number, the cell has the machines of that one step.
    one_step = header.positions.get("step", positions[0]) not in positions
    one_step = options.side_by_side == "alternatives" if options.side_by_side else one_step

    def cells(line: list[str]) -> Iterator[tuple[str, ...]]:
        steps = [step for i in positions if not is_void(line[i]) for step in _steps_in(line[i])]
        for number, step in enumerate(steps or [[("", "")]], start=1):
            for machine, time in step:
                yield (machine, time, *[str(number) if steps else ""] * (not one_step))

    first = header.titles[positions[0]]
    meaning = "the machines of one step" if one_step else "a job's steps, in turn"
    return Spread(
        "machines with times" if one_step else ROUTE,
        f"{some(header.titles[i] for i in positions)}: the cells are read as {meaning}.",
        {"machine": first, "time": first} | ({} if one_step else {"step": first}),
        set(positions),
        cells,
    )


def _is_named_route(title: str) -> bool:
    return key_of(without_brackets(title)) in ROUTE_NAMES


def _holds_routes(header: Header, position: int) -> bool:
    cells = [cell for cell in header.below(position) if not is_void(cell)]
    found = sum(bool(_ITEM.match(cell.lstrip("[{ "))) for cell in cells)
    return 2 * found > len(cells) or (bool(cells) and _is_named_route(header.titles[position]))


def _steps_in(cell: str) -> list[_Step]:
    text, at, steps = require_value(cell).strip(), 0, list[_Step]()
    while (gap := _GAP.match(text, at)) and gap.end() < len(text):
        if not (item := _ITEM.match(text, gap.end())):
            raise InputError(
                f"{shown(text[gap.end() :], width=30)} is not a machine with its time. Write a "
                "route as Saw[5] -> Mill[4], with alternatives as Mill[4] | Lathe[6]."
            )
        if not (steps and _EITHER.search(gap[0])):
            steps.append([])
        machine, time = (part.strip() for part in item.groups() if part is not None)
        steps[-1].append((machine.strip("'\""), time))
        at = item.end()
    return steps


def _with_times_apart(header: Header, options: ReadOptions) -> Spread | None:
    """The machines in one cell and their times in another: "M1 > M2" and "5, 4"."""
    positions, times = header.positions, header.positions["time"]
    named = [i for i, title in header.unknown().items() if _is_named_route(title)]
    route = positions.get("machine", named[0] if named else positions.get("step"))
    if route is None or positions.get("step", route) != route:
        return None
    if "machine" in positions and options.side_by_side != "steps":
        arrows = any(map(ARROW.search, header.below(route)))
        if not (arrows and any(len(_split(cell)) > 1 for cell in header.below(times))):
            return None
    elif not named and not any(len(_split(cell)) > 1 for cell in header.below(times)):
        return None

    def cells(line: list[str]) -> Iterator[tuple[str, ...]]:
        numbers_only = not re.search(r"[^\d .]", line[times])
        durations = _split(line[times], spaces=numbers_only)
        machines = _split(line[route], spaces=True) if len(durations) > 1 else [line[route]]
        if len(durations) == 1 and ARROW.search(line[route]):
            machines = _split(line[route])
        if len(machines) != len(durations):
            raise InputError(
                f"{shown(line[route])} has {len(machines)} machine(s), but {shown(line[times])} "
                f"has {len(durations)} time(s). Give one time for each."
            )
        for number, pair in enumerate(zip(machines, durations, strict=True), start=1):
            yield (*pair, str(number) if any(pair) else "")

    title = header.titles[route]
    return Spread(
        ROUTE,
        f"{shown(title)}: the cells are read as a job's steps, in turn.",
        {"machine": title, "time": header.titles[times], "step": title},
        {route, times},
        cells,
    )


def _split(cell: str, *, spaces: bool = False) -> list[str]:
    """The items of a list, by the surest separator that it has."""
    if type(cell) is not str:
        return [cell]
    text = cell.strip("[]() ")
    for separator in _SEPARATORS:
        if separator.search(text):
            return [part.strip("'\" ") for part in separator.split(text)]
    return text.split() or [""] if spaces else [text]
