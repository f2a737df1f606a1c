"""What a search asks of whatever writes rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from evolution.member import Member
from evolution.personas import Persona


@dataclass(frozen=True)
class Request:
    """One wanted rule, or one wanted piece of advice.

    `operator` is the name of a prompt in `llm/prompts`, which says what the parents are to it.
    """

    operator: str
    seed: int  # For the proposer's own randomness.
    parents: tuple[Member, ...] = ()
    persona: Persona | None = None
    variant: int = 0  # Counts, from 0, requests that are otherwise the same.
    hint: str = ""


@dataclass(frozen=True)
class Proposal:
    """A rule's text, and its idea in one sentence. Without one, the search describes the rule."""

    text: str
    idea: str


class Proposer(Protocol):
    """Writes rules."""

    @property
    def name(self) -> str:
        """The model, or "offline". It is stored with each rule."""

    @property
    def exhausted(self) -> bool:
        """It will write no more."""

    def propose(self, requests: Sequence[Request]) -> list[Proposal | None]:
        """A rule for each request, in order. None where there is none."""

    def reflect(self, requests: Sequence[Request]) -> list[str]:
        """Advice in words for each request, in order. It may be empty."""
