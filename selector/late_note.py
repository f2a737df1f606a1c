"""The note on a plan for makespan that leaves jobs late."""

from selector.policy import SelectorPolicy, play
from selector.scheduling import RuleSource
from sim.analysis.lateness import late_jobs, lateness_compared
from sim.errors import DsevolveError
from sim.model.objective import MAKESPAN, TARDINESS
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule


def late_note(scenario: Scenario, schedule: Schedule, source: RuleSource, how: str) -> str | None:
    """What the objective tardiness would give, if the schedule is such a plan.

    It takes one more run, with neither look-ahead nor search.

    Args:
        how: the way to choose that objective, such as "give --objective tardiness".
    """
    if schedule.objective != MAKESPAN.name or not schedule.late_jobs:
        return None
    try:
        policy = SelectorPolicy(*source.selector(TARDINESS), TARDINESS)
        otherwise = late_jobs(scenario.jobs, play(scenario, policy, objective=TARDINESS).operations)
    except DsevolveError:
        otherwise = None  # A damaged release for tardiness must not stop a plan for makespan.
    late = late_jobs(scenario.jobs, schedule.operations)
    return f"{lateness_compared(late, otherwise, scenario.clock)} To plan for due dates, {how}."
