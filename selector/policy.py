"""The online loop: at each event, rank the rules and dispatch by the first."""

import time
from collections.abc import Iterator, Mapping
from typing import Protocol

import numpy as np

from selector.fingerprint import Event, fingerprint
from selector.weights import Weights
from sim.errors import RuleError, shown
from sim.figures import schedule_of
from sim.kernel import Simulation, roll_out
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule, parse
from sim.scenario import Scenario
from sim.schedule import Decision, Schedule

Choice = tuple[str, CompiledRule]


class Policy(Protocol):
    """Chooses rules. It is handed forecasts only, so it cannot see the future."""

    def rank(self, forecast: Simulation, event: Event) -> Iterator[Choice]:
        """Named rules, best first. The later ones take over if the earlier fail."""


class FixedRule:
    """The same rule at every event. Any further ones are there to take over if it fails."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self.choices = list(zip(rules, compile_rules(list(rules.values())), strict=True))

    def rank(self, forecast: Simulation, event: Event) -> Iterator[Choice]:
        """The rules in the order given."""
        yield from self.choices


def steadfast(name: str, text: str) -> FixedRule:
    """One rule, with MWKR behind it so that a comparison always has a makespan."""
    return FixedRule({name: parse(text), "MWKR": parse(CLASSICAL["MWKR"])})


class Library:
    """Rule texts by id, in the order of the selector's scores. Each is compiled on first use."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = dict(texts)
        self._ids = list(texts)
        self._compiled: dict[str, CompiledRule] = {}

    def choices(self, positions: list[int]) -> list[Choice]:
        """The rules at those positions."""
        ids = [self._ids[position] for position in positions]
        new = [name for name in ids if name not in self._compiled]
        self._compiled.update(
            zip(new, compile_rules([parse(self.texts[n]) for n in new]), strict=True)
        )
        return [(name, self._compiled[name]) for name in ids]


class SelectorPolicy:
    """The network ranks the library. With `top_k` above 1, look-ahead reorders its first few."""

    def __init__(
        self, library: Library, weights: Weights, *, top_k: int = 1, threads: int | None = None
    ) -> None:
        self.library, self.weights, self.top_k, self.threads = library, weights, top_k, threads

    def rank(self, forecast: Simulation, event: Event) -> Iterator[Choice]:
        """The whole library, best first."""
        order = np.argsort(
            self.weights.scores(fingerprint(forecast), event), kind="stable"
        ).tolist()
        leaders = self.library.choices(order[: self.top_k])
        if len(leaders) > 1:
            outcomes = roll_out([forecast], [rule for _, rule in leaders], threads=self.threads)
            # A failed rollout's NaN sorts last, and the network's order settles ties.
            leaders = [leaders[i] for i in np.argsort(outcomes["makespan"][0], kind="stable")]
        yield from leaders
        for position in order[self.top_k :]:
            yield from self.library.choices([position])


def play(scenario: Scenario, policy: Policy) -> Schedule:
    """Run a scenario under a policy. The schedule has no lower bound yet."""
    simulation = Simulation.begin(scenario)
    decisions: list[Decision] = []
    texts: dict[str, str] = {}
    event: Event = "initial"
    while True:
        began, reason = time.perf_counter(), str(event)
        for name, rule in policy.rank(simulation.forecast(), event):
            ms = round(1000 * (time.perf_counter() - began), 3)
            decisions.append(Decision(time=simulation.now, event=reason, rule=name, ms=ms))
            texts[name] = rule.rule.text
            stop = simulation.advance(rule)
            if stop != "failed":
                break
            began, reason = time.perf_counter(), "fallback"
        else:
            raise RuleError(
                f"rule {shown(texts[decisions[-1].rule])}: its score is not finite at time "
                f"{simulation.now:g} of {shown(scenario.name)}. Keep it in range with clip."
            )
        if stop == "finished":
            return schedule_of(scenario, simulation.operations(scenario), decisions, texts)
        event = stop
