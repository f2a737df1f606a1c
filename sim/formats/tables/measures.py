"""What a header says of the numbers below it, as in "Run time (min/100 pcs)"."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from sim.model.clock import Unit

UNIT_WORDS: dict[str, Unit] = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "秒"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten", "分钟"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden", "小时"), "hours"),
    **dict.fromkeys(("d", "day", "days", "tage"), "days"),
}
# In the middle of a header these are other words, as "std" is in "Std time".
_UNITS_ONLY_AT_THE_END = {"s", "m", "h", "d", "std", "second", "day"}
# Units that no scenario counts in, with their seconds. A shift or a month has no one length.
ODD_UNITS: dict[str, float | None] = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("1/100 min", "cmin"), 0.6),
    **dict.fromkeys(("1/100 h", "1/100 hr", "1/100 hours"), 36.0),
    **dict.fromkeys(("wk", "wks", "week", "weeks", "wochen"), 7 * 86400.0),
    **dict.fromkeys(("shift", "shifts", "month", "months"), None),
}

PIECES = r"(?:pieces?|pcs?|pce|units?|parts?|items?|each|ea|stück|stk|st|件)"
_PER = r"(?:\b(?:per|pro|je)\b|/) ?"
_COUNTS = {"c": 100.0, "hundred": 100.0, "k": 1000.0, "thousand": 1000.0}
_PER_COUNT = re.compile(rf"{_PER}([1-9]\d{{0,5}}(?:[,. ]000)?|c|hundred|k|thousand) ?{PIECES}?\b")
_PER_PIECE = re.compile(rf"{_PER}{PIECES}\b|\beach\b|\bper$")
_PER_LOT = re.compile(rf"{_PER}(?:batch|lot|order|job|load)\b")
_RATE = re.compile(rf"\b{PIECES} ?{_PER}({'|'.join(UNIT_WORDS)})\b")
_COLONS = re.compile(r"\b(?:(h+:mm(?::ss)?)|(?:m+|min):(?:ss|sec))\b")
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


class Measure(NamedTuple):
    """What a header says.

    Attributes:
        unit: the unit of time.
        pieces: how many pieces a time is for.
        per_lot: whether a time is for a whole batch or order.
        rate: whether the numbers are pieces in one `unit`, and not times.
        colons: what comes before the colon of "1:30", if the header spells that out.
        rest: the header's other words outside brackets, joined.
        odd_unit: one of the `ODD_UNITS`, if it has that in brackets.
    """

    unit: Unit | None
    pieces: float | None
    per_lot: bool
    rate: bool
    colons: Literal["hours", "minutes"] | None
    rest: str
    odd_unit: str | None = None


def words_of(text: str) -> list[str]:
    """A header or a name without its case, spaces and punctuation."""
    return re.findall(r"[^\W_]+", text[:200].casefold())


def without_brackets(header: str) -> str:
    """A header without what it has in brackets, which is usually a unit."""
    return _BRACKETS.sub("", header[:200]).strip()


@lru_cache(maxsize=4096)
def measure_in(header: str) -> Measure:
    """Read a header. Its unit may be anywhere, as in "time [h]" and "run_hours_per_piece"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header[:200])
    text = " ".join(spaced.casefold().split())
    for odd in (each for each in _BRACKETS.findall(text) if each in ODD_UNITS):
        return measure_in(without_brackets(text))._replace(odd_unit=odd)
    if rate := _RATE.search(text):
        return Measure(UNIT_WORDS[rate[1]], 1.0, False, True, None, _rest(_RATE.sub("", text)))
    pieces = 1.0 if _PER_PIECE.search(text) else None
    if count := _PER_COUNT.search(text):
        pieces = _COUNTS.get(count[1]) or float(re.sub(r"\D", "", count[1]))
    per_lot, clock = bool(_PER_LOT.search(text)), _COLONS.search(text)
    for phrase in (_PER_COUNT, _PER_PIECE, _PER_LOT):
        text = phrase.sub("", text)
    colons: Literal["hours", "minutes"] | None = None
    if clock:
        colons = "hours" if clock[1] else "minutes"
    unit = _unit(text) or ("minutes" if colons == "minutes" else None)
    return Measure(unit, pieces, per_lot, False, colons, _rest(_COLONS.sub("", text)))


def _unit(text: str) -> Unit | None:
    words, bracketed = words_of(text), words_of(" ".join(_BRACKETS.findall(text)))
    anywhere = [word for word in words if word not in _UNITS_ONLY_AT_THE_END]
    likeliest_first = *bracketed[:1], *words[-1:], *reversed(anywhere)
    return next((UNIT_WORDS[word] for word in likeliest_first if word in UNIT_WORDS), None)


def _rest(text: str) -> str:
    fillers = {"in", "standard", "est", "estimated", *UNIT_WORDS}
    return "".join(word for word in words_of(without_brackets(text)) if word not in fillers)
