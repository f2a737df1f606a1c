"""Ranking the rules at an occasion: in a fixed order, or by the network."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from selector.fingerprint import Floats, Occasion, fingerprint
from selector.line_rule import LINE_LEAD
from selector.weights import Weights
from sim.kernel import Simulation, roll_out
from sim.model.objective import MAKESPAN, Costs, Objective
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule, parse


class Choice(NamedTuple):
    """A rule by name, and what the forecast costs under it if the policy has tried that."""

    name: str
    rule: CompiledRule
    costs: Costs | None = None


class Policy(Protocol):
    """Chooses rules. It is handed forecasts only, so it cannot see the future."""

    def rank(self, forecast: Simulation, occasion: Occasion) -> Iterator[Choice]:
        """Named rules, best first. The later ones take over if the earlier fail."""


class FixedRule:
    """The same rule at every occasion. Any further ones are there to take over if it fails."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self.choices = list(map(Choice, rules, compile_rules(list(rules.values()))))

    def rank(self, forecast: Simulation, occasion: Occasion) -> Iterator[Choice]:
        """The rules in the order given."""
        yield from self.choices


def with_fallback(name: str, text: str) -> FixedRule:
    """One rule, with MWKR behind it so that a comparison always has a cost."""
    return FixedRule({name: parse(text), "MWKR": parse(CLASSICAL["MWKR"])})


class Library:
    """Rule texts by id, in the order of the selector's scores. Each is compiled on first use.

    Args:
        is_fitted: whether they were fitted to the twin of the plant that they plan.
    """

    def __init__(self, texts: Mapping[str, str], *, is_fitted: bool = False) -> None:
        self.texts, self.is_fitted = dict(texts), is_fitted
        self.ids = list(texts)
        self._compiled: dict[str, CompiledRule] = {}

    def choices(self, positions: list[int]) -> list[Choice]:
        """The rules at those positions."""
        return self.named([self.ids[position] for position in positions])

    def named(self, ids: list[str]) -> list[Choice]:
        """The rules with those ids."""
        new = [name for name in ids if name not in self._compiled]
        self._compiled.update(
            zip(new, compile_rules([parse(self.texts[n]) for n in new]), strict=True)
        )
        return [Choice(name, self._compiled[name]) for name in ids]


class SelectorPolicy:
    """The network ranks the library, as in the paper.

    With `top_k` above 1, its first few are reordered by their costs on the forecast.
    """

    def __init__(
        self,
        library: Library,
        weights: Weights,
        objective: Objective = MAKESPAN,
        *,
        top_k: int = 1,
        threads: int | None = None,
    ) -> None:
        self.library, self.weights = library, weights
        self.objective, self.top_k, self.threads = objective, top_k, threads

    @property
    def keeps_to_one_rule(self) -> bool:
        """Whether its first choice is the same in every state, since switching gained nothing."""
        return self.top_k == 1 and not self.weights.output_weight.any()

    def is_sure(self, forecast: Simulation) -> bool:
        """Whether its first rule is known to suit the shop: one fitted to it, or that for lines."""
        if self.library.is_fitted or not forecast.has_traits:
            return self.library.is_fitted
        scores = np.sort(self.weights.scores(fingerprint(forecast, self.objective), "order"))
        return len(scores) > 1 and bool(scores[1] - scores[0] > LINE_LEAD / 2)

    def rank(self, forecast: Simulation, occasion: Occasion) -> Iterator[Choice]:
        """The whole library, best first."""
        scores: Floats = self.weights.output_bias.astype(float)
        if not self.keeps_to_one_rule:
            scores = self.weights.scores(fingerprint(forecast, self.objective), occasion)
        order = np.argsort(scores, kind="stable").tolist()
        tried = self.library.choices(order[: self.top_k] if self.top_k > 1 else [])
        if tried:
            (outcomes,) = roll_out([forecast], [each.rule for each in tried], threads=self.threads)
            # The network's order settles ties.
            for index in self.objective.ranking(outcomes):
                costs = Costs(*(float(outcomes[index][figure]) for figure in Costs._fields))
                yield tried[index]._replace(costs=None if np.isnan(costs.makespan) else costs)
        for position in order[len(tried) :]:
            yield from self.library.choices([position])
