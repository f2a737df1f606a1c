"""What a search is told about its objective: where to start, what to build with, what to ask."""

from collections.abc import Mapping
from typing import NamedTuple

from evolution import job_personas, personas
from evolution.features import FEATURES, GATES, JOB_FEATURES, JOB_GATES
from evolution.personas import Persona
from sim.model.objective import FLOW_TIME, MAKESPAN, ON_TIME, TARDINESS, Objective
from sim.rules.program import FUNCTIONS


class Brief(NamedTuple):
    """All that differs between searches for different objectives, but for the cost itself.

    Attributes:
        neutral: the persona of searches that start from a single prompt.
        features: the terms that the offline proposer may add. It multiplies them by `gates`.
        most_terms: of its rules. Past that a rule is hard to read, and slow in every rollout.
        short_rule: the most terms of the rules that make up the bulk of a library.
        term_price: the fitness that a term must gain, or be pruned.
        descriptor: the rollout's measure that is the first axis of the behaviour space.
        descriptor_title: what charts and prompts call it.
        fitness_title: what charts and prompts call 100 * (fitness - `fitness_zero`).
        wording: the values of the prompts' placeholders that speak of the objective.
    """

    personas: tuple[Persona, ...]
    neutral: Persona
    features: tuple[str, ...]
    gates: tuple[str, ...]
    most_terms: int
    short_rule: int
    term_price: float
    descriptor: str
    descriptor_title: str
    fitness_title: str
    fitness_zero: float
    wording: Mapping[str, str]

    def percent(self, fitness: float) -> float:
        """A fitness as people read it, under `fitness_title`."""
        return 100 * (fitness - self.fitness_zero)


def _sum_over_jobs(objective: Objective, definition: str) -> Brief:
    return Brief(
        personas=job_personas.personas_for(objective),
        neutral=job_personas.neutral_for(objective),
        features=JOB_FEATURES,
        gates=JOB_GATES,
        most_terms=30,
        short_rule=12,
        term_price=5e-4,
        descriptor="spread",
        descriptor_title="spread",
        fitness_title="of the best classical rule's",
        fitness_zero=0.0,
        wording={
            "aim": f"the least {objective.title}: the sum over jobs of {definition}. Ratios such "
            "as time over weight matter here, and sums of log2 terms express them well",
            "keep": f"{objective.title} as small",
            "behaviour": "Spread is the coefficient of variation of the jobs' stays",
            "functions": ", ".join(FUNCTIONS),
        },
    )


_BRIEFS = {
    MAKESPAN: Brief(
        personas=personas.PERSONAS,
        neutral=personas.NEUTRAL,
        features=FEATURES,
        gates=GATES,
        most_terms=22,
        short_rule=10,
        term_price=2e-4,
        descriptor="imbalance",
        descriptor_title="load imbalance",
        fitness_title="above the lower bound",
        fitness_zero=1.0,
        wording={
            "aim": "the shortest makespan",
            "keep": "makespan as short",
            "behaviour": "Load imbalance is the coefficient of variation of the machines' "
            "working time",
            "functions": ", ".join(FUNCTIONS),
        },
    ),
    ON_TIME: _sum_over_jobs(
        ON_TIME,
        "weight * (1 + (end - due) / patience) if the job is late, and else 0, where patience is "
        "about ten jobs' work. So it pays to put off a job that can no longer be on time",
    ),
    TARDINESS: _sum_over_jobs(TARDINESS, "weight * max(0, end - due)"),
    FLOW_TIME: _sum_over_jobs(FLOW_TIME, "weight * (end - release)"),
}


def brief_for(objective: Objective) -> Brief:
    """An objective's brief."""
    return _BRIEFS[objective]
