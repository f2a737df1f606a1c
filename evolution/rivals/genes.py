"""Gene expression programming's chromosomes: a head of any symbols, then a tail of terminals.

A chromosome is read breadth first, so every one is a valid tree whatever is done to it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

Chromosome = tuple[str, ...]
FUNCTIONS = ("+", "-", "*", "/")
HEAD = 12
LENGTH = 2 * HEAD + 1
MUTATION, TRANSPOSITION, RECOMBINATION = 2 / LENGTH, 0.1, 0.3


def expressed(chromosome: Chromosome) -> Chromosome:
    """The leading part that the tree uses."""
    end = 1
    for position, symbol in enumerate(chromosome):
        if position == end:
            break
        end += 2 * (symbol in FUNCTIONS)
    return chromosome[:end]


def decode(chromosome: Chromosome) -> str:
    """The rule's text."""

    def text(position: int) -> str:
        if chromosome[position] not in FUNCTIONS:
            return chromosome[position]
        left = 1 + 2 * sum(symbol in FUNCTIONS for symbol in chromosome[:position])
        return f"({text(left)} {chromosome[position]} {text(left + 1)})"

    return text(0)


@dataclass
class Genetics:
    """The operators. `chances` are the terminals' probabilities of being drawn."""

    terminals: Sequence[str]
    rng: Generator
    chances: np.ndarray | None = None

    def symbol(self, position: int) -> str:
        """A random symbol that may stand at a position."""
        if position < HEAD and self.rng.random() < 0.6:
            return str(self.rng.choice(FUNCTIONS))
        return str(self.rng.choice(self.terminals, p=self.chances))

    def random(self) -> Chromosome:
        """A new chromosome."""
        return tuple(map(self.symbol, range(LENGTH)))

    def favour(self, good: Sequence[Chromosome]) -> None:
        """Move the chances towards the terminals that good rules express."""
        counts = Counter(symbol for chromosome in good for symbol in expressed(chromosome))
        use = np.array([counts[terminal] + 0.2 for terminal in self.terminals])
        before = np.full(len(use), 1 / len(use)) if self.chances is None else self.chances
        self.chances = 0.7 * before + 0.3 * use / use.sum()

    def child(self, first: Chromosome, second: Chromosome) -> Chromosome:
        """Recombine at one and two points, transpose, and mutate."""
        rng = self.rng
        for points in (1, 2):
            if rng.random() < RECOMBINATION:
                start, end, *_ = *sorted(rng.integers(1, LENGTH, points)), LENGTH
                first = first[:start] + second[start:end] + first[end:]
        if rng.random() < TRANSPOSITION:
            first = self._transpose(first, int(rng.integers(LENGTH)), int(rng.integers(1, HEAD)))
        roots = [position for position in range(HEAD) if first[position] in FUNCTIONS]
        if roots and rng.random() < TRANSPOSITION:
            first = self._transpose(first, int(rng.choice(roots)), 0)
        return tuple(self.symbol(i) if rng.random() < MUTATION else s for i, s in enumerate(first))

    def _transpose(self, chromosome: Chromosome, source: int, target: int) -> Chromosome:
        """Copy up to three symbols into the head (IS), or to its root (RIS)."""
        piece = chromosome[source : source + int(self.rng.integers(1, 4))]
        return (chromosome[:target] + piece + chromosome[target:HEAD])[:HEAD] + chromosome[HEAD:]
