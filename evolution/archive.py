"""The MAP-Elites archive (Mouret and Clune 2015): the fittest rule in each cell."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from numpy.random import Generator
from ribs.archives import GridArchive

from evolution.behaviour import Floats, crowding, farthest
from evolution.grid import Grid
from evolution.member import FITTING, Member, fittest_first
from evolution.terms import term_count

# The operator of rules that were tuned for a niche, and the most of a library that they may fill.
SPECIALISING, SPECIALIST_ONE_IN = "specialising", 3
# Nor may long rules fill more than this of it, while there are short ones.
LONG_ONE_IN = 4


class Archive:
    """Every distinct rule measured so far, and which of them hold cells.

    It follows from the grid and the members alone, so a stored search resumes exactly.
    """

    def __init__(self, grid: Grid, members: Sequence[Member] = ()) -> None:
        self.grid = grid
        self.members: dict[str, Member] = {}
        self._signatures: set[int] = set()
        self._cells = GridArchive(solution_dim=1, dims=grid.bins, ranges=grid.ranges)
        self.add(members)

    def add(self, members: Sequence[Member]) -> list[Member]:
        """Offer members their cells. Returns those that dispatch as no earlier rule does."""
        first, new = len(self.members), []
        for member in members:
            if member.signature not in self._signatures and member.id not in self.members:
                self._signatures.add(member.signature)
                self.members[member.id] = member
                new.append(member)
        if new:
            self._cells.add(
                np.arange(first, len(self.members))[:, None],
                [-member.fitness for member in new],
                [member.behaviour for member in new],
            )
        return new

    def elites(self) -> list[Member]:
        """The holders of cells, fittest first."""
        members = list(self.members.values())
        positions = sorted(map(int, np.ravel(self._cells.data("solution"))))
        return fittest_first(members[position] for position in positions)

    def scaled(self, members: Sequence[Member]) -> Floats:
        """(members, 3) descriptors, each scaled to [0, 1] by the grid's range."""
        low, high = np.transpose(self.grid.ranges)
        scaled: Floats = np.clip(
            (np.array([m.behaviour for m in members]) - low) / (high - low), 0, 1
        )
        return scaled

    def partners(self, anchors: Sequence[int], rng: Generator) -> list[int]:
        """For each position in `elites`, that of the elite which behaves least like it."""
        behaviours = self.scaled(self.elites())
        return [farthest(behaviours, anchor) for anchor in anchors]

    def most_crowded(self) -> list[Member]:
        """The elites, from the most crowded region to the least."""
        elites = self.elites()
        return [elites[i] for i in np.argsort(crowding(self.scaled(elites)), kind="stable")]

    def specialists(self, count: int) -> list[Member]:
        """Some rules that were tuned for a niche: the seeds among them, and then the latest."""
        latest = [m for m in reversed(self.members.values()) if m.operator == SPECIALISING]
        return sorted(latest, key=lambda member: member.generation > 0)[:count]

    def library(self, size: int, short_rule: float = math.inf) -> list[Member]:
        """The specialists and the fittest elites, made up to size with the fittest others.

        Args:
            short_rule: a rule with more terms than this is long.
        """
        elites, kept = self.elites(), self.specialists(size // SPECIALIST_ONE_IN)
        preferred = elites[:1] + kept + elites + fittest_first(self.members.values())
        distinct = list({member.id: member for member in preferred}.values())
        long = [member.id for member in distinct if term_count(member.text) > short_rule]
        too_many = set(long[max(1, size // LONG_ONE_IN) :])
        return fittest_first(sorted(distinct, key=lambda member: member.id in too_many)[:size])

    def fitted_and_fittest(self, size: int) -> list[Member]:
        """A plant's library. Its fitted rules come first, since fitness is over far fewer runs."""
        fitted = [member for member in self.members.values() if member.operator == FITTING]
        preferred = fitted + fittest_first(self.members.values())
        return list({member.id: member for member in preferred}.values())[:size]

    def renewed(
        self, previous: Collection[str], size: int, most_new: int, short_rule: float = math.inf
    ) -> list[Member]:
        """The library with only its fittest few newcomers, made up with the previous one."""
        ideal = self.library(size, short_rule)
        newcomers = [member for member in ideal if member.id not in previous][:most_new]
        staying = {member.id for member in ideal}
        old = sorted(
            (self.members[name] for name in previous),
            key=lambda m: (m.id not in staying, m.fitness),
        )
        return fittest_first(old[: size - len(newcomers)] + newcomers)

    def besides(self, library: Sequence[Member]) -> list[Member]:
        """What else a release keeps, oldest first: the other elites, and everyone's ancestors."""
        inside = {member.id for member in library}
        wanted, unseen = set(), [member.id for member in (*library, *self.elites())]
        while unseen:
            if (name := unseen.pop()) not in wanted:
                wanted.add(name)
                unseen += self.members[name].parents
        return [m for m in self.members.values() if m.id in wanted and m.id not in inside]


class FitnessArchive(Archive):
    """The ablation without a behaviour space: the fittest rules, and parents chosen by rank."""

    def __init__(self, grid: Grid, members: Sequence[Member], *, size: int) -> None:
        super().__init__(grid, members)
        self.size = size

    def elites(self) -> list[Member]:
        """The fittest rules, however alike."""
        return fittest_first(self.members.values())[: self.size]

    def partners(self, anchors: Sequence[int], rng: Generator) -> list[int]:
        """Any elite."""
        return [int(i) for i in rng.integers(len(self.elites()), size=len(anchors))]

    def most_crowded(self) -> list[Member]:
        """The elites by fitness."""
        return self.elites()
