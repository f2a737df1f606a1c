"""Fitness and behaviour, from rollouts on the reference scenarios."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evolution.briefs import brief_for
from selector.evaluation.scales import cost_scale
from selector.fingerprint import fingerprint
from sim.kernel import Outcomes, roll_out
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule
from sim.twin import Drawn, begun

TRACED_SCENARIOS = 12
SCREENED_ONE_IN = 4
SCREEN_MARGIN = 0.01
# So little of the tie-break enters fitness that it only tells equal costs apart.
TIE_BREAK_WEIGHT = 1e-3

# Does on other machines what `roll_out` does, given positions among the reference scenarios.
Rollouts = Callable[[Sequence[int], Sequence[CompiledRule]], Outcomes]


class Screen(NamedTuple):
    """A rule goes no further if, on the first few scenarios, it trails the leader by over `gap`."""

    leader: Rule
    gap: float


class Evaluation(NamedTuple):
    """The measured fields of a `Member`."""

    fitness: float
    imbalance: float
    waiting: float
    signature: int
    trace: tuple[float, ...]
    spread: float | None = None


def _trace(outcomes: Outcomes, descriptor: str) -> tuple[float, ...]:
    # In the precision that it is stored in, so that a resumed search sees the same distances.
    return tuple(np.array([outcomes[descriptor], outcomes["waiting"]], np.float32).ravel().tolist())


class Evaluator:
    """Each cost is divided by its scenario's scale, so that large ones do not drown the rest."""

    def __init__(
        self,
        scenarios: Sequence[Scenario | Drawn],
        elsewhere: Rollouts | None = None,
        objective: Objective = MAKESPAN,
    ) -> None:
        self.elsewhere, self.objective = elsewhere, objective
        self.order_counts = np.array([scenario.order_count for scenario in scenarios])
        self.have_clocks = np.array(
            [isinstance(s, Drawn) or s.clock is not None for s in scenarios]
        )
        self.origins = [begun(scenario) for scenario in scenarios]
        pairs = zip(scenarios, self.origins, strict=True)
        self.scales = np.array([cost_scale(each, objective, origin) for each, origin in pairs])
        # A tie-break is a time, which this brings to the unit of the cost.
        self.units = np.array([objective.tariff.unit_length(o.patience) for o in self.origins])

    @cached_property
    def fingerprints(self) -> NDArray[np.float64]:
        """(scenarios, features) at time 0."""
        return np.array([fingerprint(origin.forecast(), self.objective) for origin in self.origins])

    def evaluate(
        self, rules: Sequence[Rule], *, screen: Screen | None = None
    ) -> list[Evaluation | None]:
        """Measure rules. None for one that fails on any scenario, or does not pass the screen."""
        compiled, few = compile_rules(rules), -(-len(self.origins) // SCREENED_ONE_IN)
        first = self._roll_out(range(few), compiled)
        fitness = self._ratios(first, range(few)).mean(axis=0)
        limit = np.inf
        if screen:
            (pace,) = self.fitness_on(np.arange(few), compile_rules([screen.leader]))
            limit = pace + screen.gap + SCREEN_MARGIN
        passed = np.flatnonzero(fitness <= limit).tolist()
        rest = self._roll_out(range(few, len(self.origins)), [compiled[index] for index in passed])
        outcomes = dict(zip(passed, np.concatenate([first[:, passed], rest]).T, strict=True))
        return [self._summary(outcomes[i]) if i in outcomes else None for i in range(len(rules))]

    def _roll_out(self, chosen: Sequence[int], rules: Sequence[CompiledRule]) -> Outcomes:
        if self.elsewhere and chosen and rules:
            return self.elsewhere(chosen, rules)
        return roll_out([self.origins[index] for index in chosen], rules)

    def _ratios(self, outcomes: Outcomes, chosen: Sequence[int]) -> NDArray[np.float64]:
        """(chosen, rules) costs over their scales."""
        costs, tie_break = outcomes[self.objective.figure], self.objective.tie_break
        if tie_break:
            costs = costs + TIE_BREAK_WEIGHT * outcomes[tie_break] / self.units[list(chosen), None]
        return np.asarray(costs / self.scales[list(chosen), None])

    def _summary(self, outcomes: Outcomes) -> Evaluation | None:
        if np.isnan(outcomes["makespan"]).any():
            return None
        descriptor = brief_for(self.objective).descriptor
        return Evaluation(
            fitness=float(self._ratios(outcomes[:, None], range(len(outcomes)))[:, 0].mean()),
            imbalance=float(outcomes["imbalance"].mean()),
            waiting=float(outcomes["waiting"].mean()),
            signature=int(outcomes["signature"].sum()),
            trace=_trace(outcomes[:TRACED_SCENARIOS], descriptor),
            spread=float(outcomes["spread"].mean()) if descriptor == "spread" else None,
        )

    def ratios(
        self, chosen: NDArray[np.int64], rules: Sequence[CompiledRule]
    ) -> NDArray[np.float64]:
        """(chosen, rules) costs over their scales, NaN where a rule fails."""
        return self._ratios(self._roll_out(chosen.tolist(), rules), chosen.tolist())

    def fitness_on(
        self, chosen: NDArray[np.int64], rules: Sequence[CompiledRule]
    ) -> NDArray[np.float64]:
        """(rules,) fitness on some of the scenarios, infinite where a rule fails."""
        fitness = self.ratios(chosen, rules).mean(axis=0)
        return np.where(np.isnan(fitness), np.inf, fitness)
