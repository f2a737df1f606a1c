"""What a planner is told when a live shop's objective does not suit its jobs."""

from collections.abc import Sequence

from dsevolve.service.live_state import LiveState
from dsevolve.service.messages import Sentence
from sim.model.objective import Objective
from sim.model.scenario import Job


def without_due_dates(objective: Objective, state: LiveState) -> list[str]:
    """A note if the objective needs due dates and there are none. Dated orders may yet come."""
    if not objective.reads_due_dates or state.simulation.has_due_dates():
        return []
    return [
        f"No job has a due date yet, so {objective.name} has nothing to minimise. Until an order "
        'brings a job with a "due", no plan costs more than another.'
    ]


def on_order(objective: Objective, jobs: Sequence[Job]) -> list[str]:
    """A note if a job is meant to be urgent, but has no due date for the objective to meet."""
    undated = [job.id for job in jobs if job.weight > 1 and job.due is None]
    if not (objective.reads_due_dates and undated):
        return []
    return [Sentence.of("weight_without_due", jobs=undated, objective=objective.name)]
