"""Which columns a header may name, and how surely."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, lru_cache

from sim.formats.tables.layouts import LAYOUTS
from sim.formats.tables.measures import UNIT_WORDS, measure_in, without_brackets, words_of

# From this distance on, a header may well mean something else.
LOOSE = 20

_NUMBERINGS = ("id", "no", "nr", "num", "number", "code")
_CHILD = r"(?:operations?|work ?orders|workorder_ids|operation_ids|items)"
# How ERPNext and Odoo mark the fields of an order's rows: "Status (Operations)", "Operations/Name".
_OF_A_CHILD = re.compile(rf"\s*\({_CHILD}\)$|^(?!operation/){_CHILD}/", re.IGNORECASE)
_OF_A_LINK = re.compile(r"/(?:display[ _])?name$", re.IGNORECASE)


def key_of(header: str) -> str:
    """A header as the layouts spell names."""
    return "".join(words_of(header))


def is_of_a_child(header: str) -> bool:
    """Whether an ERP's export marks a header as a field of the order's rows, not of the order."""
    return bool(_OF_A_CHILD.search(header[:200]))


@lru_cache(maxsize=8192)
def fits(header: str, kind: str) -> Mapping[str, int]:
    """The columns that a header may name, each with a distance. A column's own name is at 0."""
    found: dict[str, int] = {}
    own = _OF_A_LINK.sub("", _OF_A_CHILD.sub("", header[:200]))
    for text, further in {own: LOOSE, header[:200]: 0}.items():
        for is_text, spellings in ((True, _of_a_name(text)), (False, _of_a_number(text))):
            for spelling, distance in spellings.items():
                for name, tier in _columns_called(kind, is_text).get(spelling, ()):
                    total = further + (
                        1 + tier + distance if tier or key_of(text) != spelling else 0
                    )
                    found[name] = min(total, found.get(name, total))
    return found


@cache
def _columns_called(kind: str, is_text: bool) -> Mapping[str, list[tuple[str, int]]]:
    """For each spelling, the columns that have it and its distance from their own names."""
    index = defaultdict(list)
    for name, column in LAYOUTS[kind].columns.items():
        if (column.content == "text") == is_text:
            index[key_of(name)].append((name, 0))
            for first, names in ((2, column.synonyms), (LOOSE, column.loose)):
                for tier, spellings in enumerate(names.split("|")):
                    for spelling in spellings.split():
                        index[spelling].append((name, first + 2 * tier))
    return index


def known_spellings(kind: str) -> dict[str, str]:
    """Each sure spelling of a column, with the column's name."""
    return {
        spelling: name
        for is_text in (True, False)
        for spelling, columns in _columns_called(kind, is_text).items()
        for name, distance in columns
        if distance < LOOSE
    }


def _of_a_name(header: str) -> dict[str, int]:
    key = key_of(header)
    spellings = {key: 1}
    # "operation no" is likelier to hold the step's number than "operation" is.
    for ending, distance in (*((each, 0) for each in _NUMBERINGS), ("name", 9)):
        spellings.setdefault(key.removesuffix(ending), distance)
    return spellings


def _of_a_number(header: str) -> dict[str, int]:
    spellings, bare = {key_of(header): 1}, words_of(without_brackets(header))
    if len(bare) > 1 and bare[-1] in UNIT_WORDS:
        bare = bare[:-2] if bare[-2] == "in" else bare[:-1]
    spellings.setdefault("".join(bare), 1)
    measure = measure_in(header)
    spellings.setdefault(measure.rest, LOOSE)
    # "Hours per piece" and "Total hours" are times, but "H" may be a machine.
    says_only_a_unit = measure.rest in ("", "total") and len(header) > 2
    if measure.rate or (measure.unit and says_only_a_unit):
        spellings.setdefault("totaltime" if measure.rest == "total" else "time", 3 * LOOSE)
    return spellings
