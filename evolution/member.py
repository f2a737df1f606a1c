"""A rule with what the search knows about it."""

from collections.abc import Iterable
from dataclasses import dataclass

# The operator of rules that were fitted to a plant's twin.
FITTING = "fitting"


@dataclass(frozen=True)
class Member:
    """Lineage, behaviour and fitness: the mean of cost over scale, so smaller is better."""

    id: str
    text: str
    idea: str
    operator: str
    persona: str
    parents: tuple[str, ...]
    model: str
    generation: int
    fitness: float
    imbalance: float
    waiting: float
    novelty: float
    signature: int  # Equal for rules that dispatch every reference scenario identically.
    trace: tuple[float, ...]  # The first two descriptors on single scenarios, for novelty.
    spread: float | None = None  # For a sum over jobs, the first descriptor in place of imbalance.

    @property
    def behaviour(self) -> tuple[float, float, float]:
        """The three descriptors."""
        first = self.imbalance if self.spread is None else self.spread
        return first, self.waiting, self.novelty


def fittest_first(members: Iterable[Member]) -> list[Member]:
    """Members in order of fitness, the earlier first among equals."""
    return sorted(members, key=lambda member: member.fitness)
