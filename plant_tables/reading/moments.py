"""Dates and times of day, as the plant's time."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property

from dateutil import parser
from tzlocal import get_localzone_name

from plant_tables.mapping.interview import Interview
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import plain
from plant_tables.reading.fields import Field
from plant_tables.reading.numbers import Numbers
from plant_tables.table import Place
from sim.errors import InputError, shown
from sim.model.clock import YEARS, Clock, zone_named

_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?!\d)日?|(20\d\d)(\d\d)(\d\d)(?![\d.,])"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d:])")
_MONTH_NAMED = re.compile(
    r"(?:\d\d?[-. ]+[a-z]{3,9}|[a-z]{3,9}[. ]+\d\d?)[-., ]+(?:\d{4}|\d\d)(?![\d:])"
)
_TIME = re.compile(
    r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+][01]\d(?::?[0-5]\d)?))?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_MIDNIGHT = re.compile(r"(?i) (?:0?0:00:00(?:\.0+)?|12:00:00 ?am)$")
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
# As a spreadsheet's dates, these are the years 2015 to 2042.
_SERIAL_DATE = re.compile(r"(?:4[2-9]|5[01])\d{3}(?:[.,]\d+)?")


class Moments:
    """Reads the moments of one plant's tables, whose other dates may show if days come first.

    Attributes:
        clock: None until a start is given, or something needs one.
    """

    def __init__(
        self,
        tables: Mapping[str, Mapped],
        interview: Interview,
        numbers: Numbers,
        usual: Clock | None,
    ) -> None:
        self._tables, self._interview, self._numbers = tables, interview, numbers
        self._zone = interview.setting("timezone") or (usual.timezone if usual else None)
        self.clock: Clock | None = None
        self.starts_now = False
        if start := interview.setting("start") or (usual and usual.start.isoformat(" ")):
            try:
                moment, _ = self._parsed(start, Place("the start")) or self._no_date(
                    start, "2026-03-27 06:00"
                )
                self._start_at(moment, self._zone)
            except InputError as problem:
                raise InputError(f"the start: {problem}") from None
        elif self._zone or "shifts" in tables or any(map(_starts_with_a_date, self._cells)):
            self.require_clock()

    def _start_at(self, moment: datetime, zone: str | None) -> None:
        Clock.model_construct(start=moment, timezone=zone).placed(moment)
        self.clock = Clock(start=moment, timezone=zone, unit=self._numbers.unit)

    def require_clock(self) -> Clock:
        """The clock. Without a start, it starts now."""
        if self.clock is None:
            zone, self.starts_now = self._zone or get_localzone_name() or "UTC", True
            now = datetime.now(zone_named(zone)).replace(second=0, microsecond=0)
            is_repeated = now.utcoffset() != now.replace(fold=1 - now.fold).utcoffset()
            self._start_at(
                datetime.fromisoformat(now.isoformat())
                if is_repeated
                else now.replace(tzinfo=None),
                zone,
            )
        assert self.clock is not None
        return self.clock

    @cached_property
    def _cells(self) -> set[str]:
        return {
            _WEEKDAY.sub("", plain(cell))
            for mapped in self._tables.values()
            for title, meaning in mapped.meanings.items()
            if (described := mapped.described(meaning)) and described.holds.startswith("moment")
            for cell in mapped.table.columns[title].distinct
        }

    @cached_property
    def _orders_shown(self) -> set[str]:
        """Whether days or months come first in the dates that leave no doubt."""
        found = filter(None, map(_YEAR_LAST.match, self._cells))
        return {
            "day-first" if int(e[1]) > 12 else "month-first"
            for e in found
            if max(int(e[1]), int(e[3])) > 12
        }

    def days(self, mapped: Mapped | None, meaning: str) -> Field[date]:
        """A column of dates."""

        def parse(text: str, place: Place) -> date:
            self.require_clock()
            moment, _ = self._parsed(self._as_written(text, place), place) or self._no_date(
                text, "2026-04-03"
            )
            return moment.date()

        return Field(mapped, meaning, parse)

    def times(self, mapped: Mapped | None, meaning: str) -> Field[float]:
        """A column of moments, which are negative before the start.

        For a due date, a shipment and the end of a stop, a date alone is the end of that day.
        """
        closing = meaning in ("due", "shipped", "end", "expected_end")
        column = mapped and mapped.column(meaning)
        unit = mapped.entries.units.get(column.title) if mapped and column else None
        midnight = self._interview.setting("midnight") if meaning == "due" else None
        is_padded = bool(closing and mapped and self._pads_its_dates(mapped, meaning))

        def parse(text: str, place: Place) -> float:
            if not (parsed := self._parsed(self._as_written(text, place), place)):
                return self._since_start(text, place, unit)
            (moment, has_time), clock = parsed, self.require_clock()
            if has_time and moment.time() == moment.min.time() and "24:00" not in text:
                has_time = (
                    midnight == "start" if midnight else not (is_padded and _MIDNIGHT.search(text))
                )
            if has_time:
                return clock.time_of(moment)
            # In some zones the clocks change at midnight, and then either reading will do.
            day = (moment + timedelta(days=closing)).replace(tzinfo=clock.zone)
            return clock.time_of(day if clock.timezone else day.replace(tzinfo=None))

        return Field(mapped, meaning, parse)

    @staticmethod
    def _pads_its_dates(mapped: Mapped, meaning: str) -> bool:
        """Whether 00:00:00 stands for no time of day, since a workbook or an export adds it."""
        is_of_order = meaning in ("due", "shipped")
        if is_of_order and not mapped.table.sheet.separator:
            return True
        cells = mapped.distinct(*([meaning] if is_of_order else ["start", "end", "expected_end"]))
        return all(":" not in cell or _MIDNIGHT.search(cell) for cell in cells)

    def _as_written(self, text: str, place: Place) -> str:
        """The text, or the date that a spreadsheet has saved as this number."""
        if not _SERIAL_DATE.fullmatch(text):
            return text
        if not self.clock and not all(
            _SERIAL_DATE.fullmatch(c) or not c.strip("0-") for c in self._cells
        ):
            return text  # It is one of many times since the start.
        moment = _SPREADSHEET_DAY_ZERO + timedelta(
            seconds=round(86_400 * float(text.replace(",", ".")))
        )
        day = str(moment).removesuffix(" 00:00:00")
        return (
            day
            if self._interview.doubt("serial_dates", place, cell=text, day=day) == "dates"
            else text
        )

    def _since_start(self, text: str, place: Place, unit: str | None) -> float:
        if self.clock and _TIME.fullmatch(plain(text)):
            raise InputError(
                f"{shown(text)} could be a time of day or the time since the start. "
                "Add the date, or write a duration such as 8 h."
            )
        try:
            return self._numbers.elapsed(text, place, unit)
        except InputError:
            if self._numbers.number(text, place) is not None:
                raise
        raise InputError(
            f"{shown(text)} is not a moment. Write 2026-03-27 14:30, or the time since the start."
        )

    @staticmethod
    def _no_date(text: str, example: str) -> tuple[datetime, bool]:
        raise InputError(f"{shown(text)} is not a date. Write one such as {example}.")

    def _parsed(self, original: str, place: Place) -> tuple[datetime, bool] | None:
        """A moment and whether it has a time of day, or None if the text starts with no date."""
        text = _WEEKDAY.sub("", plain(original))
        try:
            if found := _YEAR_FIRST.match(text):
                day = date(*(int(part) for part in found.groups() if part))
            elif found := _YEAR_LAST.match(text):
                day = self._year_last(found, place)
            elif found := _MONTH_NAMED.match(text):
                day = parser.parse(found[0], dayfirst=True, default=datetime(2000, 1, 1)).date()
            else:
                return None
            if day.year not in YEARS:
                raise ValueError(f"its year is not from {YEARS[0]} to {YEARS[-1]}")
            rest = text[found.end() :].lstrip(", t")
            if rest.startswith("24:00"):
                day, rest = day + timedelta(days=1), "00" + rest[2:]
            if rest and not _TIME.fullmatch(rest):
                raise ValueError(f"{shown(rest)} is not a time of day")
            with suppress(ValueError):
                return datetime.fromisoformat(f"{day} {rest}".strip()), bool(rest)
            with warnings.catch_warnings(action="ignore"):
                return parser.parse(f"{day} {rest}".upper().replace("UTC", "Z")), True
        except InputError:
            raise
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{shown(original)} is not a date ({error}). Write one such as 2026-03-27 14:30."
            ) from None

    def _year_last(self, found: re.Match[str], place: Place) -> date:
        first = int(found[1])
        second = int(found[3])
        year = int(found[4]) + 2000 * (len(found[4]) == 2)
        order = self._interview.setting("dates")
        if not order and len(self._orders_shown) == 1:
            (order,) = self._orders_shown
        elif not order and (found[2] == "." or first == second):  # Nobody writes 12.31.2026.
            order = "day-first"
        elif not order:
            order = self._interview.doubt("dates", place, cell=found[0], first=first, second=second)
        return date(year, second, first) if order == "day-first" else date(year, first, second)


def _starts_with_a_date(text: str) -> bool:
    return any(pattern.match(text) for pattern in (_YEAR_FIRST, _YEAR_LAST, _MONTH_NAMED))
