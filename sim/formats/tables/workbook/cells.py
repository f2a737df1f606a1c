"""A spreadsheet's numbers, dates and durations as text."""

import math
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format, is_timedelta_format

from sim.formats.tables.table import Exact

ERROR = "#VALUE!"
_DAY = 86_400
_LONGEST_FORMAT = 255
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")
# A "date" this soon after the epoch is a duration in a cell that is formatted as a time of day.
_LONGEST_DURATION_DAYS = 366


class Format(NamedTuple):
    """What a cell's number format says about its meaning."""

    is_date: bool = False
    is_duration: bool = False
    shows_time: bool = False
    digits: int = 1


@lru_cache(maxsize=1024)
def _format(code: str) -> Format:
    digits = len(code) if set(code) == {"0"} else 1
    return Format(is_date_format(code), is_timedelta_format(code), "h" in code.lower(), digits)


def number_format(code: str) -> Format:
    """The meaning of one of Excel's format codes, such as `000` or `[h]:mm`."""
    return _format(code[:_LONGEST_FORMAT])


def excel_text(stored: str | float, shown_as: Format, epoch: datetime) -> str:
    """One of Excel's numbers. Under a date's format it counts days since the epoch."""
    if not shown_as.is_date:
        return number_text(stored, shown_as.digits)
    value = float(stored)
    try:
        if shown_as.is_duration or value < _LONGEST_DURATION_DAYS:
            return duration_text(timedelta(days=value))
        return moment_text(epoch + timedelta(seconds=round(value * _DAY, 3)), shown_as.shows_time)
    except (OverflowError, ValueError):
        return ERROR


def number_text(stored: str | float, digits: int = 1) -> str:
    """A number, with at least so many digits if it is whole."""
    if isinstance(stored, str) and stored.isdigit():
        return Exact(stored.lstrip("0").zfill(digits))  # A long order number keeps every digit.
    value = float(stored)
    if not math.isfinite(value):
        return ERROR
    if value != int(value) or abs(value) >= 1e15:
        return Exact(repr(value))
    return Exact(f"{int(value):0{digits}}")


def duration_text(value: timedelta) -> str:
    """Hours, minutes and seconds. With all three, it cannot be taken for minutes and seconds."""
    minutes, seconds = divmod(abs(round(value.total_seconds(), 3)), 60)
    text = f"{int(minutes // 60):02}:{int(minutes % 60):02}:{seconds:06.3f}".removesuffix(".000")
    return "-" * (value.days < 0) + text


def iso_duration_text(text: str) -> str:
    """A duration that the file writes in ISO 8601, such as `PT25H49M00S`."""
    if not (found := _ISO_DURATION.fullmatch(text)):
        return ERROR
    days, hours, minutes, seconds = map(float, found.groups("0")[1:])
    value = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return duration_text(-value if found[1] else value)


def moment_text(value: datetime, shows_time: bool) -> str:
    """A date alone if it is midnight and no time is shown, or else the date and the time."""
    if value.time() == time(0) and not shows_time:
        return value.date().isoformat()
    # A sum of dates and times in floating point is seldom a whole second.
    return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")


def iso_text(text: str, shows_time: bool, epoch: datetime) -> str:
    """A date or a time of day that the file writes in ISO 8601."""
    if ":" in text[:4]:
        clock = time.fromisoformat(text).replace(tzinfo=None)
        return duration_text(datetime.combine(date.min, clock) - datetime.min)
    value = datetime.fromisoformat(text).replace(tzinfo=None)
    if 0 <= (value - epoch).days < _LONGEST_DURATION_DAYS:
        return duration_text(value - epoch)
    return moment_text(value, shows_time)
