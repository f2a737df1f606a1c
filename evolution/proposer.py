"""What the search asks of whatever writes rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from evolution.member import Member
from evolution.personas import Persona

Operator = Literal["seed", "crossover", "refinement", "elitist", "contrastive"]


@dataclass(frozen=True)
class Request:
    """One wanted rule.

    A seed has a `persona` and no parents. Crossover has the anchor and its farthest partner;
    refinement has their child and the better of the two; each mutation has one parent.
    """

    operator: Operator
    seed: int  # For the proposer's own randomness.
    parents: tuple[Member, ...] = ()
    persona: Persona | None = None
    variant: int = 0  # Counts a persona's seeds from 0.


@dataclass(frozen=True)
class Proposal:
    """A rule's text and its idea in one sentence."""

    text: str
    idea: str


class Proposer(Protocol):
    """Writes rules. Its `name` is stored with each of them."""

    @property
    def name(self) -> str:
        """The model, or "offline"."""

    def propose(self, requests: Sequence[Request]) -> list[Proposal | None]:
        """An answer to each request, in order. None where there is none."""
