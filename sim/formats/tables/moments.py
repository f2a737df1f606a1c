"""Dates and times, as the scenario's time."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import partial

from dateutil import parser

from sim.errors import InputError, shown
from sim.formats.options import ReadOptions
from sim.formats.tables.numbers import Numbers, plain
from sim.formats.tables.table import Row, Table
from sim.model.clock import YEARS, Clock

_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?!\d)日?|(20\d\d)(\d\d)(\d\d)(?![\d.,])"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d:])")
_MONTH_NAMED = re.compile(
    r"(?:\d\d?[-. ]+[a-z]{3,9}|[a-z]{3,9}[. ]+\d\d?)[-., ]+(?:\d{4}|\d\d)(?![\d:])"
)
_TIME = re.compile(
    r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d(?::?\d\d)?))?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_MIDNIGHT = re.compile(r"(?i) (?:0?0:00:00(?:\.0+)?|12:00:00 ?am)$")
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)


def _pads_its_dates(table: Table) -> bool:
    """Whether 00:00:00 stands for no time of day.

    A workbook keeps a date just as it keeps that date's midnight. A text export adds it to all.
    """
    cells = table.distinct("due")
    return not table.separator or all(":" not in c or _MIDNIGHT.search(c) for c in cells)


def _not_a_date(text: str, example: str) -> InputError:
    is_serial = re.fullmatch(r"\d{5}(?:[.,]\d+)?", text)
    cause = ", but may be one that a spreadsheet saved as a number" if is_serial else ""
    return InputError(f"{shown(text)} is not a date{cause}. Write one such as {example}.")


class Moments:
    """Reads the moments of one set of tables, whose other dates may show if days come first."""

    def __init__(
        self, tables: Mapping[str, Table], options: ReadOptions, numbers: Numbers, notes: list[str]
    ) -> None:
        self._numbers = numbers
        self._known: dict[tuple[str, str, str, type, bool], float] = {}
        cells = {plain(cell) for table in tables.values() for cell in table.values("moment")}
        found = filter(None, (_YEAR_LAST.match(_WEEKDAY.sub("", cell)) for cell in cells))
        orders = {
            "day-first" if int(each[1]) > 12 else "month-first"
            for each in found
            if max(int(each[1]), int(each[3])) > 12
        }
        self._order = options.dates or (orders.pop() if len(orders) == 1 else None)
        self._stated_order = options.dates
        self._mixed = len(orders) > 1 and not options.dates
        self._midnight = options.midnight
        self._padded = {kind for kind, table in tables.items() if _pads_its_dates(table)}
        self.clock = self._clock(options, notes)

    def _clock(self, options: ReadOptions, notes: list[str]) -> Clock | None:
        if not options.start:
            if options.timezone:
                raise InputError("--timezone needs --start, the moment of time 0. Give it too.")
            return None
        try:
            start = self._parsed(options.start)
            if start is None:
                raise _not_a_date(options.start, "2026-03-27 06:00")
            fields = {"start": start[0], "timezone": options.timezone, "unit": self._numbers.unit}
            Clock.model_construct(**fields).placed(start[0])  # type: ignore[arg-type]
        except InputError as problem:
            raise InputError(f"--start: {problem}") from None
        if not options.timezone:
            notes.append("no --timezone was given, so the clocks never change for daylight saving.")
        self._numbers.meets("clock")
        return Clock.model_validate(fields)

    def require_clock(self, what: str) -> Clock:
        """The clock, without which something cannot be placed."""
        if self.clock is None:
            raise InputError(
                f"{what} cannot be placed without the moment of time 0. Give --start, as in "
                '--start "2026-03-27 06:00" --timezone Europe/Berlin, or a settings sheet.'
            )
        return self.clock

    def day(self, text: str) -> date:
        """A date."""
        parsed = self._parsed(text)
        if parsed is None:
            raise _not_a_date(text, "2026-04-03")
        return parsed[0].date()

    def time(self, table: Table, row: Row, column: str, *, closing: bool = False) -> float:
        """A cell that must be filled in. It is negative before the start.

        Args:
            closing: a date without a time means the end of that day, not its beginning.
        """
        header, text = table.headers[column], row.cells.get(column, "")
        key = table.kind, header, text, type(text), closing
        if key not in self._known:
            time = table.read(row, column, partial(self._time, header, closing))
            if column == "due" and (day := self._day_at_midnight(table, row)):
                time = self._time(header, closing, day.isoformat())
            self._known[key] = time
        return self._known[key]

    def _day_at_midnight(self, table: Table, row: Row) -> date | None:
        """The date of a due moment at 00:00, if that only stands for a date without a time."""
        text = row.cells["due"]
        moment, has_time = self._parsed(text) or (None, False)
        if not (moment and has_time) or moment.time() != moment.min.time() or "24:00" in text:
            return None
        is_padded = table.kind in self._padded and bool(_MIDNIGHT.search(text))
        ends = self._midnight == "end" if self._midnight else is_padded
        if not self._midnight:
            reading, other = ("end", "start") if ends else ("start", "end")
            note = f"{shown(text)} is due at the {reading} of that day."
            table.note(f"{note} If not, give --midnight {other}.", row, topic=f"midnight {reading}")
        return moment.date() if ends else None

    def _time(self, header: str, closing: bool, text: str) -> float:
        if parsed := self._parsed(text):
            moment, has_time = parsed
            clock = self.require_clock(f"the date {shown(text)}")
            if has_time:
                return clock.time_of(moment)
            # In some zones the clocks change at midnight, and then either reading will do.
            midnight = (moment + timedelta(days=closing)).replace(tzinfo=clock.zone)
            return clock.time_of(midnight if clock.timezone else midnight.replace(tzinfo=None))
        number = self._numbers.number(text)
        if self.clock and number is None and _TIME.fullmatch(plain(text)):
            raise InputError(
                f"{shown(text)} could be a time of day or the time since the start. "
                "Add the date, or write a duration such as 8 h."
            )
        if self.clock and number is not None:
            today = (self.clock.start.date() - _SPREADSHEET_DAY_ZERO).days
            if abs(number - today) < 400:
                raise InputError(
                    f"{shown(text)} could be a date that a spreadsheet saved as a number. Format "
                    f"the column as dates, or write {number:g} {self.clock.unit}."
                )
        try:
            return self._numbers.elapsed(text, header)
        except InputError:
            if number is not None:
                raise
        raise InputError(
            f"{shown(text)} is not a moment. Write 2026-03-27 14:30, or the time since the start."
        )

    def _parsed(self, original: str) -> tuple[datetime, bool] | None:
        """A moment and whether it has a time of day, or None if the text starts with no date."""
        text = _WEEKDAY.sub("", plain(original))
        try:
            if found := _YEAR_FIRST.match(text):
                day = date(*(int(part) for part in found.groups() if part))
            elif found := _YEAR_LAST.match(text):
                day = self._year_last(found)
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
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return parser.parse(f"{day} {rest}".upper().replace("UTC", "Z")), True
        except InputError:
            raise
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{shown(original)} is not a date ({error}). Write one such as 2026-03-27 14:30."
            ) from None

    def _year_last(self, found: re.Match[str]) -> date:
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        year += 2000 * (len(found[4]) == 2)
        # Nobody who writes dates with points puts the month first.
        order = self._order or ("day-first" if found[2] == "." else None)
        if order is None and first != second and (max(first, second) <= 12 or self._mixed):
            raise InputError(
                f"{shown(found[0])} is ambiguous{', as the dates disagree' * self._mixed}. "
                "Give --dates day-first or --dates month-first."
            )
        if (
            not self._stated_order
            and order
            and found[2] != "."
            and first != second
            and max(first, second) <= 12
        ):
            self._numbers.note(f"other dates are {order}, so all are. If not, give --dates.")
        day_first = order == "day-first" if order else first > 12
        return date(year, second, first) if day_first else date(year, first, second)
