"""Names as tables spell them, list them and put them in order."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from plant_tables.mapping.measures import plain
from sim.errors import InputError, shown
from sim.model.types import MAX_NAME

_ANY_SEPARATOR = re.compile(r"(?i)[,;|\n、\uff0c+&]| and ")
# A name may itself hold a separator, so each is tried alone.
_SEPARATORS = (*map(re.compile, ("[;\n]", r"\|", ",")), _ANY_SEPARATOR, *map(re.compile, "/ "))


def name_in(cell: str, _place: object = None) -> str:
    """A cell that names something. Accents and spaces that look alike are spelt alike."""
    if len(cell) > MAX_NAME:
        raise InputError(f"{shown(cell)} is past the limit of {MAX_NAME} characters. Shorten it.")
    return (
        str(cell)
        if cell.isascii()
        else re.sub("[\xa0\u202f]", " ", unicodedata.normalize("NFC", cell))
    )


def machine_name(cell: str, _place: object = None) -> str:
    """The same, where the machine "1.0" is the machine "1"."""
    return re.sub(r"^(\d+)\.0$", r"\1", name_in(cell))


@lru_cache(maxsize=4096)
def as_a_reference(name: str) -> str:
    """A name without its case and leading zeros."""
    return re.sub(r"^0*(\d+)(?:\.0)?$", r"\1", plain(name))


def parts_of(cell: str, separator: re.Pattern[str] = _ANY_SEPARATOR) -> list[str]:
    """The entries of a list such as "a, b" or "['a', 'b']"."""
    text = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}") else cell
    return [part for each in separator.split(text) if (part := each.strip().strip("'\""))]


def naturally(names: Iterable[str]) -> list[str]:
    """Sorted so that M2 comes before M10."""
    return sorted(names, key=natural_key)


def natural_key(name: str) -> tuple[list[Any], str]:
    """What `naturally` sorts by."""
    parts: list[Any] = re.split(r"([0-9]+)", name.casefold())
    parts[1::2] = map(int, parts[1::2])
    return parts, name


class Names:
    """Names that cells may refer to, also in another case or without leading zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)

    @cached_property
    def _by_reference(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.names:
            key = as_a_reference(name)
            found[key] = None if key in found else name
        return found

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def spelling(self, name: str) -> str:
        """A name as it is listed, or as it is given if it is not, or if two are like it."""
        if name in self.names:
            return name
        return self._by_reference.get(as_a_reference(name)) or name

    def in_cell(self, cell: str) -> list[str]:
        """What a cell lists. Any that is not among the names is given as it is written."""
        if (whole := self.spelling(str(cell))) in self.names:
            return [whole]
        for separator in _SEPARATORS:
            if self.names.issuperset(found := [*map(self.spelling, parts_of(cell, separator))]):
                return found
        return [*map(self.spelling, parts_of(cell))]
