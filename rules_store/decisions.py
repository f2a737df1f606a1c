"""The log of which rule was chosen when."""

from collections.abc import Iterable
from datetime import UTC, datetime

from rules_store.home import Home
from rules_store.tables import DECISIONS
from sim.schedule import Schedule


def record_decisions(home: Home, release: str, schedules: Iterable[Schedule]) -> None:
    """Add the decisions of some schedules to the `decisions` view."""
    shared = {"recorded": datetime.now(UTC).replace(tzinfo=None), "release": release}
    rows = [shared | {"scenario": s.name} | dict(d) for s in schedules for d in s.decisions]
    home.put(DECISIONS.name, DECISIONS.encode(rows))
