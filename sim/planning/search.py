"""Improving on a rule's plan, by whichever search does best on such a shop."""

from collections.abc import Sequence

from sim.kernel import Simulation
from sim.model.objective import Objective
from sim.planning.annealing.cooling import ANNEALING, anneal
from sim.planning.effort import Effort
from sim.planning.offsets import climb
from sim.planning.problem import Layout
from sim.planning.tabu import TABU, tabu_search
from sim.planning.trials import Plan, run_out

# Where an order of work is sought too, offsets get this share of the effort: while all is certain,
# and once it is not.
CLIMBING_IF_CERTAIN, CLIMBING_IF_NOT = 0.15, 0.8
# With effort for fewer steps than this, offsets are not sought.
FEWEST_STEPS = 20


def load_searches() -> None:
    """Have their machine code ready, before any clock starts."""
    TABU.load()
    ANNEALING.load()


def improvements(
    forecast: Simulation,
    samples: Sequence[Simulation],
    start: Plan,
    objective: Objective,
    effort: Effort,
    *,
    rollout: float,
) -> list[Plan]:
    """Plans with the same rule that may be better. They have yet to be tried.

    Args:
        samples: futures to search on, unless the forecast is certain.
        rollout: about the work of one.
    """
    found, futures = [], samples or [forecast]
    share = CLIMBING_IF_NOT if samples else CLIMBING_IF_CERTAIN
    has_sequences = _suits_a_sequence(forecast, objective)
    climbing = effort.part(share if has_sequences else 1.0)
    is_affordable = climbing.left >= FEWEST_STEPS * rollout * len(futures)
    if is_affordable and (objective.is_sum or not has_sequences):
        start = Plan(start.rule, climb(forecast, futures, start, objective, climbing))
        found.append(start)
    if has_sequences and effort.left > 2 * rollout:
        end = run_out(forecast, start, effort)
        if end and objective.cost(end.costs) > 0:
            layout = Layout(forecast, end)
            sequence = (
                anneal(layout, objective, effort)
                if objective.is_sum
                else tabu_search(layout, effort)
            )
            found.append(Plan(start.rule, sequence))
    return found


def _suits_a_sequence(forecast: Simulation, objective: Objective) -> bool:
    return not forecast.needs_pools and not objective.tariff.fee
