"""Which sheets and files hold which tables."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from sim.errors import InputError, shown
from sim.formats.options import BENCHMARK_OPTIONS, FILE_OPTIONS, ReadOptions
from sim.formats.tables.delimited import delimited_sheet, likeliest_separator
from sim.formats.tables.headers import find_header
from sim.formats.tables.layouts import LAYOUTS, kind_named
from sim.formats.tables.resources import add_resources
from sim.formats.tables.rows import read_table
from sim.formats.tables.settings import read_settings
from sim.formats.tables.shapes.matrix import unfolded
from sim.formats.tables.shapes.pair import are_a_pair, joined
from sim.formats.tables.sheets import sheets_by_kind
from sim.formats.tables.table import SPACE, Sheet, Table
from sim.formats.tables.workbook import workbook_sheets
from sim.formats.text import decode, read_bytes
from sim.model.objective import Objective

# The tables whose columns `--column` can name.
_NAMEABLE = {
    "routing": LAYOUTS["routing"].columns.keys(),
    "orders": LAYOUTS["orders"].columns.keys(),
    "machines": {"count", "work_centre", "needs"},
}


def is_workbook(content: bytes) -> bool:
    """Whether a file is a zip, or the container of old and encrypted workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def looks_like_a_table(text: str) -> bool:
    """Whether text with some other suffix has at least half of a routing header."""
    return not re.match(r"\s*\d+\s+\d", text) and likeliest_separator(text, "routing", {})[0] <= 2


def holds_only_orders(path: Path) -> bool:
    """Whether a file has no routings. One that cannot be read will say why when it is used."""
    try:
        content = read_bytes(path)
        if is_workbook(content):
            sheets = list(workbook_sheets(content, str(path)).values())
        else:
            # Any code page will do to find the header.
            text = content.decode(json.detect_encoding(content), "replace")
            sheets = [
                delimited_sheet("\n".join(text[:100_000].splitlines()[:100]), "", "routing", {})
            ]
        return all(find_header(sheet.top(), "routing", {})[0] > 1 for sheet in sheets)
    except InputError:
        return True


def refuse_options(options: ReadOptions, source: str) -> None:
    """Tables that go with a routing table would be lost on any other kind of file."""
    for kind in FILE_OPTIONS:
        if getattr(options, kind):
            raise InputError(f"{source}: --{kind} goes with a routing table, which this is not.")


def find_tables(
    content: str | bytes | dict[str, Sheet],
    source: str,
    others: Mapping[str, Path],
    options: ReadOptions,
    notes: list[str],
    frames: Mapping[str, Sheet],
) -> tuple[dict[str, Table], ReadOptions, Objective | None]:
    """Every table by its kind. A file takes the place of a sheet of the same kind.

    Returns:
        The tables, the options as a settings table fills them in, and that table's objective.
    """
    for name in BENCHMARK_OPTIONS:
        if getattr(options, name):
            raise InputError(f"{source}: --{name} is for benchmark text, not a table. Drop it.")
    chosen = _chosen_columns(options)
    if isinstance(content, str):
        sheets = {"routing": delimited_sheet(content, source, "routing", chosen)}
    else:
        book = content if isinstance(content, dict) else workbook_sheets(content, source)
        sheets = sheets_by_kind(book, source, options.sheet, chosen, notes)
    if beside := [path.name for kind, path in others.items() if not getattr(options, kind, None)]:
        notes.append(f"{source} is read with {', '.join(beside)}.")
    for kind, path in others.items():
        if kind in sheets:
            notes.append(f"{path} takes the place of {sheets[kind].source}.")
        sheets[kind] = frames.get(kind) or _sheet_in(
            path, kind, chosen if kind == "orders" else {}, options.encoding, notes
        )
    if "machines" in others and are_a_pair(sheets["machines"], sheets["routing"], chosen):
        sheets["routing"] = joined(sheets.pop("machines"), sheets["routing"], "", notes)
    if "changeovers" in sheets:
        sheets["changeovers"] = unfolded(sheets["changeovers"])
    sheets = {kind: sheet for kind, sheet in sheets.items() if kind == "routing" or sheet.top()}
    sheet = sheets.pop("settings", None)
    settings = read_table(sheet, "settings", {}, options, notes) if sheet else None
    options, objective = read_settings(options, settings)
    resources = sheets.pop("resources", None)
    # A workbook's machines may be on a sheet of that name.
    spare = resources and "machines" not in sheets and "resources" not in others
    choices = _shared_out(
        chosen, {**sheets, "machines": resources} if resources and spare else sheets
    )
    tables = {
        kind: read_table(sheet, kind, choices.get(kind, {}), options, notes)
        for kind, sheet in sheets.items()
    }
    if resources:
        own = choices.get("machines", {})
        add_resources(tables, resources, own, options, may_be_machines=bool(spare))
    return tables, options, objective


def _chosen_columns(options: ReadOptions) -> dict[str, str]:
    chosen, known = (
        {},
        dict.fromkeys(name for names in _NAMEABLE.values() for name in sorted(names)),
    )
    for text in options.column:
        name, equals, header = (part.strip() for part in text.partition("="))
        name = re.sub("[ -]", "_", name)
        if not equals or name not in known:
            raise InputError(
                f"--column {shown(text)}: write NAME=HEADER, where NAME is one of "
                f"{', '.join(known)}."
            )
        chosen[name] = header
    return chosen


def _shared_out(
    chosen: Mapping[str, str], sheets: Mapping[str, Sheet]
) -> dict[str, dict[str, str]]:
    """The user's headers by kind of table: each for those that have it, or else for the first."""
    choices: dict[str, dict[str, str]] = {kind: {} for kind in _NAMEABLE if kind in sheets}
    for name, header in chosen.items():
        kinds = [kind for kind in choices if name in _NAMEABLE[kind]]
        having = [kind for kind in kinds if not header or _has_header(sheets[kind], header)]
        if header and not kinds:
            table = "machines" if name in _NAMEABLE["machines"] else "orders"
            raise InputError(f"--column {name}= is for a table of {table}. Give it with --{table}.")
        for kind in having or kinds[:1]:
            choices[kind][name] = header
    return choices


def _has_header(sheet: Sheet, header: str) -> bool:
    cells = (cell for _, line in sheet.top() for cell in line)
    return any(cell.strip(SPACE).casefold() == header.casefold() for cell in cells)


def _sheet_in(
    path: Path, kind: str, chosen: Mapping[str, str], encoding: str | None, notes: list[str]
) -> Sheet:
    content = read_bytes(path)
    if not is_workbook(content):
        return delimited_sheet(decode(content, str(path), encoding, notes), str(path), kind, chosen)
    sheets = workbook_sheets(content, str(path))
    sheets = {name: sheet for name, sheet in sheets.items() if sheet.top()} or sheets
    fitting = [
        s for n, s in sheets.items() if len(sheets) == 1 or kind_named(n, loosely=True) == kind
    ]
    if kind == "machines" and not fitting:
        fitting = [sheet for name, sheet in sheets.items() if kind_named(name) == "resources"]
    if len(fitting) != 1:
        raise InputError(f"{path}: it needs exactly one sheet named {shown(kind)}. Rename one.")
    return fitting[0]
