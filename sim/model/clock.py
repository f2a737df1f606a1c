"""The tie between a scenario's times and the clock on the wall."""

import math
import re
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import field_validator, model_validator

from sim.errors import InputError, shown, suggestion
from sim.model.types import Part

Unit = Literal["seconds", "minutes", "hours", "days"]
SECONDS: dict[Unit, int] = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
_UNIT_SECONDS: dict[str, int] = {"weeks": 7 * SECONDS["days"]}
_UNIT_SECONDS.update(SECONDS.items())
YEARS = range(1970, 2200)


def zone_named(name: str) -> ZoneInfo:
    """A time zone of the IANA database."""
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        zones = available_timezones()
        cities = [zone for zone in zones if zone.lower().endswith(f"/{name.lower()}")]
        fix = suggestion(min(cities, default=name), zones) or " Write one such as Europe/Berlin."
        raise InputError(f"{shown(name)} is not a time zone.{fix}") from None


class Clock(Part):
    """The date and time of a scenario's time 0, which is `start`, and the `unit` of its times.

    Times are elapsed time, so a day on which the clocks change is not 24 h. Without a `timezone`
    the clocks never change.
    """

    start: datetime
    timezone: str | None = None
    unit: Unit = "minutes"

    @field_validator("start", mode="before")
    @classmethod
    def _is_written_out(cls, value: object) -> object:
        try:
            moment = value if isinstance(value, datetime) else datetime.fromisoformat(value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            raise ValueError(
                f'{shown(value)} is not a moment. Write one such as "2026-03-27T06:00".'
            ) from None
        if moment.year not in YEARS:
            raise ValueError(f"the year {moment.year} is not from {YEARS[0]} to {YEARS[-1]}.")
        return moment

    @model_validator(mode="after")
    def _names_one_moment(self) -> Self:
        self.placed(self.start)
        return self

    @property
    def zone(self) -> tzinfo:
        """The zone that wall times are in."""
        return zone_named(self.timezone) if self.timezone else self.start.tzinfo or UTC

    @property
    def origin(self) -> float:
        """Time 0 in seconds since 1970."""
        return self.start.replace(tzinfo=self.start.tzinfo or self.zone).timestamp()

    def for_pages(self) -> dict[str, object]:
        """What a script needs to show wall times. `offset` holds if there is no time zone."""
        offset = (self.start.utcoffset() or timedelta()).total_seconds()
        unit = {"unit": self.unit, "seconds": SECONDS[self.unit]}
        return {"origin": self.origin, "timezone": self.timezone, "offset": offset, **unit}

    def placed(self, moment: datetime) -> datetime:
        """A moment with its zone. A wall time that the clocks skip or repeat is refused."""
        if moment.tzinfo:
            if not (self.timezone or self.start.tzinfo):
                raise InputError(
                    f"{moment:%Y-%m-%d %H:%M%z} has an offset, but the start has no time zone. "
                    "Give the plant's timezone."
                )
            return moment
        first, second = (moment.replace(tzinfo=self.zone, fold=fold) for fold in (0, 1))
        if first.timestamp() != second.timestamp():
            what = "comes twice" if first.timestamp() < second.timestamp() else "does not exist"
            either = " or ".join(each.isoformat(" ", "minutes") for each in (first, second))
            raise InputError(
                f"{moment:%Y-%m-%d %H:%M} {what} in {self.timezone}, as the clocks change. "
                f"Write {either}."
            )
        return first

    def time_of(self, moment: datetime) -> float:
        """The scenario's time at a moment. It is negative before the start."""
        return (self.placed(moment).timestamp() - self.origin) / SECONDS[self.unit]

    def moment_of(self, time: float) -> datetime:
        """The wall time at a scenario's time, to the second."""
        try:
            elapsed = timedelta(seconds=round(self.origin + time * SECONDS[self.unit]))
            return (datetime(1970, 1, 1, tzinfo=UTC) + elapsed).astimezone(self.zone)
        except OverflowError:
            raise InputError(
                f"{time:g} {self.unit} from the start is past the year 9999. Check the unit."
            ) from None

    def day_ending_at(self, time: float) -> date | None:
        """The day that ends at a scenario's time, or None if that time is not midnight.

        A due date without a time of day is the end of that day, and is shown as the date alone.
        """
        moment = self.moment_of(time)
        if moment.hour or moment.minute or moment.second or moment.date() == date.min:
            return None
        return moment.date() - timedelta(days=1)


def read_length(text: str, clock: Clock | None) -> float:
    """In the shop's unit, from a number or text such as "36h". NaN if it cannot be read."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?(?:e[+-]?\d+)?) *([a-z]*)", text.strip().lower())
    if not found:
        return math.nan
    number, unit = float(found[1]), found[2]
    if not unit:
        return number
    seconds = next((each for name, each in _UNIT_SECONDS.items() if name.startswith(unit)), None)
    return number * seconds / SECONDS[clock.unit] if seconds and clock else math.nan
