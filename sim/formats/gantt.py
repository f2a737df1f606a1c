"""A schedule as one HTML page that loads nothing from anywhere."""

import html
import json
from pathlib import Path
from string import Template

from sim.periods import merged
from sim.scenario import Scenario
from sim.schedule import Schedule

_HERE = Path(__file__).parent


def gantt_page(scenario: Scenario, schedule: Schedule) -> str:
    """The page: operations by machine, with orders, stops and the rule in force."""
    from plotly.offline import get_plotlyjs  # Slow to import, and only this needs it.

    data = {
        "schedule": schedule.model_dump(),
        "machines": [{"id": m.id, "closed": merged(m.closed).tolist()} for m in scenario.machines],
        "arrivals": [[job.id, job.arrival] for job in scenario.jobs],
        "breakdowns": [breakdown.model_dump() for breakdown in scenario.breakdowns],
    }
    return Template((_HERE / "gantt.html").read_text("utf-8")).substitute(
        title=html.escape(schedule.name),
        # No user's text can close the script element once "<" is escaped.
        data=json.dumps(data).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script=(_HERE / "gantt.js").read_text("utf-8"),
    )
