"""The online loop: at each occasion, rank the rules and dispatch by the first."""

import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Protocol

import numpy as np

from selector.fingerprint import Occasion, fingerprint
from selector.rush import with_rush_term
from selector.untrained import minding_changeovers, needs_workshop_rule
from selector.weights import Weights
from sim.analysis.metrics import schedule_of
from sim.errors import RuleError, shown
from sim.kernel import Guidance, Simulation, roll_out
from sim.model.objective import MAKESPAN, Costs, Objective
from sim.model.scenario import Scenario
from sim.model.schedule import Decision, Schedule
from sim.planning.acceptance import better_guidance
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule, parse
from sim.rules.workshops import WORKSHOP, WORKSHOP_RULES

Choice = tuple[str, CompiledRule]
# Gives guidance to follow, or None, from a forecast and a rule, by a deadline, for an objective.
Planner = Callable[[Simulation, CompiledRule, float, Objective], Guidance | None]


class Policy(Protocol):
    """Chooses rules. It is handed forecasts only, so it cannot see the future."""

    def rank(self, forecast: Simulation, occasion: Occasion) -> Iterator[Choice]:
        """Named rules, best first. The later ones take over if the earlier fail."""


class FixedRule:
    """The same rule at every occasion. Any further ones are there to take over if it fails."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self.choices = list(zip(rules, compile_rules(list(rules.values())), strict=True))

    def rank(self, forecast: Simulation, occasion: Occasion) -> Iterator[Choice]:
        """The rules in the order given."""
        yield from self.choices


def with_fallback(name: str, text: str) -> FixedRule:
    """One rule, with MWKR behind it so that a comparison always has a cost."""
    return FixedRule({name: parse(text), "MWKR": parse(CLASSICAL["MWKR"])})


class Library:
    """Rule texts by id, in the order of the selector's scores. Each is compiled on first use."""

    def __init__(self, texts: Mapping[str, str], read: Callable[[str], Rule] = parse) -> None:
        self.texts = dict(texts)
        self.ids = list(texts)
        self._read = read
        self._compiled: dict[str, CompiledRule] = {}
        self._selected: dict[Objective, Library] = {}

    def as_selected(self, objective: Objective) -> "Library":
        """The rules as the selector runs them: where due dates count, with rush orders first.

        The rule for workshops is among its `texts`, and not among its `ids`.
        """
        if objective not in self._selected:
            library = Library(self.texts, with_rush_term if objective.reads_due_dates else parse)
            library.texts[WORKSHOP] = WORKSHOP_RULES[objective].text
            self._selected[objective] = library
        return self._selected[objective]

    def running_text(self, name: str) -> str:
        """The text that a rule runs by, which has any term that `as_selected` added."""
        compiled = self._compiled.get(name)
        return (compiled.rule if compiled else self._read(self.texts[name])).text

    def choices(self, positions: list[int]) -> list[Choice]:
        """The rules at those positions."""
        return self.named([self.ids[position] for position in positions])

    def named(self, ids: list[str]) -> list[Choice]:
        """The rules with those ids."""
        new = [name for name in ids if name not in self._compiled]
        self._compiled.update(
            zip(new, compile_rules([self._read(self.texts[n]) for n in new]), strict=True)
        )
        return [(name, self._compiled[name]) for name in ids]


class SelectorPolicy:
    """The network ranks the library. With `top_k` above 1, look-ahead reorders its first few."""

    def __init__(
        self,
        library: Library,
        weights: Weights,
        objective: Objective = MAKESPAN,
        *,
        top_k: int = 1,
        threads: int | None = None,
    ) -> None:
        self.library, self.weights = library.as_selected(objective), weights
        self.objective, self.top_k, self.threads = objective, top_k, threads

    def rank(self, forecast: Simulation, occasion: Occasion) -> Iterator[Choice]:
        """The whole library, best first."""
        for name, _ in self.ranked(forecast, occasion):
            yield from self.library.named([name])

    def ranked(
        self, forecast: Simulation, occasion: Occasion
    ) -> Iterator[tuple[str, Costs | None]]:
        """The rules' ids, best first, with the costs of any look-ahead that finished."""
        needs_workshop = partial(needs_workshop_rule, forecast, self.weights, self.objective)
        is_given = self.top_k == 1 and needs_workshop()
        if is_given:
            yield WORKSHOP, None  # Before the fingerprint, whose probes may then be spared.
        state = fingerprint(forecast, self.objective)
        positions = np.argsort(self.weights.scores(state, occasion), kind="stable").tolist()
        order = [self.library.ids[position] for position in positions]
        order = minding_changeovers(order, self.library.texts, self.weights, state)
        if not is_given and needs_workshop(state):
            order.insert(0, WORKSHOP)
        tried = order[: self.top_k] if self.top_k > 1 else []
        if tried:
            rules = [rule for _, rule in self.library.named(tried)]
            (outcomes,) = roll_out([forecast], rules, threads=self.threads)
            # The network's order settles ties.
            for index in self.objective.ranking(outcomes):
                costs = Costs(*(float(outcomes[index][figure]) for figure in Costs._fields))
                yield tried[index], None if np.isnan(costs.makespan) else costs
        yield from ((name, None) for name in order[len(tried) :])


def play(
    scenario: Scenario,
    policy: Policy,
    budget: float = 0,
    planner: Planner = better_guidance,
    objective: Objective = MAKESPAN,
) -> Schedule:
    """Run a scenario under a policy. The schedule has no lower bound yet.

    Args:
        budget: seconds that each decision may take, in order to search for a better plan.
    """
    simulation, decisions, texts = run_under(scenario, policy, budget, planner, objective)
    return schedule_of(scenario, simulation.operations(scenario), decisions, texts, objective)


def run_under(
    scenario: Scenario,
    policy: Policy,
    budget: float = 0,
    planner: Planner = better_guidance,
    objective: Objective = MAKESPAN,
    clock: Callable[[], float] = time.perf_counter,
) -> tuple[Simulation, list[Decision], dict[str, str]]:
    """The finished run, its decisions as timed by a clock, and the texts of their rules."""
    simulation = Simulation.begin(scenario)
    decisions: list[Decision] = []
    texts: dict[str, str] = {}
    occasion: Occasion = "initial"
    while True:
        began, deadline, reason = clock(), time.perf_counter() + budget, str(occasion)
        simulation.follow(None)
        forecast = simulation.forecast()
        for name, rule in policy.rank(forecast, occasion):
            if budget and reason != "fallback":
                simulation.follow(planner(forecast, rule, deadline, objective))
            ms = round(1000 * (clock() - began), 3)
            searched, now = simulation.is_guided, simulation.now
            decisions.append(Decision(time=now, event=reason, rule=name, ms=ms, searched=searched))
            texts[name] = rule.rule.text
            stop = simulation.advance(rule)
            if stop != "failed":
                break
            began, reason = clock(), "fallback"
        else:
            raise RuleError(
                f"rule {shown(texts[decisions[-1].rule])}: its score is not finite at time "
                f"{simulation.now:g} of {shown(scenario.name)}. Keep it in range with clip."
            )
        if stop == "finished":
            return simulation, decisions, texts
        occasion = stop
