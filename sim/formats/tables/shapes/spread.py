"""What the shapes that hold several machines on a line have in common."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from sim.formats.options import ReadOptions
from sim.formats.tables.headers import Header
from sim.formats.tables.table import BLANKS, SPACE, is_faulty

WIDE, ROUTE = "a column for each machine", "a route in a cell"

_CANNOT = {"", "x", "no", "--", "---", "/", "inf", "∞", "\xd7", *BLANKS}


class Spread(NamedTuple):
    """How to make several rows of each line.

    Attributes:
        shape: the shape's name.
        note: what to tell the user of it.
        headers: the columns that it supplies, each with a header for messages.
        positions: the cells of a line that it reads.
        cells: gives the supplied cells of each of a line's rows, in the order of `headers`.
    """

    shape: str
    note: str
    headers: dict[str, str]
    positions: set[int]
    cells: Callable[[list[str]], Iterable[tuple[str, ...]]]


def is_void(cell: str) -> bool:
    """Whether a cell is empty, or has one of the marks that people put in place of nothing."""
    return cell.strip(SPACE).casefold() in _CANNOT and not is_faulty(cell)


def are_steps(header: Header, options: ReadOptions, what: str) -> bool:
    """Whether the machines on one line are a job's steps in turn, and not a step's alternatives.

    Args:
        what: those machines' columns in words, for the message if nothing shows which they are.
    """
    if options.side_by_side:
        return options.side_by_side == "steps"
    jobs = [cells[header.positions["job"]].strip() for cells in header.sample]
    has_a_line_for_each_step = len(set(jobs)) < len(jobs) or "" in jobs
    if header.positions.keys() & {"step", "operation"} or has_a_line_for_each_step:
        return False
    raise header.error(steps_or_alternatives(what))


def steps_or_alternatives(what: str) -> str:
    """The message for machines side by side that could be either."""
    return (
        f"{what} could be the steps of a job, from left to right, or the machines that can do its "
        "one step. Give --side-by-side steps or --side-by-side alternatives."
    )
