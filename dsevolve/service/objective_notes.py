"""What a planner is told when a live shop's objective does not suit its jobs."""

from collections.abc import Sequence
from contextlib import suppress

from dsevolve.service import advice
from dsevolve.service.active_release import ActiveRelease
from dsevolve.service.advice import Outlook
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.messages import Sentence
from sim.analysis.lateness import LateJob, late_jobs, lateness_compared
from sim.errors import DsevolveError
from sim.model.objective import MAKESPAN, TARDINESS, Objective
from sim.model.scenario import Job, Scenario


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


def on_opening(
    opening: Scenario,
    objective: Objective,
    state: LiveState,
    outlook: Outlook,
    active_release: ActiveRelease,
) -> list[str]:
    """That note, or for a plan for makespan that leaves jobs late, what tardiness would give."""
    if objective is not MAKESPAN or not outlook.end.costs.weighted_tardiness > 0:
        return without_due_dates(objective, state)

    def late(expected: Outlook) -> list[LateJob]:
        return late_jobs(opening.jobs, advice.expected_operations(state, expected.end))

    otherwise: Sequence[LateJob] | None = None
    # A damaged release for tardiness must not stop a shop that is planned for makespan.
    with suppress(DsevolveError):
        trial = state.copy()
        trial.apply(Switch(0, *active_release.decide(state, "initial", 1, TARDINESS)))
        if expected := advice.outlook(trial):
            otherwise = late(expected)
    comparison = lateness_compared(late(outlook), otherwise, opening.clock)
    return [Sentence.of("late_under_makespan", comparison=comparison)]
