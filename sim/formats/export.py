"""Schedules as JSON, CSV or a Gantt page."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path

from sim.errors import InputError
from sim.formats.gantt import gantt_page
from sim.scenario import Scenario
from sim.schedule import Schedule, ScheduledOperation

Writer = Callable[[Scenario, Schedule], str]


def _as_text(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def _csv(_scenario: Scenario, schedule: Schedule) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(ScheduledOperation.model_fields)
    writer.writerows([_as_text(value) for _, value in entry] for entry in schedule.operations)
    text = buffer.getvalue()
    # Excel reads UTF-8 only with the mark. Other readers may trip on it, so ASCII goes without.
    return text if text.isascii() else "\ufeff" + text


_WRITERS: dict[str, Writer] = {
    ".json": lambda _scenario, schedule: schedule.model_dump_json() + "\n",
    ".csv": _csv,
    ".html": gantt_page,
}


def writer_for(path: Path, *, sources: Sequence[Path] = ()) -> Writer:
    """How to write a schedule to a file of that name, which must not be one of its `sources`."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"{path}: writing here would overwrite the scenario. Give another name.")
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: unknown kind of output. End the name in {', '.join(_WRITERS)}.")
    return _WRITERS[path.suffix.lower()]
