"""The log of which rule was chosen when."""

import json
from collections.abc import Iterable
from contextlib import closing
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa
import pyarrow.json

from rules_store.home import Home
from rules_store.journal import Journal
from rules_store.tables import DECISIONS
from sim.model.schedule import Schedule


def record_decisions(home: Home, schedules: Iterable[tuple[str, Schedule]]) -> None:
    """Add to the `decisions` view. Each schedule comes after the id of the release that made it."""
    now = datetime.now(UTC).replace(tzinfo=None).isoformat()
    rows = [
        {"recorded": now, "release": release, "scenario": schedule.name}
        | {"objective": schedule.objective}
        | decision.model_dump(exclude={"searched"})
        for release, schedule in schedules
        for decision in schedule.decisions
    ]
    # Arrow imports pandas to convert Python objects, which would take longer than the scheduling.
    table = pyarrow.json.read_json(
        pa.BufferReader("\n".join(map(json.dumps, rows)).encode()),
        parse_options=pyarrow.json.ParseOptions(explicit_schema=DECISIONS.schema),
    )
    home.put(DECISIONS.name, DECISIONS.serialise(table))


def live_decisions(home: Home) -> Any:
    """The live service's decisions as an Arrow table, with each shop's id as the scenario."""
    rows = []
    if journal := Journal.existing(home):
        with closing(journal):
            rows = [
                json.loads(body) | {"recorded": datetime.fromisoformat(recorded), "scenario": shop}
                for recorded, shop, body in journal.decisions()
            ]
    return pa.Table.from_pylist(rows, DECISIONS.schema)
