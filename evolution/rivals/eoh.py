"""Evolution of Heuristics (Liu et al. 2024): four prompts in turn, and the best survive each."""

from collections.abc import Sequence

import numpy as np

from evolution.member import Member, fittest_first
from evolution.rivals.arena import Arena

POPULATION = 10
# The paper's e1, e2, m1 and m2, with the number of parents of each.
OPERATORS = {"explore": 2, "extend": 2, "modify": 1, "reweight": 1}


def survivors(members: Sequence[Member]) -> list[Member]:
    """The best, with no fitness value twice."""
    distinct = {member.fitness: member for member in reversed(members)}
    return fittest_first(distinct.values())[:POPULATION]


def search(arena: Arena) -> Member:
    """The elite rule."""
    seeds = [arena.request("seed", persona=arena.neutral, variant=n) for n in range(2 * POPULATION)]
    population = survivors(arena.breed(seeds)) or [arena.best]
    while arena.open:
        for operator, count in OPERATORS.items():
            weights = 1 / (np.arange(len(population)) + 1 + POPULATION)
            draws = arena.rng.choice(
                len(population), (POPULATION, count), p=weights / weights.sum()
            )
            requests = [arena.request(operator, *(population[i] for i in row)) for row in draws]
            population = survivors(population + arena.breed(requests))
    return arena.best
