"""Which sheet holds which kind of table."""

from plant_tables.mapping.entries import TableMapping
from plant_tables.mapping.interview import Interview, require_choice
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.presets import Preset
from plant_tables.mapping.questions import Question
from plant_tables.mapping.vocabulary import IGNORE, KINDS, kind_named, meanings_of
from plant_tables.options import ReadOptions
from plant_tables.suggesting.kinds import INPUT, MACHINE_GRID, TIME_GRID, guess_kinds
from plant_tables.table import Table
from sim.errors import InputError, shown

CHOICES = {
    **{kind: f"It holds {known.label}." for kind, known in KINDS.items()},
    MACHINE_GRID: "It has a row for each job, with its machines in turn.",
    TIME_GRID: "It has a row for each job, with its times.",
    INPUT: "It is joined with the system's other tables.",
    IGNORE: "It is left out.",
}


def sort_tables(
    tables: list[Table],
    preset: Preset | None,
    interview: Interview,
    options: ReadOptions,
    notes: list[str],
) -> list[Mapped]:
    """The tables that are not ignored."""
    _follow_renamed(tables, interview)
    entries = {t: interview.mapping.tables.setdefault(t.name, TableMapping()) for t in tables}
    for table, kind in _chosen_by_options(tables, options).items():
        for other in (each for each in entries.values() if each.holds == kind):
            other.holds = IGNORE
        entries[table].holds = kind
    for table in tables:
        interview.known(table.name, vars(entries[table]), "holds")
    _settle_the_rest(entries, preset, interview, notes)
    found = []
    for table, entry in entries.items():
        if not entry.holds:  # It is judged anew next time.
            del interview.mapping.tables[table.name]
        elif require_choice(table.name, entry.holds, CHOICES) != IGNORE:
            _settle_struck_rows(table, entry.holds, interview)
            described = preset.table_for(table.name, table.titles) if preset else None
            fits = described and described.holds == entry.holds
            found.append(Mapped(table, entry, described if fits else None))
    if beside := [each.table.source for each in found if each.table.sheet.origin != "given"]:
        notes.append(f"it is read with {', '.join(beside)}.")
    return found


def _settle_the_rest(
    entries: dict[Table, TableMapping],
    preset: Preset | None,
    interview: Interview,
    notes: list[str],
) -> None:
    taken = {entry.holds: table for table, entry in entries.items() if entry.holds}
    guesses = guess_kinds(
        [table for table, entry in entries.items() if not entry.holds], preset, taken
    )
    # What is certain outranks what is not, and a file outranks a sheet.
    for table in sorted(guesses, key=lambda t: (bool(guesses[t].doubt), not t.sheet.given_as)):
        kind, doubt = guesses[table]
        if kind in KINDS and (holder := taken.get(kind)):
            kind, doubt = IGNORE, f"It may hold {KINDS[kind].label}, as {holder.source} does."
            if holder.sheet.given_as and table.sheet.origin == "given" and not table.sheet.given_as:
                notes.append(f"{holder.source} takes the place of {table.source}.")
                continue
            if table.sheet.origin == "neighbour":
                continue
        taken.setdefault(kind, table)
        if doubt:
            interview.ask(_question(table, kind, doubt), vars(entries[table]), "holds")
        elif kind != IGNORE:
            entries[table].holds = kind


def _settle_struck_rows(table: Table, kind: str, interview: Interview) -> None:
    numbers, struck = table.numbers, table.sheet.struck  # Reading the rows fills `struck`.
    rows = [index for index, number in enumerate(numbers) if number in struck] if struck else []
    if rows and interview.doubt("struck", table.place(rows[0])) == "leave-out":
        if kind in ("routing", "orders"):
            _require_jobs_that_stay(table)
        table.leave_out(struck)


def _require_jobs_that_stay(table: Table) -> None:
    """An empty job is the one above, so a row that stays must not rely on one that is struck."""
    titles = (
        t for key in ("job", "part") for t in table.titles if key in meanings_of(t, "routing")
    )
    title, job_is_struck = next(titles, table.titles[0]), False
    for index, cell in enumerate(table.columns[title].cells):
        is_struck = table.numbers[index] in table.sheet.struck
        if cell:
            job_is_struck = is_struck
        elif job_is_struck and not is_struck:
            raise table.place(index, title).error(
                "it is empty, and the row that it follows on from is struck out. Fill it in, or "
                "strike this row out too."
            )


def _follow_renamed(tables: list[Table], interview: Interview) -> None:
    """A saved table that is gone is the new one with its columns, as in an export named by date."""
    saved, names = interview.mapping.tables, {table.name for table in tables}
    for name in [name for name in saved if name not in names]:
        entry = saved[name]
        new = (t for t in tables if t.name not in saved and t.sheet.origin != "neighbour")
        used = {title for title, meaning in entry.columns.items() if meaning != IGNORE}
        if heir := next((t for t in new if used and used <= {*t.titles}), None):
            saved[heir.name] = saved.pop(name)
            continue
        is_derived = name.endswith(")")
        kinds = {t.sheet.given_as or kind_named(t.name) for t in tables}
        if entry.holds in KINDS.keys() - {"routing", *kinds} and not is_derived:
            label = KINDS[entry.holds].label
            interview.doubt("lost_table", tables[0].source, about=name, table=name, meaning=label)


def _chosen_by_options(tables: list[Table], options: ReadOptions) -> dict[Table, str]:
    given = [table for table in tables if table.sheet.origin == "given"]
    chosen = {
        t: t.sheet.given_as for t in given if t.sheet.given_as and t.sheet.given_as != "machines"
    }
    if wanted := options.sheet:
        named = [t for t in given if t.name.strip().casefold() == wanted.strip().casefold()]
        if named:
            return chosen | {named[0]: "routing"}
        if not tables[0].sheet.separator:
            there = ", ".join(shown(table.name) for table in given)
            raise InputError(
                f"{tables[0].source}: there is no sheet {shown(wanted)}. It has {there}."
            )
    return chosen


def _question(table: Table, kind: str, doubt: str) -> Question:
    number, cells = next((line for line in table.sheet.top if line[0] > table.header_row), (0, []))
    first = ", ".join(
        f"{title} {shown(cell, width=24)}"
        for title, cell in zip(table.titles[:5], cells, strict=False)
        if cell
    )
    return Question(
        id=table.name,
        place=table.source,
        text=f"What does this table hold? {doubt}",
        choices={each: text for each, text in CHOICES.items() if each != INPUT},
        suggestion=kind,
        effect=CHOICES[kind] + f" Row {number} has {first}." * bool(first),
    )
