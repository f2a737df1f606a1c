"""Reading shops and schedules from files, and writing schedules.

`read_scenario` is the front door, and picks the reader: `documents` for JSON, `other_json` for
other tools' JSON, `benchmark` for researchers' text, and `tables` for CSV and workbooks. `text`
turns bytes into text for all of them, `options` settles what a file leaves open, and `unread` names
the kinds of file that none of them reads. `lookalikes` notes names that may be slips, and `reading`
keeps what was understood for `dsevolve inspect`.

`export` picks the writer of a schedule: JSON, `dispatch_lists` as CSV or `spreadsheets`, or the
Gantt page of `sim.plot`. `constraint_columns` adds what operations need and wait for to the lists,
and `detail_columns` the jobs' details. `frames` reads and writes data frames.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.formats import tables
from sim.formats.benchmark import looks_like_a_benchmark, parse_benchmark
from sim.formats.documents import parse_json, validated
from sim.formats.lookalikes import lookalikes_in
from sim.formats.options import ReadOptions
from sim.formats.other_json import as_scenario_data
from sim.formats.tables.table import Sheet
from sim.formats.text import decode, logged_notes, read_bytes, read_text
from sim.formats.unread import refuse_known_bytes, refuse_known_text
from sim.model.links import cancellation_notes
from sim.model.objective import objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.model.showable import require_showable
from sim.model.types import MAX_NAME

__all__ = ["ReadOptions", "parse_scenario", "read_scenario", "read_schedule", "sources"]


def read_scenario(
    path: Path, options: ReadOptions | None = None, objective: str | None = None
) -> Scenario:
    """Read a shop file of any format. What was assumed or left unused is logged as warnings."""
    with logged_notes() as notes:
        content, options = read_bytes(path), options or ReadOptions()
        return parse_scenario(content, path, options, notes, objective, on_disk=True)


def parse_scenario(
    content: bytes,
    path: Path,
    options: ReadOptions,
    notes: list[str],
    objective: str | None = None,
    *,
    on_disk: bool = False,
    frames: Mapping[str, Sheet] | None = None,
) -> Scenario:
    """The scenario in a file's content. The file's name is its default name.

    Args:
        notes: is given whatever was assumed or left unused.
        objective: the one that the user has asked for, if any. A table whose weights cannot be
            read is refused only if the objective weighs jobs.
        on_disk: whether tables that lie beside `path`, or that the options name, may be opened.
        frames: by kind, tables that the options name and that are in memory.
    """
    source, suffix = str(path), path.suffix.lower()
    asked = None if objective is None else objective_named(objective)
    refuse_known_bytes(content, source)
    text = "" if tables.is_workbook(content) else decode(content, source, options.encoding, notes)
    is_json = suffix == ".json" or text.lstrip().startswith(("{", "["))
    try:
        if not text or suffix in tables.SUFFIXES or (not is_json and _is_a_table(text)):
            companions = tables.companions(path, options) if on_disk else {}
            data = tables.parse_tables(
                text or content, source, companions, options, notes, asked, frames
            )
        else:
            tables.refuse_options(options, source)
            data = (_parse_any_json if is_json else parse_benchmark)(text, source, options, notes)
    except InputError:
        refuse_known_text(text, source)
        raise
    if isinstance(data, dict):
        data.setdefault("name", path.stem.encode(errors="replace").decode()[:MAX_NAME])
    scenario = validated(Scenario, data, source)
    require_showable(scenario.jobs, scenario.clock)
    if is_json and suffix not in tables.SUFFIXES:
        notes += lookalikes_in(scenario)
    notes += cancellation_notes(scenario.jobs)
    return scenario


def _parse_any_json(text: str, source: str, options: ReadOptions, notes: list[str]) -> Any:
    if options.format:
        notes.append(f"{source} is JSON, so --format is not used.")
    return as_scenario_data(parse_json(text, source), source, options.instance, notes)


def _is_a_table(text: str) -> bool:
    return not looks_like_a_benchmark(text) and tables.looks_like_a_table(text)


def sources(paths: Iterable[Path], options: ReadOptions) -> list[Path]:
    """Shop files, and every table that may be read with them."""
    return [each for path in paths for each in (path, *tables.companions(path, options).values())]


def read_schedule(path: Path) -> Schedule:
    """Read schedule JSON from any source."""
    return validated(Schedule, parse_json(read_text(path), str(path)), str(path))
