"""CP-SAT as a way to make decisions, for comparison."""

from typing import NamedTuple

from selector.deciding import Carried, Ruling
from selector.fingerprint import Occasion
from selector.policy import with_fallback
from sim.kernel import Simulation
from sim.model.objective import Objective
from sim.planning.cpsat import solved_sequence
from sim.rules.classical import NAMED_RULES


class Solver(NamedTuple):
    """It solves the forecast for so many seconds at each occasion."""

    objective: Objective
    seconds: float

    def decide(self, run: Simulation, occasion: Occasion, carried: Carried) -> Ruling:
        """Its sequence, or the objective's baseline rule if it has found none."""
        forecast, name = run.forecast(), self.objective.baseline
        rules = with_fallback(name, NAMED_RULES[name]).rank(forecast, occasion)
        return Ruling(rules, solved_sequence(forecast, self.objective, self.seconds), carried)
