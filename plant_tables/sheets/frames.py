"""A frame as a sheet, whose cells are what a workbook would hold."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from plant_tables.mapping.vocabulary import meanings_of
from plant_tables.sheets.frame_columns import columns_of
from plant_tables.sheets.sheet import Exact, Line, Sheet
from sim.errors import InputError, shown

# Up to here a float is the whole number that was meant.
_LARGEST_WHOLE = 1e15
_SPLITS = re.compile(r"(?i)[|,;\n、\uff0c]| or | oder ")
_SEVERAL = list, tuple, np.ndarray


def frame_sheet(frame: object, name: str, source: str, notes: list[str], *, routes: bool) -> Sheet:
    """The header is row 1, as in a file.

    Args:
        routes: whether a list of machines is a job's steps, and not one step's alternatives.
    """
    columns = columns_of(frame, source, notes)
    for column in columns:
        if "machine" in meanings_of(column.title, "routing") and not routes:
            column.values[:] = [_as_alternatives(value, source) for value in column.values]

    def lines() -> Iterator[Line]:
        yield 1, [column.title for column in columns]
        rows = zip(*(column.values for column in columns), strict=True)
        for number, row in enumerate(rows, start=2):
            if any(cells := [_text(value) for value in row]):
                yield number, cells

    return Sheet(name, source, lines)


def _as_alternatives(value: Any, source: str) -> Any:
    """With bars between them, the reader cannot take a list of machines for one long name."""
    if not _is_flat(value):
        return value
    names = list(map(_text, value))
    if len(names) > 1 and (name := next(filter(_SPLITS.search, names), None)):
        raise InputError(
            f"{source}: in a list of machines, {shown(name)} would be taken for several. Give each "
            "machine a row of its own, as explode() does."
        )
    return " | ".join(names)


def _is_flat(value: Any) -> bool:
    return isinstance(value, _SEVERAL) and not any(isinstance(each, _SEVERAL) for each in value)


def _text(value: Any) -> str:
    match value:
        case None:
            return ""
        case str():
            return str.__str__(value)
        case bool() | np.bool_():
            return str(bool(value))
        case np.datetime64() | np.timedelta64():
            unit = "M8[us]" if isinstance(value, np.datetime64) else "m8[us]"
            return _text(value.astype(unit).item())
        case int() | np.integer():
            return Exact(int(value))
        case float() | np.floating() | Decimal():
            return _number(value)
        case timedelta():
            return _duration(value)
        case bytes():
            return value.decode(errors="backslashreplace")
        case _ if isinstance(value, pa.MonthDayNano) and not value.months:
            return _duration(timedelta(value.days, microseconds=value.nanoseconds // 1000))
        case list() | tuple() | np.ndarray() if len(value) < 2 and _is_flat(value):
            return _text(value[0]) if len(value) else ""
        case list() | tuple() | np.ndarray():
            return _listed(value)
        case set() | frozenset():
            return _text(sorted(value, key=str))
    return str(value)


def _number(value: Any) -> str:
    """A whole number has no point, since one gap makes floats of a column of ids."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else str(value)
    is_whole = value == int(value) and (isinstance(value, Decimal) or abs(value) < _LARGEST_WHOLE)
    return Exact(int(value) if is_whole else float(str(value)))


def _duration(value: timedelta) -> str:
    """With its days in front, no header or option can make minutes of the hours."""
    length = abs(value)
    clock = (datetime.min + timedelta(0, length.seconds, length.microseconds)).time()
    return f"{'-' * (value.days < 0)}{length.days} days {clock}"


def _listed(value: Any) -> str:
    """A list as Python prints it, which is how it would be in a CSV file."""
    if isinstance(value, _SEVERAL):
        items = ", ".join(map(_listed, value))
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    return f"'{value}'" if isinstance(value, str) else _text(value)
