"""Reflective evolution (Ye et al. 2024): hints from pairs, folded into a running reflection."""

from collections.abc import Sequence
from itertools import combinations

from evolution.member import Member, fittest_first
from evolution.rivals.arena import Arena

SEEDS, POPULATION, MUTANTS = 30, 10, 5


def unequal_pairs(arena: Arena, population: Sequence[Member]) -> list[tuple[Member, Member]]:
    """Random pairs of different fitness, the better first. The elite is always in the draw."""
    ranked = fittest_first([*population, arena.best])
    pairs = [(a, b) for a, b in combinations(ranked, 2) if a.fitness < b.fitness]
    return [pairs[i] for i in arena.rng.integers(len(pairs), size=POPULATION)] if pairs else []


def mutants(arena: Arena, advice: str) -> list[Member]:
    """Children of the all-time elite."""
    return arena.breed(
        [arena.request("guided_mutation", arena.best, hint=advice) for _ in range(MUTANTS)]
    )


def search(arena: Arena) -> Member:
    """The elite rule."""
    population = arena.breed(
        [arena.request("seed", persona=arena.neutral, variant=n) for n in range(SEEDS)]
    )
    reflection = ""
    while arena.open:
        pairs = unequal_pairs(arena, population)
        hints = arena.reflect([arena.request("compare", *pair) for pair in pairs])
        population = arena.breed(
            [
                arena.request("guided_crossover", *pair, hint=hint)
                for pair, hint in zip(pairs, hints, strict=True)
            ]
        )
        notes = "\n".join(filter(None, [reflection, *hints]))
        (reflection,) = arena.reflect([arena.request("summarise", hint=notes)])
        population += mutants(arena, reflection)
    return arena.best
