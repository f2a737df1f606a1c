"""What a header or a cell says of a unit, as in "Run time (min/100 pcs)" or "Pieces/Hour"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from sim.model.clock import SECONDS

# Each unit of time, in seconds. A scenario counts in one of the first four.
UNITS: dict[str, float] = {
    **{str(unit): seconds for unit, seconds in SECONDS.items()},
    "weeks": 7 * 86_400,
    "milliseconds": 0.001,
    "1/100 minutes": 0.6,
    "1/100 hours": 36,
}
UNIT_WORDS = {
    word: unit
    for unit, words in {
        "seconds": "s sec secs second seconds sek sekunden seg segundos secondes secondi 秒",
        "minutes": "m min mins minute minutes minuten minutos minuti 分钟",
        "hours": "h hr hrs hour hours std stunden hora horas heure heures ore uur godz 小时",
        "days": "d day days tag tage días jours giorni",
        "weeks": "wk wks week weeks wochen",
        "milliseconds": "ms msec millisecond milliseconds",
        "1/100 minutes": "cmin",
    }.items()
    for word in words.split()
}
# Before the end of a header these are other words, as "std" is in "Std time".
_ONLY_AT_THE_END = {"s", "m", "h", "d", "std", "second", "day", "tag", "week", "ms", "seg", "ore"}
PER_PIECE, PER_ORDER, RATE = "per-piece", "per-order", "rate"

PIECES = r"(?:pieces?|pcs?|pce|units?|parts?|items?|each|ea|stück|stk|st|件)"
_PER = r"(?:\b(?:per|pro|je)\b|/) ?"
_COUNTS = {"dozen": 12, "c": 100, "hundred": 100, "k": 1000, "thousand": 1000}
_PER_COUNT = re.compile(
    rf"{_PER}([1-9]\d{{0,5}}(?:[,. ]000)?|dozen|c|hundred|k|thousand) ?{PIECES}?\b"
)
_BASES = {
    re.compile(rf"{_PER}{PIECES}\b|\beach\b|\bper$"): PER_PIECE,
    re.compile(rf"{_PER}(?:batch|load)\b"): "per-batch",
    re.compile(rf"{_PER}(?:lot|order|job)\b"): PER_ORDER,
}
_RATE = re.compile(rf"\b{PIECES} ?{_PER}({'|'.join(UNIT_WORDS)})\b")
_HUNDREDTHS = re.compile(r"\b1/100 ?(h|hr|hours|min|minutes)\b")
_COLONS = re.compile(r"\b(?:(h+:mm(?::ss)?)|(?:m+|min):(?:ss|sec))\b")
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


class Measure(NamedTuple):
    """What a header says.

    Attributes:
        unit: one of the `UNITS`.
        basis: "per-piece", "per-order", "per-batch", "rate", or such as "per-100".
        colons: "hours" or "minutes", if it spells out what comes before the colon of "1:30".
        rest: its other words outside brackets, joined.
        unknown: what else it has in brackets.
    """

    unit: str | None
    basis: str | None
    colons: str | None
    rest: str
    unknown: str


def plain(text: str) -> str:
    """Lower case, with ordinary digits and single ordinary spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u2019", "'").casefold().split())


def words_of(text: str) -> list[str]:
    """A header or a name without its case, spaces and punctuation."""
    return re.findall(r"[^\W_]+", plain(text[:200]))


def key_of(text: str) -> str:
    """The same, joined."""
    return "".join(words_of(text))


def without_brackets(header: str) -> str:
    """A header without what it has in brackets, which is usually a unit."""
    return _BRACKETS.sub("", header[:200]).strip()


@lru_cache(maxsize=4096)
def measure_in(header: str) -> Measure:
    """Its unit may be anywhere, as in "time [h]" and "run_hours_per_piece"."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header[:200]))
    unit = basis = colons = None
    if found := _HUNDREDTHS.search(text):
        unit, text = f"1/100 {UNIT_WORDS[found[1]]}", _HUNDREDTHS.sub("", text)
    if found := _RATE.search(text):
        unit, basis, text = UNIT_WORDS[found[1]], RATE, _RATE.sub("", text)
    if found := _PER_COUNT.search(text):
        count = _COUNTS.get(found[1]) or re.sub(r"\D", "", found[1])
        basis, text = f"per-{count}", _PER_COUNT.sub("", text)
    for pattern, meant in _BASES.items():
        if pattern.search(text):
            basis, text = basis or meant, pattern.sub("", text)
    if found := _COLONS.search(text):
        colons, text = "hours" if found[1] else "minutes", _COLONS.sub("", text)
    inside, outside = words_of(" ".join(_BRACKETS.findall(text))), words_of(without_brackets(text))
    anywhere = [word for word in reversed(outside) if word not in _ONLY_AT_THE_END]
    said = next((word for word in (*inside, *outside[-1:], *anywhere) if word in UNIT_WORDS), "")
    unit = unit or UNIT_WORDS.get(said) or ("minutes" if colons == "minutes" else None)
    rest = "".join(word for word in outside if word not in (said, "in"))
    unknown = [w for w in inside if w not in (said, "in") and not re.fullmatch(PIECES, w)]
    return Measure(unit, basis, colons, rest, " ".join(unknown))


def unit_on_machine(header: str) -> str | None:
    """That of a header that names a machine, as in "Saw (min)". "Lathe D" is not in days."""
    words = words_of(header)
    is_of_the_name = not _BRACKETS.search(header) and words and words[-1] in _ONLY_AT_THE_END
    return None if is_of_the_name else measure_in(header).unit


def machine_in(header: str) -> str:
    """The machine that a header such as "Time on M1 (min)" names."""
    bare = without_brackets(header) if unit_on_machine(header) else header
    return re.sub(r"(?i)^(?:time|duration) on ", "", bare)


def measure_of_cell(cell: str) -> Measure | None:
    """That of a cell such as "min", "Total Hours" or "FixedHrs", or None if it is no unit."""
    measure = measure_in(cell)
    if not measure.unit or measure.rest not in ("", "total", "fixed") or measure.unknown:
        return None
    return measure._replace(basis=PER_ORDER) if measure.rest else measure
