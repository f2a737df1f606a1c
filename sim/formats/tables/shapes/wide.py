"""A column for each machine, which holds the time on it."""

import re
from collections.abc import Iterator

from sim.formats.options import ReadOptions
from sim.formats.tables.headers import Header
from sim.formats.tables.measures import UNIT_WORDS, measure_in, without_brackets, words_of
from sim.formats.tables.shapes.pair import half_of_a_pair
from sim.formats.tables.shapes.spread import WIDE, Spread, are_steps, is_void
from sim.formats.tables.table import is_numeric, some

# A header with one of these words names no machine, though numbers may stand below it.
_OTHER_WORDS = {
    *("total", "sum", "average", "mean", "cost", "price", "value", "date", "week", "due"),
    *("weight", "kg", "mm", "length", "width", "size", "qty", "quantity", "count", "priority"),
    *("note", "notes", "comment", "comments", "remark", "remarks", "id", "rev", "revision"),
    *("setup", "wait", "after", "needs", "lead", "start", "end", "release"),
    *("queue", "move", "teardown", "scrap", "yield", "efficiency", "overlap", "operators", "crew"),
}
_TIME_WORDS = re.compile(r"(?i)^(?:(?:processing |run )?time|duration)(?: on)?[ _:-]+|[ _]time$")


def column_for_each_machine(header: Header, options: ReadOptions) -> Spread | None:
    """Each time is a row. A dash or an empty cell says that the machine cannot do the step."""
    time = header.positions.get("time")
    has_times = time is not None and "total" not in words_of(header.titles[time])
    if has_times or "machine" in header.positions or "job" not in header.positions:
        return None
    unknown = header.unknown()
    titles = {i: title for i, title in unknown.items() if _holds_times(header, i)}
    if len(titles) < 2 or not (options.side_by_side or _are_surely_machines(header, titles)):
        return None
    if not options.side_by_side and (hint := half_of_a_pair(header.titles)):
        raise header.error(
            f"{some(titles.values())} are named like steps.{hint} If each is a machine, give "
            "--side-by-side steps or --side-by-side alternatives."
        )
    names = {i: _machine_in(title) for i, title in titles.items()}
    if len(set(names.values())) < len(names):
        raise header.error(f"two of {some(titles.values())} name the same machine. Rename one.")
    # The last word of "Lathe D" is no unit.
    headings = {i: f"{title} time" if names[i] == title else title for i, title in titles.items()}
    in_turn = are_steps(header, options, some(titles.values()))

    def cells(line: list[str]) -> Iterator[tuple[str, ...]]:
        able = [i for i in names if line[i] and not is_void(line[i])]
        if in_turn and options.zeros != "instant":
            able = [i for i in able if line[i].strip("0.,: ")]
        if not able:
            yield ("", "", "", *[""] * in_turn)
        for step, i in enumerate(able, start=1):
            yield (names[i], line[i], headings[i], *[str(step)] * in_turn)

    first = next(iter(headings.values()))
    meaning = "a job's steps, in turn" if in_turn else "machines that may do the step"
    return Spread(
        WIDE,
        f"{some(titles.values())} are read as {meaning}, with their times below them.",
        {"machine": first, "time": first, "time header": first}
        | ({"step": "step"} if in_turn else {}),
        set(titles),
        cells,
    )


def _holds_times(header: Header, position: int) -> bool:
    cells = [cell for cell in header.below(position) if not is_void(cell)]
    is_other = not _OTHER_WORDS.isdisjoint(words_of(header.titles[position]))
    return not is_other and 2 * sum(map(is_numeric, cells)) >= len(cells)


def _are_surely_machines(header: Header, titles: dict[int, str]) -> bool:
    """Machines by number and their times, under headers that we do not know, are numbers too."""
    in_use = [i for i in titles if header.below(i)]
    filled = [[not is_void(cells[i]) for i in in_use] for cells in header.sample]
    has_gaps = any(any(line) and not all(line) for line in filled)
    numbered = sum(_machine_in(title)[-1:].isdigit() for title in titles.values()) > 1
    only_times = len(titles) == len(header.unknown())
    return numbered or has_gaps or (only_times and len(titles) > 2)


def _machine_in(title: str) -> str:
    """A header without its unit and its word for time, as in "Time on M1 (min)"."""
    if measure_in(title).unit and title.endswith((")", "]")):
        title = without_brackets(title) or title
    *words, last = title.split(" ")
    if words and len(last) > 2 and last.casefold() in UNIT_WORDS:
        title = " ".join(words)
    return _TIME_WORDS.sub("", title) or title
