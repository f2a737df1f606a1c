"""Fitness and behaviour, from rollouts on the reference scenarios."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.bounds import lower_bound
from sim.kernel import Simulation, roll_out
from sim.kernel.arrays import Records
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule
from sim.scenario import Scenario

TRACED_SCENARIOS = 12


class Evaluation(NamedTuple):
    """The measured fields of a `Member`."""

    fitness: float
    imbalance: float
    waiting: float
    signature: int
    trace: tuple[float, ...]


def _trace(outcomes: Records) -> tuple[float, ...]:
    # In the precision that it is stored in, so that a resumed search sees the same distances.
    return tuple(
        np.array([outcomes["imbalance"], outcomes["waiting"]], np.float32).ravel().tolist()
    )


class Evaluator:
    """Makespans are divided by their bounds, so that large scenarios do not drown the rest."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.origins = [Simulation.begin(scenario) for scenario in scenarios]
        self.bounds = np.array([lower_bound(scenario) or 1.0 for scenario in scenarios])

    def evaluate(self, rules: Sequence[Rule]) -> list[Evaluation | None]:
        """Measure rules on every reference scenario. None for a rule that fails on any."""
        outcomes = roll_out(self.origins, compile_rules(rules)).T
        return [
            None
            if np.isnan(row["makespan"]).any()
            else Evaluation(
                fitness=float(np.mean(row["makespan"] / self.bounds)),
                imbalance=float(row["imbalance"].mean()),
                waiting=float(row["waiting"].mean()),
                signature=int(row["signature"].sum()),
                trace=_trace(row[:TRACED_SCENARIOS]),
            )
            for row in outcomes
        ]

    def fitness_on(
        self, chosen: NDArray[np.int64], rules: Sequence[CompiledRule]
    ) -> NDArray[np.float64]:
        """(rules,) fitness on some of the scenarios, infinite where a rule fails."""
        makespans = roll_out([self.origins[index] for index in chosen], rules)["makespan"]
        fitness: NDArray[np.float64] = (makespans / self.bounds[chosen, None]).mean(axis=0)
        return np.where(np.isnan(fitness), np.inf, fitness)
