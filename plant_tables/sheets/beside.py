"""The files that go with a file of routings, such as plant.shifts.csv with plant.csv."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from plant_tables.mapping.vocabulary import KINDS, kind_named

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_NEIGHBOURS = 30
_SMALL_BYTES = 2**20


class Beside(NamedTuple):
    """A file, what a mapping calls it, and the kind of table that its name makes certain."""

    path: Path
    name: str
    kind: str | None
    is_companion: bool


def files_beside(path: Path) -> Iterator[Beside]:
    """A file's companions, and the neighbours that might be its tables."""
    tables = tables_in(path.parent)
    stems, own = {each.stem.casefold() for each in (path, *tables)}, path.stem.casefold()
    neighbours = 0
    for other in tables:
        owner, name = owner_of(other, stems)
        if other.stem.casefold() == own or kind_named(name) == "routing":
            continue
        if owner == own:
            yield Beside(other, name, name if name in KINDS else None, is_companion=True)
        elif owner is None and names_a_table(name) and neighbours < _MOST_NEIGHBOURS:
            neighbours += 1
            yield Beside(other, name, None, is_companion=False)


def other_neighbours(path: Path) -> list[Path]:
    """The small tables in a file's folder that belong to no other, and whose names say nothing."""
    tables = tables_in(path.parent)
    stems = {each.stem.casefold() for each in (path, *tables)}
    owners = {each: owner_of(each, stems) for each in tables if each.stem != path.stem}
    free = (each for each, (owner, name) in owners.items() if not (owner or names_a_table(name)))
    return [each for each in free if each.stat().st_size < _SMALL_BYTES][:_MOST_NEIGHBOURS]


def owner_of(path: Path, stems: set[str]) -> tuple[str | None, str]:
    """The stem of the file that this one's name ties it to, if any, and the rest of its name.

    Args:
        stems: those of the tables in its folder, in lower case.
    """
    stem = path.stem.casefold()
    for found in reversed([*re.finditer(r"[-._ ]", stem)]):
        owner, rest = stem[: found.start()], stem[found.end() :]
        if owner in stems and (found[0] == "." or kind_named(rest, loosely=True)):
            return owner, rest
    routings = [each for each in ("routing", "routings") if each in stems]
    return (routings[0] if routings and names_a_table(stem) else None), stem


def tables_in(folder: Path) -> list[Path]:
    """A folder's workbooks and delimited files, but for hidden ones and Excel's locks."""
    found = (each for each in folder.glob("*.*") if each.suffix.lower() in SUFFIXES)
    return sorted(
        each for each in found if not each.name.startswith((".", "~$")) and each.is_file()
    )


def names_a_table(stem: str) -> bool:
    """Whether a file's name may be that of a table other than the routings."""
    words = re.findall(r"[^\W\d_]+", stem)
    kinds = {kind_named(each, loosely=True) for each in (stem, "".join(words), *words)}
    return bool(kinds - {None, "routing"})
