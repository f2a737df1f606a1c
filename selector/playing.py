"""Running a scenario to its end, with a decision at time 0 and at each order and breakdown."""

import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from selector.deciding import Carried, Ruling
from selector.fingerprint import Occasion
from sim.analysis.metrics import schedule_of
from sim.errors import RuleError, shown
from sim.kernel import Simulation
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.model.schedule import Decision, Schedule
from sim.planning.giving_up import given_up
from sim.planning.trials import Plan
from sim.twin import Drawn


class Decides(Protocol):
    """A `Decider`, or a peer that it is compared with."""

    @property
    def objective(self) -> Objective:
        """What it plans for."""

    def decide(self, run: Simulation, occasion: Occasion, carried: Carried) -> Ruling:
        """What a run is to follow from now on."""


class Played(NamedTuple):
    """A finished run, its decisions, the texts of their rules, and the last plan in force."""

    run: Simulation
    decisions: list[Decision]
    texts: dict[str, str]
    plan: Plan


def play(scenario: Scenario, decider: Decides) -> Schedule:
    """The schedule of a scenario. It has no lower bound yet."""
    opening, objective = Simulation.begin(scenario), decider.objective
    run, decisions, texts, plan = run_under(scenario, opening.copy(), decider)
    schedule = schedule_of(scenario, run.operations(scenario), decisions, texts, objective)
    if len(decisions) > 1 or not objective.tariff.fee:
        return schedule
    orders = given_up(opening, [job.id for job in scenario.jobs], plan, objective)
    return schedule.model_copy(update={"given_up": orders})


def run_under(
    scenario: Scenario | Drawn,
    run: Simulation,
    decider: Decides,
    clock: Callable[[], float] = time.perf_counter,
) -> Played:
    """Take a run of a scenario from its start to its end. A clock times the decisions."""
    decisions: list[Decision] = []
    texts: dict[str, str] = {}
    occasion: Occasion = "initial"
    carried = Carried()
    while True:
        began, reason = clock(), str(occasion)
        choices, guidance, carried = decider.decide(run, occasion, carried)
        for name, rule, _ in choices:
            run.follow(guidance)
            ms, searched = round(1000 * (clock() - began), 3), guidance is not None
            decisions.append(
                Decision(time=run.now, event=reason, rule=name, ms=ms, searched=searched)
            )
            texts[name] = rule.rule.text
            if (stop := run.advance(rule)) != "failed":
                break
            began, reason, guidance = clock(), "fallback", None
            carried = carried._replace(rule=None)
        else:
            raise RuleError(
                f"rule {shown(texts[decisions[-1].rule])}: its score is not finite at time "
                f"{run.now:g} of {shown(scenario.name)}. Keep it in range with clip."
            )
        if stop == "finished":
            return Played(run, decisions, texts, Plan(rule, guidance))
        occasion = stop
