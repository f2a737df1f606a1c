"""What a schedule is judged by. Every objective is defined here, and nowhere else.

An objective is a `Tariff`, which says what each job costs, and a tie-break. The kernel, the plan
searches, the checker and the CP-SAT peer are all handed the tariff as numbers, and know no
objective by name.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.errors import InputError, shown, suggestion

ObjectiveName = Literal["makespan", "on_time", "tardiness", "flow_time"]
Floats = NDArray[np.float64]


class Charges(NamedTuple):
    """A tariff for some jobs. One that ends after its mark costs `fee + rate * (end - mark)`.

    Each array is (jobs,). A job without a due date has an infinite mark.
    """

    marks: Floats
    fees: Floats
    rates: Floats

    def at(self, ends: Floats) -> Floats:
        """(jobs,) what each costs if it ends then. An end that is NaN costs nothing."""
        over = np.where(ends > self.marks, ends - self.marks, 0.0)
        return np.where(over > 0, self.fees + self.rates * over, 0.0)


@dataclass(frozen=True)
class Tariff:
    """A job that ends after its mark costs `weight * (fee + (end - mark) / unit)`.

    Attributes:
        mark: time 0, or the job's release or due date.
        total: the jobs' costs are added up, or the largest counts, and then weights do not.
        unit: one unit of the scenario's time, or its patience.
    """

    mark: Literal["start", "release", "due"]
    total: Literal["sum", "maximum"] = "sum"
    fee: float = 0.0
    unit: Literal["time", "patience"] = "time"

    def unit_length(self, patience: float) -> float:
        """The time past its mark for which a job of weight 1 pays 1."""
        return patience if self.unit == "patience" else 1.0

    def charges(
        self, releases: ArrayLike, dues: ArrayLike, weights: ArrayLike, patience: float
    ) -> Charges:
        """The tariff for some jobs. Each array is (jobs,), and a missing due date is infinite."""
        counted = np.asarray(weights, float) if self.total == "sum" else np.ones(np.shape(weights))
        marks = {"start": np.zeros(len(counted)), "release": releases, "due": dues}[self.mark]
        rates = counted / self.unit_length(patience)
        return Charges(np.asarray(marks, float), counted * self.fee, rates)

    def combined(self, costs: Floats | Sequence[float]) -> float:
        """The cost of some jobs together. They are added in order, as the kernel adds them."""
        every = np.append(0.0, costs)
        return float(every.cumsum()[-1] if self.total == "sum" else every.max())


class Costs(NamedTuple):
    """What a run or a schedule costs under each objective."""

    makespan: float
    weighted_tardiness: float
    flow_time: float
    late_cost: float

    @classmethod
    def of_jobs(
        cls, ends: Floats, releases: ArrayLike, dues: ArrayLike, weights: ArrayLike, patience: float
    ) -> "Costs":
        """What some jobs cost. The arrays are those of `Tariff.charges` and `Charges.at`."""
        jobs = releases, dues, weights, patience
        return cls(*(tariff.combined(tariff.charges(*jobs).at(ends)) for tariff in TARIFFS))

    def together_with(self, others: "Costs") -> "Costs":
        """The costs of two sets of jobs that have none in common."""
        return Costs(*(t.combined(both) for t, *both in zip(TARIFFS, self, others, strict=True)))

    def repriced(self, old_patience: float, new_patience: float) -> "Costs":
        """The costs of the same jobs, had the patience been another."""
        change = self.weighted_tardiness / new_patience - self.weighted_tardiness / old_patience
        return self._replace(late_cost=self.late_cost + change)


NO_COSTS = Costs(0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Objective:
    """One thing to minimise.

    Attributes:
        title: what people call its cost.
        figure: the field of `Costs`, and of a rollout's outcome, that is its cost.
        tie_break: the field that decides among equal costs, if any does.
        baseline: the classical rule that reports measure against.
        probes: the two classical rules whose rollouts describe a state to the selector.
        standbys: the named rules that every look-ahead tries beside a release's own.
    """

    name: ObjectiveName
    title: str
    figure: str
    tariff: Tariff
    tie_break: str | None
    baseline: str
    probes: tuple[str, str]
    standbys: tuple[str, ...]

    @property
    def is_sum(self) -> bool:
        """Whether its cost is a weighted sum over jobs."""
        return self.tariff.total == "sum"

    @property
    def reads_due_dates(self) -> bool:
        """Whether its cost depends on them."""
        return self.tariff.mark == "due"

    @property
    def is_time(self) -> bool:
        """Whether its cost is a length of time, and not a plain number."""
        return self.tariff.unit == "time"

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
    tariff=Tariff("start", total="maximum"),
    tie_break=None,
    baseline="MWKR",
    probes=("SPT", "LPT"),
    standbys=("MWKR", "workshop"),
)
ON_TIME = Objective(
    name="on_time",
    title="late-order cost",
    figure="late_cost",
    tariff=Tariff("due", fee=1.0, unit="patience"),
    tie_break="flow_time",
    baseline="WATC",
    probes=("WMDD", "WSPT"),
    standbys=("WATC", "WMDD"),
)
TARDINESS = Objective(
    name="tardiness",
    title="weighted tardiness",
    figure="weighted_tardiness",
    tariff=Tariff("due"),
    tie_break="flow_time",
    baseline="WMDD",
    probes=("WMDD", "WSPT"),
    standbys=("WATC", "WMDD"),
)
FLOW_TIME = Objective(
    name="flow_time",
    title="weighted flow time",
    figure="flow_time",
    tariff=Tariff("release"),
    tie_break=None,
    baseline="WSPT",
    probes=("LWKR", "WSPT"),
    standbys=("WSPT", "workshop"),
)
OBJECTIVES: dict[str, Objective] = {
    each.name: each for each in (MAKESPAN, ON_TIME, TARDINESS, FLOW_TIME)
}
# The tariff behind each field of `Costs`.
TARIFFS = tuple(
    each.tariff for figure in Costs._fields for each in OBJECTIVES.values() if each.figure == figure
)


def objective_named(name: object) -> Objective:
    """The objective that a user means. Capitals, and a space or hyphen for the _, do no harm."""
    spelt = "_".join(name.lower().replace("-", " ").split()) if isinstance(name, str) else ""
    if spelt not in OBJECTIVES:
        raise InputError(
            f"{shown(name)} is not an objective.{suggestion(spelt, OBJECTIVES)} "
            f"The objectives are {', '.join(OBJECTIVES)}."
        )
    return OBJECTIVES[spelt]
