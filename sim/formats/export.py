"""Schedules as JSON, dispatch lists or a Gantt page."""

from collections.abc import Callable, Sequence
from pathlib import Path

from sim.errors import InputError
from sim.formats.dispatch_lists import plan_csv, plan_workbook, pools_csv
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.plot.gantt import gantt_page

Writer = Callable[[Scenario, Schedule], bytes]

_WRITERS: dict[str, Writer] = {
    ".json": lambda _scenario, schedule: schedule.model_dump_json().encode() + b"\n",
    ".csv": plan_csv,
    ".xlsx": plan_workbook,
    ".html": lambda scenario, schedule: gantt_page(scenario, schedule).encode(),
}


def writer_for(path: Path, *, sources: Sequence[Path] = ()) -> Writer:
    """How to write a schedule to a file of that name, which must not be one of its `sources`."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"{path}: writing here would overwrite the scenario. Give another name.")
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: unknown kind of output. End the name in {', '.join(_WRITERS)}.")
    if path.name.lower().endswith(".pools.csv"):
        return pools_csv
    return _WRITERS[path.suffix.lower()]
