"""What a schedule is judged by. Whatever depends on the objective asks one of these objects."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError, shown, suggestion

ObjectiveName = Literal["makespan", "tardiness", "flow_time"]


class Costs(NamedTuple):
    """What a run or a schedule costs under each objective."""

    makespan: float
    weighted_tardiness: float
    flow_time: float


@dataclass(frozen=True)
class Objective:
    """One thing to minimise.

    Attributes:
        title: what people call its cost.
        figure: the field of `Costs` that is its cost. Schedules and rollouts have the same field.
        tie_break: the field that decides among equal costs, if any does.
        per_job: its cost is a weighted sum over jobs, so weights matter and the order of jobs does.
        uses_due_dates: its cost depends on them.
        baseline: the classical rule that reports measure against.
        probes: the two classical rules whose rollouts describe a state to the selector.
    """

    name: ObjectiveName
    title: str
    figure: str
    tie_break: str | None
    per_job: bool
    uses_due_dates: bool
    baseline: str
    probes: tuple[str, str]

    def cost(self, costs: Costs) -> float:
        """Its own cost."""
        return float(getattr(costs, self.figure))

    def key(self, costs: Costs) -> tuple[float, float]:
        """What to sort runs by, best first."""
        return self.cost(costs), float(getattr(costs, self.tie_break or self.figure))

    def ranking(self, outcomes: NDArray[Any]) -> list[int]:
        """The positions of some rollouts, best first. Failures go last; equals stay in order."""
        keys = outcomes[self.tie_break or self.figure], outcomes[self.figure]
        return list(np.lexsort(keys).tolist())


MAKESPAN = Objective(
    name="makespan",
    title="makespan",
    figure="makespan",
    tie_break=None,
    per_job=False,
    uses_due_dates=False,
    baseline="MWKR",
    probes=("SPT", "LPT"),
)
TARDINESS = Objective(
    name="tardiness",
    title="weighted tardiness",
    figure="weighted_tardiness",
    tie_break="flow_time",
    per_job=True,
    uses_due_dates=True,
    baseline="WMDD",
    probes=("WMDD", "WSPT"),
)
FLOW_TIME = Objective(
    name="flow_time",
    title="weighted flow time",
    figure="flow_time",
    tie_break=None,
    per_job=True,
    uses_due_dates=False,
    baseline="WSPT",
    probes=("LWKR", "WSPT"),
)
OBJECTIVES: dict[str, Objective] = {each.name: each for each in (MAKESPAN, TARDINESS, FLOW_TIME)}


def objective_named(name: object) -> Objective:
    """The objective that a user means. Capitals, and a space or hyphen for the _, do no harm."""
    spelt = "_".join(name.lower().replace("-", " ").split()) if isinstance(name, str) else ""
    if spelt not in OBJECTIVES:
        raise InputError(
            f"{shown(name)} is not an objective.{suggestion(spelt, OBJECTIVES)} "
            f"The objectives are {', '.join(OBJECTIVES)}."
        )
    return OBJECTIVES[spelt]
