"""Which sheets and files hold which tables."""

import re
from collections.abc import Mapping
from pathlib import Path

from sim.errors import InputError, shown, suggestion
from sim.formats.options import BENCHMARK_OPTIONS, FILE_OPTIONS, ReadOptions
from sim.formats.tables.delimited import delimited_sheet, likeliest_separator
from sim.formats.tables.layouts import LAYOUTS, kind_named
from sim.formats.tables.matrix import unfolded
from sim.formats.tables.table import Sheet, Table, find_header, read_table
from sim.formats.tables.workbook import workbook_sheets
from sim.formats.text import decode, read_bytes

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm")
_GUIDE_SHEET = "about"


def is_workbook(content: bytes) -> bool:
    """Whether a file is a zip, or the container of old and encrypted workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def looks_like_a_table(text: str) -> bool:
    """Whether text with some other suffix has at least half of a routing header."""
    return not re.match(r"\s*\d+\s+\d", text) and likeliest_separator(text, "routing", {})[0] <= 2


def refuse_options(options: ReadOptions, source: str) -> None:
    """Tables that go with a routing table would be lost on any other kind of file."""
    for kind in FILE_OPTIONS:
        if getattr(options, kind):
            raise InputError(f"{source}: --{kind} goes with a routing table, which this is not.")


def companion_kind(path: Path) -> tuple[str, str] | None:
    """For a file such as plant.shifts.csv, the name of its routing table and its kind."""
    if path.suffix.lower() not in SUFFIXES:
        return None
    owner, last = re.fullmatch(r"(?s)(?:(.*)[-._ ])?(.*)", path.stem).groups("routing")  # type: ignore[union-attr]
    kind = last.casefold()
    return (owner, kind) if kind in LAYOUTS and kind != "routing" else None


def companions(path: Path, options: ReadOptions) -> dict[str, Path]:
    """The files that go with a routing table, by kind: those beside it, and those in options."""
    named = {kind: Path(name) for kind in FILE_OPTIONS if (name := getattr(options, kind))}
    found: dict[str, Path] = {}
    for other in sorted(path.parent.glob("*.*")):
        owner, kind = companion_kind(other) or ("", "")
        if other == path or owner.casefold() != path.stem.casefold() or kind in named:
            continue
        if found.setdefault(kind, other) != other:
            raise InputError(f"{found[kind]} and {other} both hold {kind} for {path}. Remove one.")
    return found | named


def find_tables(
    content: str | bytes,
    source: str,
    others: Mapping[str, Path],
    options: ReadOptions,
    notes: list[str],
) -> dict[str, Table]:
    """Every table by its kind. A file takes the place of a sheet of the same kind."""
    for name in BENCHMARK_OPTIONS:
        if getattr(options, name):
            raise InputError(f"{source}: --{name} is for benchmark text, not a table. Drop it.")
    chosen = _chosen_columns(options)
    if isinstance(content, str):
        sheets = {"routing": delimited_sheet(content, source, "routing", chosen)}
    else:
        sheets = _by_kind(workbook_sheets(content, source), source, options.sheet, chosen, notes)
    if beside := [path.name for kind, path in others.items() if not getattr(options, kind, None)]:
        notes.append(f"{source} is read with {', '.join(beside)}.")
    for kind, path in others.items():
        if kind in sheets:
            notes.append(f"{path} takes the place of {sheets[kind].source}.")
        sheets[kind] = _sheet_in(path, kind, options, notes)
    if "changeovers" in sheets:
        sheets["changeovers"] = unfolded(sheets["changeovers"])
    return {
        kind: read_table(sheet, kind, chosen if kind == "routing" else {}, notes)
        for kind, sheet in sheets.items()
        if kind == "routing" or sheet.top()
    }


def _chosen_columns(options: ReadOptions) -> dict[str, str]:
    chosen, known = {}, LAYOUTS["routing"].columns
    for text in options.column:
        name, equals, header = (part.strip() for part in text.partition("="))
        if not equals or name not in known:
            raise InputError(
                f"--column {shown(text)}: write NAME=HEADER, where NAME is one of "
                f"{', '.join(known)}."
            )
        chosen[name] = header
    return chosen


def _sheet_in(path: Path, kind: str, options: ReadOptions, notes: list[str]) -> Sheet:
    content = read_bytes(path)
    if not is_workbook(content):
        text = decode(content, str(path), options.encoding, notes)
        return delimited_sheet(text, str(path), kind, {})
    sheets = workbook_sheets(content, str(path))
    fitting = [s for name, s in sheets.items() if len(sheets) == 1 or kind_named(name) == kind]
    if len(fitting) != 1:
        raise InputError(f"{path}: it needs exactly one sheet named {shown(kind)}. Rename one.")
    return fitting[0]


def _by_kind(
    sheets: dict[str, Sheet],
    source: str,
    wanted: str | None,
    chosen: Mapping[str, str],
    notes: list[str],
) -> dict[str, Sheet]:
    routing = _routing_sheet(sheets, source, wanted, chosen)
    found = {"routing": sheets[routing]}
    for name, sheet in sheets.items():
        kind = kind_named(name)
        if name == routing or name.casefold() == _GUIDE_SHEET:
            continue
        if kind in (None, "routing"):
            if sheet.top():
                hint = suggestion(name, LAYOUTS.keys() - {"routing"})
                notes.append(f"{sheet.source} is not used.{hint}")
        elif found.setdefault(str(kind), sheet) is not sheet:
            raise InputError(f"{sheet.source}: another sheet also holds {kind}. Rename one.")
    return found


def _routing_sheet(
    sheets: dict[str, Sheet], source: str, wanted: str | None, chosen: Mapping[str, str]
) -> str:
    if wanted:
        names = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            there = ", ".join(map(shown, sheets))
            raise InputError(f"{source}: there is no sheet {shown(wanted)}. It has {there}.")
        return names[0]
    if not sheets:
        raise InputError(f"{source}: the workbook has no sheet. Add the routings.")
    missing = {name: find_header(s.top(), "routing", chosen)[0] for name, s in sheets.items()}
    names = [name for name in sheets if not missing[name]]
    names = [name for name in names if kind_named(name) == "routing"] or names
    if len(names) > 1:
        raise InputError(
            f"{source}: the sheets {shown(names[0])} and {shown(names[1])} both hold routings. "
            "Say which with --sheet."
        )
    return names[0] if names else min(missing, key=missing.__getitem__)
