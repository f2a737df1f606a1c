"""What every rival search is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from numpy.random import Generator

from evolution.briefs import brief_for
from evolution.drafts import Draft, ask, measure
from evolution.evaluator import Evaluator
from evolution.member import Member
from evolution.personas import Persona
from evolution.proposer import Proposer, Request
from sim.errors import DsevolveError

Item = TypeVar("Item")


@dataclass
class Arena:
    """`budget` is in evaluations on all reference scenarios. A useless reply spends one too."""

    proposer: Proposer
    evaluator: Evaluator
    terminals: Sequence[str]
    rng: Generator
    budget: float
    on_spend: Callable[[float], None] = lambda _: None
    members: dict[str, Member] = field(default_factory=dict)

    @property
    def open(self) -> bool:
        """There is budget left."""
        return self.budget >= 1 and not self.proposer.exhausted

    @property
    def neutral(self) -> Persona:
        """The persona that a search starts from."""
        return brief_for(self.evaluator.objective).neutral

    @property
    def best(self) -> Member:
        """The fittest rule so far."""
        if not self.members:
            raise DsevolveError(f"{self.proposer.name} wrote no first rule that runs.")
        return min(self.members.values(), key=lambda member: member.fitness)

    def spend(self, evaluations: float) -> None:
        """Take from the budget."""
        self.budget -= evaluations
        self.on_spend(evaluations)

    def request(
        self,
        operator: str,
        *parents: Member,
        hint: str = "",
        persona: Persona | None = None,
        variant: int = 0,
    ) -> Request:
        """A request with a seed of its own."""
        return Request(operator, int(self.rng.integers(2**31)), parents, persona, variant, hint)

    def breed(self, requests: Sequence[Request]) -> list[Member]:
        """The valid rules that the proposer writes, as far as the budget goes."""
        return [m for m in self._measure(ask(self.proposer, self._afford(requests))) if m]

    def score(self, texts: Sequence[str], operator: str) -> list[Member | None]:
        """Rules that the search wrote itself, as far as the budget goes. None if one fails."""
        return self._measure(
            [Draft(t, "", operator, "", (), operator) for t in self._afford(texts)]
        )

    def reflect(self, requests: Sequence[Request]) -> list[str]:
        """The proposer's advice. None is asked for once the budget is spent."""
        return self.proposer.reflect(requests) if self.open else [""] * len(requests)

    def _afford(self, items: Sequence[Item]) -> Sequence[Item]:
        items = items[: int(self.budget)]
        self.spend(len(items))
        return items

    def _measure(self, drafts: Sequence[Draft]) -> list[Member | None]:
        members = measure(drafts, self.evaluator.evaluate, generation=0, known=self.members)
        self.members.update((member.id, member) for member in members if member)
        return members
