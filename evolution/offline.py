"""The default proposer. It varies expression trees, and needs no network or key."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from evolution.features import FEATURES, GATES
from evolution.proposer import Proposal, Request
from evolution.terms import Terms, join, normalised, readable, split, terminals_in
from sim.rules.terminals import TERMINALS

# Past these a rule stops being readable, and each term costs time in every rollout.
MOST_TERMS = 14
MOST_TERMINALS_IN_A_TERM = 6


class OfflineProposer:
    """Answers each request from its parents and its seed alone."""

    name = "offline"

    def propose(self, requests: Sequence[Request]) -> list[Proposal | None]:
        """An answer to each request."""
        return [_Variation(request).answer() for request in requests]


class _Variation:
    """One child in the making. Each change returns a few words on what it did."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.rng = np.random.default_rng(request.seed)
        self.parents = [normalised(split(parent.text)) for parent in request.parents]
        self.terms: Terms = dict(self.parents[0]) if self.parents else {}

    def answer(self) -> Proposal:
        request = self.request
        if request.persona:
            rules = list(request.persona.rules.items())
            idea, text = rules[request.variant % len(rules)]
            if request.variant < len(rules):
                return Proposal(text, idea)
            self.terms = normalised(split(text))
            self._jitter(0.5)
            idea = f"{idea.rstrip('.')}, {self._add(0.4)}"
        else:
            operators = {
                "crossover": self._cross,
                "refinement": self._refine,
                "elitist": self._polish,
                "contrastive": self._contrast,
            }
            idea = operators[request.operator]()
        heaviest = sorted(normalised(self.terms).items(), key=lambda term: -abs(term[1]))
        kept = {body: weight for body, weight in heaviest[:MOST_TERMS] if abs(weight) > 0.01}
        return Proposal(join(kept), f"{idea}.")

    def _cross(self) -> str:
        """Blend the parents, leaning to the fitter."""
        first, second = self.request.parents
        lean = self.rng.uniform(0.5, 0.95)
        self._blend(1 - lean if first.fitness <= second.fitness else lean)
        return f"A blend of {first.id} and {second.id}, which behave most differently"

    def _refine(self) -> str:
        """Move towards the better parent if the child lost to it, and further away if it won."""
        child, parent = self.request.parents
        lost = child.fitness > parent.fitness
        self._blend(self.rng.uniform(0.4, 0.9) if lost else -self.rng.uniform(0.1, 0.6))
        self._jitter(0.15)
        return f"{child.id} moved {'towards' if lost else 'further from'} {parent.id}"

    def _polish(self) -> str:
        """A small change that leaves the heaviest terms in charge."""
        self._jitter(0.15)
        return f"{self.request.parents[0].id}, {self._reshape(0.25)}"

    def _contrast(self) -> str:
        """Turn one preference round, or bring in a strong new one."""
        if self.terms and self.rng.random() < 0.4:
            body = self._any(list(self.terms))
            self.terms[body] *= -self.rng.uniform(0.1, 1)
            return f"{self.request.parents[0].id}, with {readable(body)} reversed"
        self._jitter(0.4)
        return f"{self.request.parents[0].id}, {self._reshape(0.8)}"

    def _reshape(self, strength: float) -> str:
        changes: list[Callable[[float], str]] = [self._add, self._add]
        if len(self.terms) > 1:
            changes += [self._gate, self._swap, self._drop]
        return changes[self.rng.integers(len(changes))](strength)

    def _add(self, strength: float) -> str:
        body = self._any(FEATURES)
        if self.rng.random() < 0.4:
            body += f" {self._any(GATES)}"
        weight = self.rng.choice([-1, 1]) * strength * self.rng.lognormal(0, 0.5)
        self.terms[body] = self.terms.get(body, 0.0) + weight
        return f"now {'avoiding' if weight > 0 else 'favouring'} a large {readable(body)}"

    def _gate(self, strength: float) -> str:
        body, gate = self._any(list(self.terms)), self._any(GATES)
        if len(terminals_in(f"{body} {gate}")) > MOST_TERMINALS_IN_A_TERM:
            return self._add(strength)
        self.terms[f"{body} {gate}"] = self.terms[body] * self.rng.uniform(0.7, 1.5)
        self.terms[body] *= self.rng.choice([0.0, 0.5])
        return f"with {readable(body)} scaled by {readable(gate)}"

    def _swap(self, strength: float) -> str:
        body = self._any(list(self.terms))
        names = [name for name in terminals_in(body) if TERMINALS[name].level != "shop"]
        if not names:
            return self._add(strength)
        old = self._any(names)
        alike = [t.name for t in TERMINALS.values() if t.unit == TERMINALS[old].unit]
        new = self._any([n for n in alike if n != old and TERMINALS[n].level != "shop"])
        weight = self.terms.pop(body)
        self.terms[re.sub(rf"\b{old}\b", new, body)] = weight
        return f"with {new} in place of {old}"

    def _drop(self, _strength: float) -> str:
        lightest = sorted(self.terms, key=lambda body: abs(self.terms[body]))
        body = self._any(lightest[: len(lightest) // 2])
        del self.terms[body]
        return f"without {readable(body)}"

    def _blend(self, fraction: float) -> None:
        """Move the weights that fraction of the way to the second parent's."""
        first, second = self.parents
        self.terms = {
            body: (1 - fraction) * first.get(body, 0.0) + fraction * second.get(body, 0.0)
            for body in first | second
        }

    def _jitter(self, spread: float) -> None:
        self.terms = {body: w * self.rng.lognormal(0, spread) for body, w in self.terms.items()}

    def _any(self, choices: Sequence[str]) -> str:
        return choices[int(self.rng.integers(len(choices)))]
