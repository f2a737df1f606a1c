"""Who is asked to breed with whom: the seeding and the four operators of the DSevolve paper."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from evolution.archive import Archive
from evolution.behaviour import crowding, farthest
from evolution.member import Member
from evolution.personas import PERSONAS
from evolution.proposer import Request


def _seed(rng: Generator) -> int:
    return int(rng.integers(2**31))


def favouring_first(size: int, count: int, rng: Generator) -> list[int]:
    """Positions in a ranking. Half of the draws fall in its first quarter."""
    return [int(size * draw**2) for draw in rng.random(count)]


def persona_seeds(per_persona: int, rng: Generator) -> list[Request]:
    """Several first rules from each persona."""
    return [
        Request("seed", _seed(rng), persona=persona, variant=variant)
        for variant in range(per_persona)
        for persona in PERSONAS
    ]


def complementary_crossover(archive: Archive, count: int, rng: Generator) -> list[Request]:
    """Pair a good rule with the one whose behaviour is farthest from it."""
    elites = archive.elites()
    behaviours = archive.scaled(elites)
    return [
        Request("crossover", _seed(rng), (elites[anchor], elites[farthest(behaviours, anchor)]))
        for anchor in favouring_first(len(elites), count, rng)
    ]


def self_refinement(archive: Archive, children: Sequence[Member], rng: Generator) -> list[Request]:
    """Set each child of a crossover against its better parent."""
    return [
        Request(
            "refinement",
            _seed(rng),
            (child, min((archive.members[p] for p in child.parents), key=lambda m: m.fitness)),
        )
        for child in children
    ]


def elitist_mutation(archive: Archive, count: int, rng: Generator) -> list[Request]:
    """Vary the best rule."""
    best = archive.elites()[0]
    return [Request("elitist", _seed(rng), (best,)) for _ in range(count)]


def contrastive_mutation(archive: Archive, count: int, rng: Generator) -> list[Request]:
    """Push rules from crowded regions the other way."""
    elites = archive.elites()
    crowded = np.argsort(crowding(archive.scaled(elites)), kind="stable")
    return [
        Request("contrastive", _seed(rng), (elites[crowded[position]],))
        for position in favouring_first(len(elites), count, rng)
    ]
