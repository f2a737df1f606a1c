"""Numbers and durations, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Literal

from sim.errors import InputError, shown
from sim.formats.options import ReadOptions
from sim.formats.tables.habits import is_odoos
from sim.formats.tables.measures import ODD_UNITS, PIECES, UNIT_WORDS, measure_in
from sim.formats.tables.table import Exact, Row, Table
from sim.model.clock import SECONDS, Unit
from sim.model.types import MAX_TIME

_LONGEST = 400
_EXPONENT = r"(?:e[-+]?\d{1,3})?"
# A number under each convention, with or without its thousands grouped.
_NUMBER = {
    "point": re.compile(rf"(?:[1-9]\d{{0,2}}(?:[, ']\d{{3}})+|\d+|(?=\.\d))(?:\.\d*)?{_EXPONENT}"),
    "comma": re.compile(rf"(?:[1-9]\d{{0,2}}(?:[. ']\d{{3}})+|\d+|(?=,\d))(?:,\d*)?{_EXPONENT}"),
}
_CLOCK = re.compile(
    r"(?:(\d+)(?: ?d(?:ays?)?,? | |\.(?=\d+:\d+:)))?"  # As in "1 day, ", "1 " and "1.02:00:00".
    r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])m)?"
)
_WHOLE = re.compile(r"\d{1,9}(?:[.,]0*)?|\d(?:[.,]\d{1,15})?e\+?0?\d")
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)(:00)?")
_COUNTED = re.compile(rf"(?i) ?{PIECES}\.?$")
_WITH_UNIT = re.compile(r" ?([\d.,]+) ?([a-z]+)\.?")
_AS_A_DATE = re.compile(r"([\d/.-]*(?:1899|1900)[\d/.-]*)[ t](\d+:\d\d(?::\d\d)?)")
# The last two days of 1899, and January 1900 where its day cannot be taken for its month.
_EARLY_DATES = [
    re.compile(pattern)
    for pattern in (
        r"1899\D12\D(3[01])",
        r"12\D(3[01])\D1899",
        r"(3[01])\D12\D1899",
        r"1900\D0?1\D([0-3]?\d)",
        r"0?1\D(0?1)\D1900",
    )
]


def plain(text: str) -> str:
    """Lower case, with ordinary digits and single ordinary spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u2019", "'").lower().split())


def whole_number(text: str) -> int | None:
    """A count, as in "2", "2.0" or "2E+00", or None if the text is none."""
    found = _WHOLE.fullmatch(plain(text))
    value = float(found[0].replace(",", ".")) if found else math.nan
    return int(value) if value.is_integer() else None


def _readings(text: str) -> dict[str, float]:
    """What a number is under each convention that allows it."""
    return {
        style: float(re.sub(rf"[ '{groups}]", "", text).replace(",", "."))
        for (style, pattern), groups in zip(_NUMBER.items(), ",.", strict=True)
        if pattern.fullmatch(text)
    }


class Numbers:
    """Reads the numbers of one set of tables, whose other cells may show how to."""

    def __init__(self, tables: Mapping[str, Table], options: ReadOptions, notes: list[str]) -> None:
        routing = tables["routing"]
        units = {measure_in(cell).unit for cell in routing.distinct("time unit")}
        in_cells = units.pop() if len(units) == 1 else None
        stated = options.unit or in_cells or measure_in(routing.headers["time"]).unit
        self.stated_unit, self._colons, self._unit_is_asked = (
            stated,
            options.colons,
            bool(options.unit),
        )
        self.unit: Unit = stated or "minutes"
        self._notes, self._source, self._stated_style = notes, routing.source, options.decimal
        self._from_a_workbook = routing.separator is None
        self._is_odoos = is_odoos(routing)
        self._time_header = routing.headers["time"]
        self._kinds_seen: set[str] = set()
        self._known: dict[tuple[str | None, str, type], float] = {}
        durations = {plain(cell) for table in tables.values() for cell in table.values("duration")}
        others = {plain(c) for table in tables.values() for c in table.values("number", "moment")}
        cells = durations | others
        styles = {next(iter(found)) for found in map(_readings, cells) if len(found) == 1}
        self._style = options.decimal or (styles.pop() if len(styles) == 1 else None)
        # No program that separates cells with commas groups thousands with points.
        separators = {tables.get("orders", routing).separator or ",", routing.separator}
        self._points_are_decimal = separators == {","} and not styles
        self._counts_from_1899 = any("1899" in cell and ":" in cell for cell in durations) and any(
            _CLOCK.fullmatch(cell) or re.search(r"12\D30|30\D12", cell) for cell in durations
        )

    def note(self, text: str) -> None:
        """Say what was assumed, once."""
        if (note := f"{self._source}: {text}") not in self._notes:
            self._notes.append(note)

    def meets(self, kind: Literal["numbers", "clock"]) -> None:
        """Note the default unit once both plain numbers and clock times have been read."""
        self._kinds_seen.add(kind)
        if len(self._kinds_seen) == 2 and not self.stated_unit:
            self.note("plain numbers are read as minutes. If not, give --unit.")

    def number(self, text: str) -> float | None:
        """A number of either sign, or None if the text is no number."""
        if isinstance(text, Exact):
            return float(text)
        digits = plain(text).replace("\u2212", "-")
        sign, digits = (-1 if digits.startswith("-") else 1), digits.lstrip("+-")
        found = _readings(digits)
        if found and self._stated_style and self._stated_style not in found:
            raise InputError(
                f"{shown(text)} does not fit --decimal {self._stated_style}. Mend one."
            )
        if len(set(found.values())) < 2:
            return sign * next(iter(found.values())) if found else None
        style = self._style or ("point" if self._points_are_decimal and "." in digits else None)
        if style is None:
            raise InputError(
                f"{shown(text)} is ambiguous: it is {found['point']:g} with --decimal point, and "
                f"{found['comma']:g} with --decimal comma. Give one of them."
            )
        if not self._stated_style and (style, "." in digits) != ("point", True):
            self.note(f"other numbers have a decimal {style}, so all do. If not, give --decimal.")
        return sign * found[style]

    def count(self, table: Table, row: Row, column: str) -> float:
        """A cell that must hold a number of pieces."""
        text = row.cells[column]
        if (key := (None, text, type(text))) not in self._known:
            self._known[key] = table.read(row, column, self._pieces)
            if not self._known[key] and column == "quantity":
                table.note("a quantity of zero leaves its steps no work but their setups.", row)
        return self._known[key]

    def _pieces(self, text: str) -> float:
        value = self.number(text if isinstance(text, Exact) else _COUNTED.sub("", text[:_LONGEST]))
        if value is None:
            raise InputError(f"{shown(text)} is not a quantity. Write a number such as 25.")
        return _in_range(value, text)

    def duration(self, table: Table, row: Row, column: str) -> float:
        """A cell that must be filled in, in the scenario's unit."""
        header, text = table.heading(row, column), row.cells.get(column, "")
        if (known := self._known.get(key := (header, text, type(text)))) is None:
            if f"{column} unit" in row.cells:
                table.read(row, f"{column} unit", _require_unit)
            known = table.read(row, column, lambda _: self._duration(text, header, column))
            self._known[key] = known
        return known

    def _duration(self, text: str, header: str, column: str) -> float:
        measure = measure_in(header)
        if (found := _TWO_PARTS.fullmatch(plain(text))) and self._minutes_first(found, header):
            self.meets("clock")
            seconds = 60 * float(found[1]) + float(found[2].replace(",", "."))
            return _in_range(seconds / SECONDS[self.unit], text)
        if measure.rate and measure.unit:
            if not (rate := self._pieces(text)):
                raise InputError(f"at a rate of {shown(text)} the step never ends. Correct it.")
            return _in_range(SECONDS[measure.unit] / SECONDS[self.unit] / rate, text)
        if measure.odd_unit and (value := self.number(text)) is not None:
            if (length := ODD_UNITS[measure.odd_unit]) and (
                self.stated_unit or measure.odd_unit != measure_in(self._time_header).odd_unit
            ):
                return _in_range(value * length / SECONDS[self.unit], text)
            self.note(
                f"the numbers under {shown(header)} are taken as they are, and count as "
                f"{self.unit}. "
                + ("To convert them, give --unit." if length else "If not, write them in hours.")
            )
        inherits = not measure.unit and self.unit != "minutes" and not self._unit_is_asked
        if inherits and column in ("setup", "wait") and self.number(text):
            self.note(f"{shown(header)} has no unit, so it is in {self.unit} too. If not, add one.")
        return self.elapsed(text, header)

    def _minutes_first(self, clock: re.Match[str], header: str) -> bool:
        """Whether "2:30" is minutes and seconds, as under a header in minutes and in Odoo.

        A spreadsheet takes a typed 2:30 for hours and keeps it as 2:30:00, so that is in doubt too.
        """
        measure = measure_in(header)
        if clock[3] and not self._from_a_workbook:
            return False
        if self._colons or measure.colons == "hours":
            return self._colons == "minutes"
        if clock[3] and not int(clock[1]) and measure.unit:
            return False
        if measure.unit in ("hours", "days") or (not measure.unit and self.unit == "hours"):
            return False
        minutes = not clock[3] and bool(measure.unit or self._is_odoos)
        reading = "minutes and seconds" if minutes else "hours and minutes"
        other = "hours" if minutes else "minutes"
        self.note(
            f"2:30 under {shown(header)} is read as {reading}. If not, give --colons {other}."
        )
        return minutes

    def elapsed(self, text: str, header: str) -> float:
        """A length of time. A plain number is in the header's unit, if it has one."""
        if len(text) > _LONGEST:
            raise InputError(f"{shown(text)} is too long for a duration. Write 90, 1:30 or 2 h.")
        if (value := self.number(text)) is not None:
            unit = measure_in(header).unit or self.unit
            self.meets("clock" if measure_in(header).unit else "numbers")
            scaled = value if unit == self.unit else value * SECONDS[unit] / SECONDS[self.unit]
            return _in_range(scaled, text)
        seconds = self._seconds(plain(text).removeprefix("-"))
        if seconds is None:
            raise InputError(f"{shown(text)} is not a duration. Write 90, 1.5, 1:30 or 2 h.")
        self.meets("clock")
        return _in_range((-seconds if text.startswith("-") else seconds) / SECONDS[self.unit], text)

    def _seconds(self, text: str) -> float | None:
        if found := _CLOCK.fullmatch(text):
            days, hours, minutes, seconds = (
                float((part or "0").replace(",", ".")) for part in found.groups()[:4]
            )
            hours = hours % 12 + 12 * (found[5] == "p") if found[5] else hours
            return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
        if found := _AS_A_DATE.fullmatch(text):
            return self._saved_as_a_date(found[1], found[2])
        # The minutes of "1h30", and the letters of ISO 8601's "P1DT1H30M".
        text = re.sub(r"^p(\d+d)?(?:t|$)", r"\1", re.sub(r"(?<=h) ?([0-5]\d)$", r"\1m", text))
        parts = [(self.number(n), UNIT_WORDS.get(word)) for n, word in _WITH_UNIT.findall(text)]
        known = [n * SECONDS[unit] for n, unit in parts if n is not None and unit]
        whole = len(known) == len(parts) and not _WITH_UNIT.sub("", text)
        return sum(known) if known and whole else None

    def _saved_as_a_date(self, day: str, clock: str) -> float | None:
        """A spreadsheet shows 25:49 as 01:49 on the day after its day zero."""
        found = next(filter(None, (pattern.fullmatch(day) for pattern in _EARLY_DATES)), None)
        # Programs differ by a day on what day zero is, so the file must show which it uses.
        if not (found and self._counts_from_1899):
            raise InputError(
                f'"{day} {clock}" is a duration that a spreadsheet saved as a date, and its number '
                "of days is in doubt. Format the column as [h]:mm, or write hours, as in 25:49."
            )
        self.note("durations were saved as dates, so 1899/12/31 01:49 is read as 25:49.")
        days, rest = int(found[1]) + (1 if "1900" in day else -30), self._seconds(clock)
        return None if rest is None else days * SECONDS["days"] + rest


def _require_unit(text: str) -> None:
    if not measure_in(text).unit:
        raise InputError(f"{shown(text)} is not a unit of time. Write s, min, h or days.")


def _in_range(value: float, text: str) -> float:
    if value < 0:
        raise InputError(f"{shown(text)} is negative. Write a number of zero or more.")
    if not (math.isfinite(value) and value <= MAX_TIME):
        raise InputError(f"{shown(text)} is past the limit of {MAX_TIME:g}. Use a larger unit.")
    return value + 0.0  # Never -0.
