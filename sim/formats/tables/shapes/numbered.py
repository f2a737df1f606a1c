"""Numbered columns of machines and times: "Machine, Time, Machine 2, Time 2", or "Alt machine"."""

import re
from collections import defaultdict
from collections.abc import Iterator

from sim.errors import InputError, shown
from sim.formats.options import ReadOptions
from sim.formats.tables.headers import Header
from sim.formats.tables.measures import measure_in
from sim.formats.tables.names import fits
from sim.formats.tables.shapes.spread import Spread, are_steps, is_void
from sim.formats.tables.table import some

_ALTERNATIVE = re.compile(
    r"\b(?:alt|alternates?|alternatives?|secondary(?! resource)|second|backup|other|ausweich)\b\.?"
)
_OF_A_STEP = re.compile(r"\b(?:op|operation|step|stage) ?#?(?=\d)")
_NUMBER = re.compile(r"(?<![\d/])(?<!per )(\d{1,3})(?:st|nd|rd|th)?(?!\d)")
_FIELDS = ("machine", "time", "setup", "wait", "needs")
_Key = tuple[bool, int]  # Whether a header says "alternative", and its number.


def numbered_columns(header: Header, options: ReadOptions) -> Spread | None:
    """Each numbered machine is a row. One without a time or setup of its own takes the first's."""
    groups = _groups(header)
    if len(groups) < 2 or "job" not in header.positions or "time" not in groups[0]:
        return None
    titles, first = header.titles, groups[0]
    machines = [titles[group["machine"]] for group in groups]
    words = " ".join(map(_spaced, machines))
    in_turn = options.side_by_side == "steps"
    if not options.side_by_side and not _ALTERNATIVE.search(words):
        in_turn = bool(_OF_A_STEP.search(words)) or are_steps(header, options, some(machines))
    if in_turn and not all("time" in group for group in groups):
        raise header.error(f"each of {some(machines)} needs a column for its time. Add one.")
    # Where each field is first given. A lone "wait" or "needs" is for the whole line.
    places = {name: group[name] for group in reversed(groups) for name in group}
    fields = [name for name in _FIELDS[1:] if name in places]
    for name in ("wait", "needs"):
        if (
            name in header.positions
            and places[name] == header.positions[name]
            and not any(name in g for g in groups[1:])
        ):
            fields.remove(name)

    def cells(line: list[str]) -> Iterator[tuple[str, ...]]:
        for step, group in enumerate(groups, start=1):
            time = line[group["time"]].strip() if "time" in group else ""
            if group is not first and is_void(line[group["machine"]]):
                if not is_void(time) and time.strip("0.,:"):
                    raise InputError(
                        f"{shown(titles[group['time']])} is filled in, but "
                        f"{shown(titles[group['machine']])} is empty. Name the machine."
                    )
                continue
            row = [line[group["machine"]], titles[group["machine"]]]
            for name in fields:
                own = name in group and (in_turn or line[group[name]].strip())
                at = group[name] if own else places[name]
                row += [line[at] if own or (name in first and not in_turn) else "", titles[at]]
            yield (*row, *[str(step)] * in_turn)

    headers = {
        column: titles[places[name]]
        for name in ("machine", *fields)
        for column in (name, f"{name} header")
    }
    meaning = "a job's steps, in turn" if in_turn else "alternatives for one step"
    other = "alternatives" if in_turn else "steps"
    return Spread(
        "numbered columns",
        f"{some(machines)} are read as {meaning}. If not, give --side-by-side {other}.",
        headers | ({"step": "step"} if in_turn else {}),
        {group[name] for group in groups for name in ("machine", *fields) if name in group},
        cells,
    )


def _spaced(title: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title[:200]).casefold()


def _groups(header: Header) -> list[dict[str, int]]:
    """The positions of each machine and of its time and setup, the first machine's first."""
    found: dict[_Key, dict[str, int]] = defaultdict(dict)
    plain = {name: header.positions[name] for name in _FIELDS if name in header.positions}
    for position, title in header.unknown().items():
        text = _spaced(title)
        number, alternative = _NUMBER.search(text), bool(_ALTERNATIVE.search(text))
        if number and measure_in(title).pieces == float(number[1]) != 1:
            number = None
        if number or alternative:
            bare = _ALTERNATIVE.sub("", _NUMBER.sub("", _OF_A_STEP.sub("", text), count=1))
            key = alternative, int(number[1]) if number else 0
            for name in fits(bare, "routing").keys() & _FIELDS:
                found[key].setdefault(name, position)
    groups = [found[key] for key in sorted(found) if "machine" in found[key]]
    if "machine" in plain:
        return [plain, *groups]
    return [plain | groups[0], *groups[1:]] if groups else []
