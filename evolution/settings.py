"""How much to search, and with which parts of the method."""

from collections.abc import Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from evolution.personas import PERSONAS
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario
from sim.rules.terminals import TERMINALS, TerminalSet

TerminalChoice = Literal["all", "basic"]
TUNING_POPULATION = 16
# Even the basic terminals come with these, where the objective depends on them.
_OF_THE_ORDER = ("slack", "due_in", "weight", "typical_weight")
# The fittest elites that may be tuned. For a niche, so may some specialists and seeds. They are
# first tried on `FIRST_LOOK` of its scenarios.
TUNED_FROM_BEST, SPECIALISTS_TRIED, SEEDS_TRIED, FIRST_LOOK = 6, 50, 12, 8
# Rules and terms are told apart on as many scenarios as this many steps of tuning draw.
JUDGING_STEPS = 3
# About how many rules are run to prune one.
_PRUNING_TRIALS = 30


class EvolutionSettings(BaseModel):
    """The size of the library and the effort spent on it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    library_size: int = Field(default=400, ge=2, description="Rules in the library.")
    reference_scenarios: int = Field(ge=1, description="Training scenarios that fitness is over.")
    seeds_per_persona: int = Field(ge=0, description="First rules asked of each persona.")
    generations: int = Field(ge=0)
    children_per_operator: int = Field(ge=1, description="In each generation.")
    tuning_iterations: int = Field(ge=0, description="Steps for each tuned rule.")
    tuning_scenarios: int = Field(ge=1, description="Reference scenarios drawn for each step.")
    specialists: int = Field(default=1, ge=0, description="Tuned for a niche in each generation.")
    kin: int = Field(default=0, ge=0, description="Short variations kept of each specialist.")
    bins: tuple[int, int, int] = Field(
        default=(22, 22, 8), description="Imbalance, waiting, novelty."
    )

    @property
    def budget(self) -> int:
        """About the most that the search can use, in evaluations on all reference scenarios."""
        every = self.reference_scenarios
        judged = min(1.0, JUDGING_STEPS * self.tuning_scenarios / every)
        steps = self.tuning_iterations * TUNING_POPULATION * min(1, self.tuning_scenarios / every)
        tuned = 1 + steps + _PRUNING_TRIALS * judged
        known = min(SPECIALISTS_TRIED, self.specialists * (1 + self.kin) * self.generations // 2)
        glimpsed = (TUNED_FROM_BEST + known + SEEDS_TRIED) * min(1, FIRST_LOOK / every)
        specialist = tuned + glimpsed + (TUNED_FROM_BEST + 2 * self.kin) * judged + self.kin
        generation = 4 * self.children_per_operator + tuned + self.specialists * specialist
        return round(len(PERSONAS) * self.seeds_per_persona + self.generations * generation)


def _names_in(terminal_set: TerminalSet) -> set[str]:
    return {name for name, terminal in TERMINALS.items() if terminal.set == terminal_set}


class Variant(BaseModel):
    """Switches for the paper's ablations."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    personas: bool = Field(default=True, description="Seed from seven personas, or from one.")
    behaviour_space: bool = Field(
        default=True, description="Keep rules by behaviour, or by fitness alone."
    )
    terminals: TerminalChoice = Field(default="all", description="What rules may read.")

    def terminal_names(
        self, shops: Sequence[Scenario], objective: Objective = MAKESPAN, *, varied: bool = False
    ) -> tuple[str, ...]:
        """The terminals that rules may read, if trained on some shops and perhaps varied ones.

        One that is always 0 in training would get a weight by chance, and do harm in other shops.
        """
        machines = [machine for shop in shops for machine in shop.machines]
        unused: set[str] = set()
        if not varied and not any(machine.changeover for machine in machines):
            unused |= _names_in("plant") - {"pause", "slack"}
        calendars = any(s.holidays for s in shops) or any(m.closed or m.shifts for m in machines)
        if not varied and not calendars:
            unused.add("pause")
        jobs = [job for shop in shops for job in shop.jobs]
        if not varied and not any(
            job.after or any(op.wait for op in job.operations) for job in jobs
        ):
            unused |= _names_in("assembly")
        if not varied and not any(shop.resources for shop in shops):
            unused |= _names_in("pool")
        if not varied and not any(machine.batch_capacity for machine in machines):
            unused |= _names_in("load")
        if not varied and not any(shop.materials for shop in shops):
            unused |= _names_in("material")
        if not objective.is_sum:
            unused |= _names_in("job cost") | {"inherited_weight"}
        if not objective.reads_due_dates:
            unused |= {"slack", "due_in", "inherited_due_in"} | _names_in("working time")
        return tuple(
            name
            for name, terminal in TERMINALS.items()
            if (self.terminals in ("all", terminal.set) or name in _OF_THE_ORDER)
            and name not in unused
        )
