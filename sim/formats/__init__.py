"""Reading scenarios and schedules, and writing schedules. Tables are read by `plant_tables`.

`documents` reads JSON, `other_json` other tools' JSON, and `benchmark` researchers' text. `text`
turns bytes into text for all of them, and `unread` names the kinds of file that nothing reads.
`lookalikes` finds names that may be slips.

`export` picks the writer of a schedule: JSON, `dispatch_lists` as CSV or `spreadsheets`, or the
Gantt page of `sim.plot`. `constraint_columns` adds what operations need and wait for to the lists,
and `detail_columns` the jobs' details. `frames` writes data frames.
"""

from pathlib import Path

from sim.formats.documents import parse_json, validated
from sim.formats.text import read_text
from sim.model.schedule import Schedule

__all__ = ["read_schedule"]


def read_schedule(path: Path) -> Schedule:
    """Read schedule JSON from any source."""
    return validated(Schedule, parse_json(read_text(path), str(path)), str(path))
