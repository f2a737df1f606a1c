"""A spreadsheet's number as text that means what the cell shows, but is not rounded."""

import math
import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format, is_timedelta_format

from plant_tables.sheets.sheet import Exact

ERROR = "#VALUE!"
_DAY = 86_400
# A "date" this soon after the epoch is a duration in a cell that is formatted as a time of day.
_LONGEST_DURATION_DAYS = 366
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general|e[-+]0+)|.')


class Format(NamedTuple):
    """What a number format adds to a number.

    Attributes:
        pattern: its literal text, with a NUL for each digit before the decimal point.
        digits: how many of those are shown even if they are zeros.
    """

    pattern: str = "\0"
    digits: int = 1
    is_percent: bool = False
    is_date: bool = False
    is_duration: bool = False
    shows_time: bool = False


@lru_cache(maxsize=1024)
def number_format(code: str) -> Format:
    """The meaning of one of Excel's format codes, such as `000`, `0.0 "h"` or `[h]:mm`."""
    if is_date_format(code):
        return Format("\0", 1, False, True, is_timedelta_format(code), "h" in code.lower())
    pattern, digits, is_whole_part = "", 0, True
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            break
        if token in "0#?@" or token.lower() == "general":
            pattern += "\0" * is_whole_part
            digits += token == "0" and is_whole_part
        elif token in "./":
            is_whole_part = False
        elif token[0] in '"\\':
            pattern += token[1:-1] if token[0] == '"' else token[1]
        elif len(token) == 1 and token != ",":
            pattern += token
    return Format(pattern if "\0" in pattern else f"\0{pattern}", max(digits, 1), "%" in code)


def number_text(value: float, shown_as: Format, epoch: datetime) -> str:
    """One of Excel's numbers. Under a date's format it counts days since the epoch."""
    if not math.isfinite(value):
        return ERROR
    if shown_as.is_date:
        try:
            if shown_as.is_duration or value < _LONGEST_DURATION_DAYS:
                return duration_text(timedelta(days=value))
            return moment_text(epoch + timedelta(seconds=value * _DAY), shown_as.shows_time)
        except OverflowError:
            return ERROR
    value = round(100 * value, 12) if shown_as.is_percent else value
    is_whole = isinstance(value, int) or (value.is_integer() and abs(value) < 1e15)
    number = f"{int(value):0{shown_as.digits}}" if is_whole else repr(value)
    if shown_as.pattern == "\0":
        return Exact(number)
    # Text may stand between the digits, as in 00-000. The first place takes all that are left.
    first, *others = shown_as.pattern.split("\0")
    cut = max(0, len(number) - len(others) + 1)
    places = [number[:cut], *[""] * (len(others) - 1 - len(number)), *number[cut:]]
    return Exact((first + "".join(map(str.__add__, places, others))).strip())


def duration_text(value: timedelta) -> str:
    """Hours, minutes and seconds. With all three, it cannot be taken for minutes and seconds."""
    minutes, seconds = divmod(abs(round(value.total_seconds(), 3)), 60)
    text = f"{int(minutes // 60):02}:{int(minutes % 60):02}:{seconds:06.3f}".removesuffix(".000")
    return "-" * (value.days < 0) + text


def moment_text(value: datetime, shows_time: bool) -> str:
    """A date alone if it is midnight and no time is shown, or else the date and the time."""
    # A sum of dates and times in floating point is seldom a whole second.
    value = (value + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
    return value.isoformat(" ") if shows_time or value.time() != time(0) else str(value.date())
