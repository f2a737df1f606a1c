"""Who is asked to breed with whom: the seeding and the four operators of the DSevolve paper."""

from collections.abc import Sequence

from numpy.random import Generator

from evolution.archive import Archive
from evolution.member import Member
from evolution.personas import Persona
from evolution.proposer import Request


def _seed(rng: Generator) -> int:
    return int(rng.integers(2**31))


def favouring_first(size: int, count: int, rng: Generator) -> list[int]:
    """Positions in a ranking. Half of the draws fall in its first quarter."""
    return [int(size * draw**2) for draw in rng.random(count)]


def persona_seeds(personas: Sequence[Persona], count: int, rng: Generator) -> list[Request]:
    """First rules, from each persona in turn."""
    return [
        Request("seed", _seed(rng), persona=personas[n % len(personas)], variant=n // len(personas))
        for n in range(count)
    ]


def complementary_crossover(archive: Archive, count: int, rng: Generator) -> list[Request]:
    """Pair a good rule with the one whose behaviour is farthest from it."""
    elites = archive.elites()
    anchors = favouring_first(len(elites), count, rng)
    return [
        Request("crossover", _seed(rng), (elites[anchor], elites[partner]))
        for anchor, partner in zip(anchors, archive.partners(anchors, rng), strict=True)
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
    return [Request("elitist", _seed(rng), (best,), variant=n) for n in range(count)]


def contrastive_mutation(archive: Archive, count: int, rng: Generator) -> list[Request]:
    """Push rules from crowded regions the other way."""
    elites = archive.most_crowded()
    return [
        Request("contrastive", _seed(rng), (elites[position],))
        for position in favouring_first(len(elites), count, rng)
    ]
