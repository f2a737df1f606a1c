"""Files that hold several instances, and the choice of one with `--instance`.

OR-Library starts each with a line `instance NAME`, and closes it with a row of plus signs.
Taillard starts each with a caption and gives no names, so his are numbered from 1.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sim.errors import InputError, shown, suggestion
from sim.formats.benchmark.lines import Line, line_error, whole

NAME_LINE = re.compile(r"instance:? (\S+)", re.IGNORECASE)
CAPTION = re.compile(r"(?:nb|number)\.? of jobs\b.*\bmachines\b.*", re.IGNORECASE)
_LISTED = 12


class Instance(NamedTuple):
    """The lines of one shop, from its header on, and the line of words above it, if any."""

    name: str | None
    caption: str
    lines: list[Line]


def choose(names: Sequence[str | None], wanted: str | None, source: str, notes: list[str]) -> int:
    """The position of the instance that is wanted, by its name or else its number from 1."""
    labels = [name or str(number) for number, name in enumerate(names, start=1)]
    listed = ", ".join(shown(label, width=24) for label in labels[:_LISTED])
    listed += f" and {len(labels) - _LISTED:,} more" if len(labels) > _LISTED else ""
    if wanted is None:
        if len(names) > 1:
            raise InputError(
                f"{source}: it holds {len(names):,} instances: {listed}. Say which with --instance."
            )
        return 0
    found = [i for i, label in enumerate(labels) if label.casefold() == wanted.strip().casefold()]
    if len(found) > 1:
        raise InputError(
            f"{source}: {len(found)} instances are called {shown(wanted)}. Give --instance the "
            f"number of one, such as {found[0] + 1}."
        )
    if found:
        return found[0]
    if 0 < (number := whole(wanted.strip()) or 0) <= len(names):
        return number - 1
    if list(names) == [None]:
        notes.append(f"{source} holds one shop, so --instance is not used.")
        return 0
    raise InputError(
        f"{source}: there is no instance {shown(wanted)}. It has {listed}."
        f"{suggestion(wanted, labels[:1000])}"
    )


def is_frame(line: Line) -> bool:
    """Whether a line is one of the rows of plus signs that OR-Library draws around an instance."""
    return line.words[0].startswith("++")


def split_instances(lines: list[Line], source: str, notes: list[str]) -> list[Instance]:
    """Every instance in a file. There is at least one."""
    wordy = [(i, line.text) for i, line in enumerate(lines) if line.words[0][0].isalpha()]
    if named := [(i, found[1]) for i, text in wordy if (found := NAME_LINE.fullmatch(text))]:
        ends = [i for i, _ in named[1:]] + [len(lines)]
        if stray := next(filter(_is_numbers, lines[: named[0][0]]), None):
            notes.append(
                f"{source}, line {stray.number}: the numbers above the first instance are not used."
            )
        return [
            _described(name, lines[start:end], source)
            for (start, name), end in zip(named, ends, strict=True)
        ]
    # A file's first instance may have lost its caption.
    starts = [i for i, text in wordy if CAPTION.fullmatch(text)]
    if not starts or any(map(_is_numbers, lines[: starts[0]])):
        starts.insert(0, 0)
    ends = [*starts[1:], len(lines)]
    return [_titled(lines[a:b], source, notes) for a, b in zip(starts, ends, strict=True)]


def _is_numbers(line: Line) -> bool:
    return all(word.lstrip("-").replace(".", "", 1).isdigit() for word in line.words[:3])


def _described(name: str, lines: list[Line], source: str) -> Instance:
    """An OR-Library instance: its name, a description, the shop, and a closing frame."""
    start = next((i for i, line in enumerate(lines) if _is_numbers(line)), None)
    if start is None:
        raise line_error(
            source, lines[0], f"the instance {shown(name)} has no numbers. Copy the file again."
        )
    return Instance(name, lines[start - 1].text, _within_frame(lines[start:], source))


def _titled(lines: list[Line], source: str, notes: list[str]) -> Instance:
    """A shop below any number of lines of words."""
    start = next((i for i, line in enumerate(lines) if line.words[0][0].isdigit()), 0)
    if not start or not _is_numbers(lines[start]):
        return Instance(None, "", lines)
    caption = lines[start - 1]
    if not CAPTION.fullmatch(caption.text):
        notes.append(
            f"{source}: the text above line {lines[start].number}, {shown(lines[0].text)}, is "
            "not used."
        )
    return Instance(None, caption.text, _within_frame(lines[start:], source))


def _within_frame(lines: list[Line], source: str) -> list[Line]:
    end = next((i for i, line in enumerate(lines) if is_frame(line)), len(lines))
    if stray := next(filter(_is_numbers, lines[end:]), None):
        raise line_error(
            source,
            stray,
            'these numbers follow the end of an instance. Put a line "instance NAME" above them, '
            "or remove them.",
        )
    return lines[:end]
