"""Gene expression programming, in the style of Nie et al. (2012) and of Shady et al. (2023)."""

import math

from evolution.member import Member
from evolution.rivals.arena import Arena
from evolution.rivals.genes import Chromosome, Genetics, decode

POPULATION, ELITES, TOURNAMENT = 40, 2, 3


def search(arena: Arena, *, adaptive: bool, reserve: float = 0) -> Member:
    """The elite rule.

    Args:
        adaptive: Shady's variant, which draws terminals as often as good rules use them.
        reserve: budget to leave unspent.
    """
    genetics = Genetics(arena.terminals, arena.rng)
    ranked: list[tuple[float, Chromosome]] = []

    def winner() -> Chromosome:
        return ranked[int(arena.rng.integers(len(ranked), size=TOURNAMENT).min())][1]

    while arena.open and (not ranked or arena.budget > reserve):
        children = [
            genetics.child(winner(), winner()) if ranked else genetics.random()
            for _ in range(POPULATION)
        ]
        members = arena.score([decode(child) for child in children], "gep")
        scored = [
            (m.fitness if m else math.inf, c) for m, c in zip(members, children, strict=False)
        ]
        ranked = sorted(ranked[:ELITES] + scored)
        if adaptive:
            genetics.favour([chromosome for _, chromosome in ranked[: POPULATION // 5]])
    return arena.best
