"""Which of a workbook's sheets holds which kind of table."""

from collections.abc import Mapping

from sim.errors import InputError, shown
from sim.formats.lookalikes import is_a_slip
from sim.formats.tables.headers import find_header
from sim.formats.tables.layouts import LAYOUTS, kind_named
from sim.formats.tables.names import fits, key_of
from sim.formats.tables.shapes.pair import find_pair, joined
from sim.formats.tables.table import Sheet

_GUIDE_SHEET = "about"


def sheets_by_kind(
    sheets: dict[str, Sheet],
    source: str,
    wanted: str | None,
    chosen: Mapping[str, str],
    notes: list[str],
) -> dict[str, Sheet]:
    """The sheets that are used. The others are named in notes.

    Args:
        wanted: the name of the sheet of routings, if the user has given it.
        chosen: headers that the user has given, by column.
    """
    if not sheets:
        raise InputError(f"{source}: the workbook has no sheet. Add the routings.")
    missing = {name: find_header(s.top(), "routing", chosen)[0] for name, s in sheets.items()}
    rest = {name: sheet for name, sheet in sheets.items() if name.casefold() != _GUIDE_SHEET}
    if not wanted and min(missing.values()) > 1 and (pair := find_pair(rest)):
        found = {"routing": joined(rest.pop(pair[0]), rest.pop(pair[1]), pair[1], notes)}
    else:
        name = _named(sheets, source, wanted) if wanted else _likeliest(missing, source)
        found = {"routing": sheets[name]}
        rest.pop(name, None)
    for name, sheet in list(rest.items()):
        kind = _kind_of(name, sheet, chosen, may_be_routing=missing[name] < 2)
        if kind and found.setdefault(kind, rest.pop(name)) is not sheet:
            if kind_named(name) and kind != "orders":
                raise InputError(f"{sheet.source}: another sheet also holds {kind}. Rename one.")
            notes.append(f"{sheet.source} is not used, since {found[kind].source} holds {kind}.")
    if "orders" not in found and not _has_jobs(found["routing"], chosen):
        lists = [
            name
            for name, sheet in rest.items()
            if missing[name] > 1 and _fits(sheet, "orders", chosen) and _has_jobs(sheet, chosen)
        ]
        if len(lists) == 1:
            found["orders"] = rest.pop(lists[0])
    for name, sheet in rest.items():
        if sheet.top():
            near = [kind for kind in LAYOUTS if kind not in found and is_a_slip(key_of(name), kind)]
            hint = f" Did you mean {shown(near[0])}?" if near else ""
            notes.append(f"{sheet.source} is not used.{hint}")
    return found


def _kind_of(
    name: str, sheet: Sheet, chosen: Mapping[str, str], *, may_be_routing: bool
) -> str | None:
    """A sheet's name settles its kind. If the name is a common one, its header must fit too."""
    kind = kind_named(name, loosely=True)
    if kind is None or kind == "routing":
        return None
    if kind == "orders":
        return kind if not may_be_routing and _fits(sheet, kind, chosen) else None
    return kind if kind_named(name) or _fits(sheet, kind, {}) else None


def _fits(sheet: Sheet, kind: str, chosen: Mapping[str, str]) -> bool:
    return not find_header(sheet.top(), kind, chosen)[0]


def _has_jobs(sheet: Sheet, chosen: Mapping[str, str]) -> bool:
    _, (_, titles) = find_header(sheet.top(), "routing", chosen)
    named = chosen.get("job", "").casefold()
    return any("job" in fits(t[:200], "routing") or t.casefold() == named for t in titles if t)


def _named(sheets: Mapping[str, Sheet], source: str, wanted: str) -> str:
    names = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
    if not names:
        there = ", ".join(map(shown, sheets))
        raise InputError(f"{source}: there is no sheet {shown(wanted)}. It has {there}.")
    return names[0]


def _likeliest(missing: Mapping[str, int], source: str) -> str:
    """The sheet whose header lacks the least. One that is called "routing" goes first."""
    least = min(missing.values())
    called = [name for name in missing if kind_named(name) == "routing"]
    # A wide table lacks two of the four columns, and so may a list of orders.
    names = [name for name in called if missing[name] == least or 0 < least <= missing[name] <= 3]
    names = names or [name for name in missing if missing[name] == least]
    names = (
        [name for name in names if not kind_named(name, loosely=True)] or names if least else names
    )
    if len(names) > 1 and least < 2:
        raise InputError(
            f"{source}: the sheets {shown(names[0])} and {shown(names[1])} both hold routings. "
            "Say which with --sheet."
        )
    return names[0]
