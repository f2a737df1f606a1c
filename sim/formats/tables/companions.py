"""The files beside a routing table that go with it, such as plant.shifts.csv with plant.csv."""

import re
from collections.abc import Iterator
from pathlib import Path

from sim.errors import InputError
from sim.formats.options import FILE_OPTIONS, ReadOptions
from sim.formats.tables.layouts import LAYOUTS
from sim.formats.tables.sources import holds_only_orders

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")


def companion_kind(path: Path) -> tuple[str, str] | None:
    """For a file such as plant.shifts.csv, the name of its routing table and its kind.

    A file such as work_orders.csv may well be a routing table itself, and is opened to see.
    """
    owner, kind = _by_name(path) or ("", "")
    if not kind or (kind == "orders" and not holds_only_orders(path)):
        return None
    return owner or _plain_owner(path.parent), kind


def companions(path: Path, options: ReadOptions) -> dict[str, Path]:
    """The files that go with a routing table, by kind: those beside it, and those in options."""
    named = {kind: Path(name) for kind in FILE_OPTIONS if (name := getattr(options, kind))}
    found: dict[str, Path] = {}
    for other, kind in _beside(path):
        if kind not in named and found.setdefault(kind, other) != other:
            raise InputError(f"{found[kind]} and {other} both hold {kind} for {path}. Remove one.")
    return found | named


def _beside(path: Path) -> Iterator[tuple[Path, str]]:
    for other in sorted(path.parent.glob("*.*")):
        owner, kind = _by_name(other) or ("", "")
        if kind and other != path:
            is_its_own = (owner or _plain_owner(path.parent)).casefold() == path.stem.casefold()
            if is_its_own and companion_kind(other):
                yield other, kind


def _by_name(path: Path) -> tuple[str, str] | None:
    """The two parts of a companion's name. The first is empty for a plain shifts.csv."""
    found = re.fullmatch(r"(?s)(?:(.+)[-._ ])?(.*)", path.stem)
    kind = found[2].casefold() if found else ""
    is_a_table = path.suffix.lower() in SUFFIXES and kind in LAYOUTS and kind != "routing"
    return (found[1] or "", kind) if found and is_a_table else None


def _plain_owner(folder: Path) -> str:
    """A plain shifts.csv goes with routing.csv, or else with routings.csv."""
    stems = {path.stem.casefold() for path in folder.glob("[Rr]*.*")}
    return "routings" if "routings" in stems and "routing" not in stems else "routing"
