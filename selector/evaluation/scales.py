"""What a scenario's costs are divided by, so that scenarios of any size can be averaged."""

import numpy as np

from sim.analysis.bounds import lower_bound
from sim.kernel import Ledger, Simulation, roll_out
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.rules.classical import baselines_for
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.twin import Drawn, begun

# A sum over jobs can be 0, so its scale gets this share of the cost of overrunning by all work.
WORK_SHARE = 0.05


def cost_scale(
    scenario: Scenario | Drawn, objective: Objective, origin: Simulation | None = None
) -> float:
    """A cost that is typical of the scenario, and always above 0. It knows the future.

    For makespan it is the lower bound. For a sum over jobs, which has no useful bound, it is the
    best classical rule's cost plus 5% of what the jobs would cost if each ended its own work after
    its mark. For tardiness and flow time, that is their weighted work.

    Args:
        origin: the scenario at time 0, if the caller has it already.
    """
    if not objective.is_sum:
        return usable_scale(bound_of(scenario))
    rules = compile_rules([parse(text) for text in baselines_for(objective).values()])
    origin = origin or begun(scenario)
    outcomes = roll_out([origin], rules, threads=1)
    return scale_beside(float(np.nanmin(outcomes[objective.figure])), origin, objective)


def bound_of(scenario: Scenario | Drawn) -> float:
    """The lower bound on its makespan. A twin's run is not judged by that, and has 0."""
    return 0.0 if isinstance(scenario, Drawn) else lower_bound(scenario)


def scale_beside(best_classical: float, origin: Simulation, objective: Objective) -> float:
    """The scale of a sum over jobs, from the best classical rule's cost."""
    jobs = Ledger(origin)
    work, fees = float(jobs.weights @ jobs.works), objective.tariff.fee * float(jobs.weights.sum())
    overrun = fees + work / objective.tariff.unit_length(origin.patience)
    return usable_scale(best_classical + WORK_SHARE * overrun)


def usable_scale(scale: float) -> float:
    """The scale, or 1 for a shop in which nothing takes any time."""
    return scale if scale > 0 else 1.0
