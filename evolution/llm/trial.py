"""A few calls to a model, to see what a whole search with it would take."""

import secrets
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evolution.briefs import brief_for
from evolution.llm.calls import Reply
from evolution.llm.writer import POOR_VALID_SHARE, ModelProposer
from evolution.member import Member
from evolution.personas import PERSONAS
from evolution.proposer import Request
from evolution.settings import EvolutionSettings


def calls_in_search(settings: EvolutionSettings, *, seeds_only: bool = False) -> int:
    """The most rules that a search asks its proposer for, repairs aside."""
    seeds = len(PERSONAS) * settings.seeds_per_persona
    return seeds if seeds_only else seeds + calls_in_generations(settings, settings.generations)


def calls_in_generations(settings: EvolutionSettings, generations: int) -> int:
    """The same for some generations alone. The first has no children of a crossover to refine."""
    return max(0, 4 * generations - 1) * settings.children_per_operator


class Estimate(NamedTuple):
    """The model's part of a search, repairs included. `cost` is None without a known price."""

    calls: int
    seconds: float
    cost: float | None


@dataclass(frozen=True)
class Trial:
    """What a few calls showed.

    Attributes:
        outcomes: how many of the replies were valid, invalid, empty, cut or refused.
        pace: seconds from one reply to the next, with calls side by side as in a search.
    """

    replies: Sequence[Reply]
    outcomes: Counter[str]
    pace: float

    @property
    def valid_share(self) -> float:
        """The share of replies that held a valid rule without repair."""
        return self.outcomes["valid"] / len(self.replies)

    @property
    def usable(self) -> bool:
        """Enough replies were valid for a search to be worth its calls."""
        return self.valid_share >= POOR_VALID_SHARE

    @property
    def cost(self) -> float | None:
        """Of all the calls, in dollars. None if the price is not known."""
        return sum(reply.cost or 0.0 for reply in self.replies) or None

    def estimate(self, rules: int) -> Estimate:
        """What it would take to ask for so many rules. Each unusable reply gets one repair."""
        repaired = 1 - self.valid_share - self.outcomes["refused"] / len(self.replies)
        calls = round(rules * (1 + repaired))
        return Estimate(
            calls, calls * self.pace, self.cost and calls * self.cost / len(self.replies)
        )


def try_model(
    writer: ModelProposer,
    library: Sequence[Member],
    calls: int,
    clock: Callable[[], float] = time.monotonic,
) -> Trial:
    """Ask for one first rule, and then for children of a library's rules, as a search does.

    The first call goes alone. It shows a bad key or name at the price of one call, and it lets a
    local server load its model and read the system prompt, which would spoil the timing.
    """
    # Never the same prompts twice, since a stored reply says nothing of the server today.
    rng = np.random.default_rng(secrets.randbits(64))
    personas = brief_for(writer.objective).personas
    first = Request("seed", int(rng.integers(2**62)), persona=personas[0])
    operators = ("crossover", 2), ("elitist", 1), ("contrastive", 1), ("refinement", 2)
    others = []
    for number in range(calls - 1):
        operator, count = operators[number % len(operators)]
        parents = tuple(library[index] for index in rng.choice(len(library), count, replace=False))
        others.append(Request(operator, int(rng.integers(2**62)), parents))
    replies = writer.first_replies([first], "First call")
    began = clock()
    timed = writer.first_replies(others, "Timed calls")
    pace = (clock() - began) / len(timed) if timed else replies[0].seconds
    replies += timed
    return Trial(replies, Counter(map(writer.outcome, replies)), pace)
