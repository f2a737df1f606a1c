"""Files in and out.

`text` turns bytes into text for every reader. `documents` reads JSON and `benchmark` reads
FJSPLIB and job-shop text. `export` and `gantt` write schedules.
"""

from pathlib import Path

from sim.formats.benchmark import parse_benchmark
from sim.formats.documents import parse_json, validated
from sim.formats.text import read_text
from sim.scenario import Scenario
from sim.schedule import Schedule

__all__ = ["read_scenario", "read_schedule"]


def read_scenario(path: Path) -> Scenario:
    """Read scenario JSON or benchmark text. The file's name is the default scenario name."""
    text = read_text(path)
    if path.suffix.lower() == ".json" or text.lstrip()[0] in "{[":
        data = parse_json(text, str(path))
    else:
        data = parse_benchmark(text, str(path))
    if isinstance(data, dict):
        data.setdefault("name", path.stem.encode(errors="replace").decode()[:200])
    return validated(Scenario, data, str(path))


def read_schedule(path: Path) -> Schedule:
    """Read schedule JSON from any source."""
    return validated(Schedule, parse_json(read_text(path), str(path)), str(path))
