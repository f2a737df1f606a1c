"""Columns that are not read: each is named in a note, and an order's go on to the plan."""

import re
from collections.abc import Collection

from sim.errors import shown
from sim.formats.lookalikes import is_a_slip
from sim.formats.tables.headers import Header
from sim.formats.tables.layouts import column_of
from sim.formats.tables.measures import measure_in
from sim.formats.tables.names import key_of, known_spellings
from sim.formats.tables.table import BLANKS, Table, is_numeric, some
from sim.model.fields import MAX_DETAILS

DETAIL = "detail "
# An order's number, part, quantity and customer are details too.
_MOST_OTHER_DETAILS = MAX_DETAILS - 4
_MOST_NAMED = 100
_WAITS = re.compile(r"(?:cool|cooling|cure|curing|dry|drying|move|transport|transfer|lag)(?:time)?")
_LINES = ("line", "lineno", "orderline", "lineitem", "position")


def drop_misfits(header: Header) -> None:
    """Give up columns whose cells show that they are something else, such as "Setup: jig 4"."""
    for name, position in list(header.positions.items()):
        column = column_of(header.kind, name)
        may_be_other = column.incidental or (name in header.loose and not column.required)
        if name in header.chosen or not may_be_other or column.content in ("text", "moment"):
            continue
        cells = [
            cell.lstrip("-> ") for cell in header.below(position) if cell.casefold() not in BLANKS
        ]
        if 2 * sum(map(is_numeric, cells)) < len(cells):
            del header.positions[name]


def settle_unknown(header: Header, table: Table, used: Collection[int]) -> None:
    """Note the titles that name no column and are not among the `used` positions."""
    unknown = {i: title for i, title in header.unknown().items() if i not in used}
    if header.kind == "orders":
        details = dict(list(unknown.items())[:_MOST_OTHER_DETAILS])
        header.positions |= {f"{DETAIL}{i}": i for i in details}
        for title in details.values():
            table.note(
                f"the column {shown(title)} is shown in the plan, but does not change it."
                + _hint(header, title)
            )
        unknown = {i: title for i, title in unknown.items() if i not in details}
    titles = list(unknown.values())
    for title in titles[:_MOST_NAMED]:
        table.note(f"the column {shown(title)} is not used.{_hint(header, title)}")
    if titles[_MOST_NAMED:]:
        table.note(f"more columns are not used: {some(titles[_MOST_NAMED:])}")
    for position, title in enumerate(header.titles):
        if not title and position and position not in used and header.below(position):
            table.note(
                f"column {position + 1} has no header, so it is not used.", topic="no header"
            )


def _hint(header: Header, title: str) -> str:
    """A column is suggested only for a slip of the pen, since a mere likeness misleads."""
    if header.kind == "routing" and key_of(title) in _LINES and "part" not in header.positions:
        return f" If it tells an order's parts apart, give --column {shown(f'part={title}')}."
    if (
        header.kind == "routing"
        and "wait" not in header.positions
        and _WAITS.fullmatch(measure_in(title).rest)
    ):
        return f" If that time must pass after the step, give --column {shown(f'wait={title}')}."
    # What is nearly called "weight" is likely to be a height.
    taken = {*header.positions, *header.chosen, "weight"}
    typed = {key_of(title), measure_in(title).rest}
    for spelling, name in known_spellings(header.kind).items():
        if (
            name not in taken
            and len(spelling) > 4
            and any(is_a_slip(each, spelling) for each in typed)
        ):
            return f" Did you mean {shown(name)}?"
    return ""
