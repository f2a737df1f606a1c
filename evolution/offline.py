"""The default proposer. It varies expression trees, and needs no network or key."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from evolution.briefs import brief_for
from evolution.proposer import Proposal, Request
from evolution.terms import Terms, join, normalised, readable, split, terminals_in
from sim.model.objective import MAKESPAN, Objective
from sim.rules.terminals import TERMINALS

# Past this a term stops being readable.
MOST_TERMINALS_IN_A_TERM = 6


class OfflineProposer:
    """Answers each request from its parents and its seed alone."""

    name = "offline"
    exhausted = False

    def __init__(
        self, terminals: Collection[str] = tuple(TERMINALS), objective: Objective = MAKESPAN
    ) -> None:
        self.terminals, brief = frozenset(terminals), brief_for(objective)
        self.features, self.gates = self.usable(brief.features), self.usable(brief.gates)
        self.most_terms = brief.most_terms

    def usable(self, texts: Iterable[str]) -> list[str]:
        """Those terms or rules that read only the allowed terminals."""
        return [text for text in texts if self.terminals.issuperset(terminals_in(text))]

    def propose(self, requests: Sequence[Request]) -> list[Proposal | None]:
        """An answer to each request."""
        return [_Variation(self, request).answer() for request in requests]

    def reflect(self, requests: Sequence[Request]) -> list[str]:
        """It has no advice to give, and takes none."""
        return [""] * len(requests)


class _Variation:
    """One child in the making. Each change returns a few words on what it did."""

    def __init__(self, proposer: OfflineProposer, request: Request) -> None:
        self.proposer, self.request = proposer, request
        self.rng = np.random.default_rng(request.seed)
        self.parents = [normalised(split(parent.text)) for parent in request.parents]
        self.terms: Terms = dict(self.parents[0]) if self.parents else {}

    def answer(self) -> Proposal:
        request = self.request
        if request.persona:
            ideas = {text: idea for idea, text in request.persona.rules.items()}
            texts = self.proposer.usable(ideas)
            text = texts[request.variant % len(texts)]
            if request.variant < len(texts):
                return Proposal(text, ideas[text])
            self.terms = normalised(split(text))
        operators: dict[str, Callable[[], str]] = {
            "seed": self._loosen,
            "crossover": self._cross,
            "refinement": self._refine,
            "elitist": self._polish,
            "contrastive": self._contrast,
            "explore": lambda: f"{self._cross()}, {self._add(1.0)}, {self._reshape(1.0)}",
            "extend": lambda: f"{self._cross()}, {self._add(0.25)}",
            "modify": lambda: self._reshape(0.4),
            "reweight": lambda: self._jitter(0.3),
            "guided_crossover": lambda: f"{self._cross()}, {self._jitter(0.15)}",
            "guided_mutation": self._polish,
        }
        change = operators[request.operator]()
        heaviest = sorted(normalised(self.terms).items(), key=lambda term: -abs(term[1]))
        kept = {
            body: weight
            for body, weight in heaviest[: self.proposer.most_terms]
            if abs(weight) > 0.01
        }
        return Proposal(join(kept), f"{_gist(kept)}; {change}.")

    def _loosen(self) -> str:
        self._jitter(0.5)
        return self._add(0.4)

    def _cross(self) -> str:
        """Blend the parents, leaning to the fitter."""
        first, second = self.request.parents
        lean = self.rng.uniform(0.5, 0.95)
        self._blend(1 - lean if first.fitness <= second.fitness else lean)
        return "a blend of its parents"

    def _refine(self) -> str:
        """Move towards the better parent if the child lost to it, and further away if it won."""
        child, parent = self.request.parents
        lost = child.fitness > parent.fitness
        self._blend(self.rng.uniform(0.4, 0.9) if lost else -self.rng.uniform(0.1, 0.6))
        self._jitter(0.15)
        return f"moved {'towards' if lost else 'further from'} the better parent"

    def _polish(self) -> str:
        """A small change that leaves the heaviest terms in charge."""
        self._jitter(0.15)
        return self._reshape(0.25)

    def _contrast(self) -> str:
        """Turn one preference round, or bring in a strong new one."""
        if self.terms and self.rng.random() < 0.4:
            body = self._any(list(self.terms))
            self.terms[body] *= -self.rng.uniform(0.1, 1)
            return f"with {readable(body)} reversed"
        self._jitter(0.4)
        return self._reshape(0.8)

    def _reshape(self, strength: float) -> str:
        changes: list[Callable[[float], str]] = [self._add, self._add]
        if len(self.terms) > 1:
            changes += [self._gate, self._swap, self._drop]
        return changes[self.rng.integers(len(changes))](strength)

    def _add(self, strength: float) -> str:
        body = self._any(self.proposer.features)
        if self.rng.random() < 0.4:
            body += f" {self._any(self.proposer.gates)}"
        weight = self.rng.choice([-1, 1]) * strength * self.rng.lognormal(0, 0.5)
        self.terms[body] = self.terms.get(body, 0.0) + weight
        return f"now {'avoiding' if weight > 0 else 'favouring'} a large {readable(body)}"

    def _gate(self, strength: float) -> str:
        body, gate = self._any(list(self.terms)), self._any(self.proposer.gates)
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
        alike = self.proposer.usable(
            n for n, t in TERMINALS.items() if t.unit == TERMINALS[old].unit
        )
        others = [name for name in alike if name != old and TERMINALS[name].level != "shop"]
        if not others:
            return self._add(strength)
        new = self._any(others)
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

    def _jitter(self, spread: float) -> str:
        self.terms = {body: w * self.rng.lognormal(0, spread) for body, w in self.terms.items()}
        return "with new weights"

    def _any(self, choices: Sequence[str]) -> str:
        return choices[int(self.rng.integers(len(choices)))]


def _gist(terms: Terms) -> str:
    """What the three heaviest terms ask for."""
    wishes = [f"{'small' if w > 0 else 'large'} {readable(body)}" for body, w in terms.items()]
    return f"Prefers {', '.join(wishes[:3]).replace(' / typical_pt', '') or 'nothing'}"
