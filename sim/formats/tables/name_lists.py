"""Cells that name several things which are listed elsewhere, such as "shaft, case"."""

import re
from collections.abc import Iterable

from sim.formats.tables.spellings import as_a_reference, unambiguous

_ANY_SEPARATOR = re.compile(r"(?i)[,;|\n、\uff0c+&]| and ")
# A name may itself hold a separator, so each is tried alone.
_SEPARATORS = (*map(re.compile, ("[;\n]", r"\|", ",")), _ANY_SEPARATOR, *map(re.compile, "/ "))


class KnownNames:
    """Names that cells may refer to, also in another case or without leading zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)
        self._by_key = unambiguous(self.names)
        self._read: dict[str, list[str]] = {}

    def spelling(self, name: str) -> str:
        """A name as it is listed, or as it is given if it is not."""
        return name if name in self.names else self._by_key.get(as_a_reference(name), name)

    def in_cell(self, cell: str) -> list[str]:
        """What a cell lists. Any that is not among the `names` is given as it is written."""
        if cell not in self._read:
            self._read[cell] = self._split(str(cell))
        return self._read[cell]

    def _split(self, cell: str) -> list[str]:
        if (whole := self.spelling(cell)) in self.names:
            return [whole]
        for separator in _SEPARATORS:
            if self.names.issuperset(found := self._parts(cell, separator)):
                return found
        return self._parts(cell, _ANY_SEPARATOR)

    def _parts(self, cell: str, separator: re.Pattern[str]) -> list[str]:
        text = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}") else cell
        parts = (part.strip().strip("'\"") for part in separator.split(text))
        return [self.spelling(part) for part in parts if part]
