"""A sheet: numbered lines of text cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

from sim.errors import InputError

HEADER_WITHIN = 100
SPACE = " \t\n\r\x85\xa0\u200b\u202f\u3000\ufeff"
# What stands for a formula that was saved without its value.
UNCALCULATED = "#UNCALCULATED!"
# A spreadsheet's errors, in any language: #N/A, #NV, #REF!, #BEZUG!, #¡DIV/0!, Err:502, ####.
_ERROR = re.compile(r"#(?:N/?[ABDV]|NV|Н/Д|[¡¿]?[^\W\d_]{3,}(?:/0)?[!?]|##+)|Err:\d{3}")  # noqa: RUF001

Line = tuple[int, list[str]]
Origin = Literal["given", "companion", "neighbour"]


class Exact(str):
    """A workbook's number as text. Its point is a decimal point, whatever the file's language."""


class Merge(NamedTuple):
    """A cell that spans rows. The column counts from 0, and the rows as the sheet numbers them."""

    column: int
    first: int
    last: int


@dataclass(eq=False)
class Sheet:
    """One CSV file, one sheet of a workbook, or one frame.

    Attributes:
        name: what a mapping knows it by.
        source: what a message calls it.
        lines: gives the lines that hold anything, anew at each call.
        separator: None unless it is delimited text.
        origin: "given" by the user, found as a "companion" by its name, or a mere "neighbour".
        given_as: the kind of table that an option or a companion's name says it is.
        merges: complete once all the lines have been read.
        struck: the numbers of the lines that are struck out. It is complete then too.
    """

    name: str
    source: str
    lines: Callable[[], Iterator[Line]]
    separator: str | None = None
    hidden: bool = False
    origin: Origin = "given"
    given_as: str | None = None
    merges: list[Merge] = field(default_factory=list)
    struck: set[int] = field(default_factory=set)

    @cached_property
    def top(self) -> list[Line]:
        """The lines where a header may be."""
        return list(islice(self.lines(), HEADER_WITHIN))


def is_faulty(cell: str) -> bool:
    """Whether a cell is a spreadsheet's error, or a formula without a value."""
    return cell[:1] in "#E" and bool(_ERROR.fullmatch(cell))


def require_value(cell: str) -> str:
    """A cell that is not faulty."""
    if cell == UNCALCULATED:
        raise InputError(
            "this formula was saved without its value. Open the workbook in a spreadsheet, "
            "recalculate it and save it."
        )
    if is_faulty(cell):
        raise InputError(f"{cell} is a spreadsheet's error. Mend the formula, or type the value.")
    return cell
