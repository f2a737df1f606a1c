"""The log of which rule was chosen when."""

import json
from collections.abc import Iterable
from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.json

from rules_store.home import Home
from rules_store.tables import DECISIONS
from sim.schedule import Schedule


def record_decisions(home: Home, release: str, schedules: Iterable[Schedule]) -> None:
    """Add the decisions of some schedules to the `decisions` view."""
    shared = {"recorded": datetime.now(UTC).replace(tzinfo=None).isoformat(), "release": release}
    rows = [shared | {"scenario": s.name} | dict(d) for s in schedules for d in s.decisions]
    # Arrow imports pandas to convert Python objects, which would take longer than the scheduling.
    table = pyarrow.json.read_json(
        pa.BufferReader("\n".join(map(json.dumps, rows)).encode()),
        parse_options=pyarrow.json.ParseOptions(explicit_schema=DECISIONS.schema),
    )
    home.put(DECISIONS.name, DECISIONS.serialise(table))
