"""A weekly shift, as people write one."""

import re
from datetime import time
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from sim.errors import InputError, shown
from sim.model.types import Part

MAX_SHIFTS = 50
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "all": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_TIME_OF_DAY = re.compile(r"(\d{1,2})(?::([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]m)) ?(?:([ap])m)?")


def weekdays(text: str) -> set[int]:
    """The days in text such as "Mon-Thu, Sat". Monday is 0."""
    days: set[int] = set()
    joined = re.sub(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*", "-", text.lower().replace(".", ""))
    for part in re.findall(r"[^\s,;/&+]+", joined) or [""]:
        ends = [
            [number for number, day in enumerate(DAYS) if len(word) > 1 and day.startswith(word)]
            for word in _GROUPS.get(part, part).split("-")
        ]
        if len(ends) > 2 or not all(ends):
            raise InputError(
                f"{shown(text)} is not a list of days. Write Mon-Fri, or Mon, Wed, Sat, or daily."
            )
        first, last = ends[0][0], ends[-1][0]
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return days


def time_of_day(text: str) -> time:
    """The time in text such as 06:00, 24:00 or 2:30 PM."""
    if found := _TIME_OF_DAY.fullmatch(" ".join(text.lower().split())):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if found[4] and 1 <= hour <= 12:
            return time(hour % 12 + 12 * (found[4] == "p"), minute, second)
        if not found[4] and (hour, minute, second) <= (24, 0, 0):
            return time(hour % 24, minute, second)
    raise InputError(f"{shown(text)} is not a time of day. Write one such as 06:00 or 22:30.")


class Shift(Part):
    """Working hours, as in `Shift(days="Mon-Fri", start="06:00", end="14:00")`.

    It starts on each of `days`. If `end` is not after `start`, it ends on the next day.
    """

    days: str
    start: str
    end: str

    @field_validator("days")
    @classmethod
    def _are_days(cls, text: str) -> str:
        weekdays(text)
        return text

    @field_validator("start", "end")
    @classmethod
    def _is_a_time_of_day(cls, text: str, field: ValidationInfo) -> str:
        time_of_day(text)
        if text.strip().startswith("24") and field.field_name == "start":
            raise InputError("a shift cannot start at 24:00. Write 00:00 and the next day.")
        return text


Shifts = Annotated[tuple[Shift, ...], Field(max_length=MAX_SHIFTS)]
