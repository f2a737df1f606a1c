"""HSEvo (Dat et al. 2025): one reflection over all parents, then harmony search on constants."""

import numpy as np

from evolution.member import Member, fittest_first
from evolution.rivals.arena import Arena
from evolution.rivals.reevo import SEEDS, mutants, unequal_pairs
from sim.rules.language import parse, with_constants

ROLES = (
    "scheduling researcher",
    "plant foreman",
    "mathematician",
    "physicist",
    "economist",
    "air traffic controller",
    "chess player",
    "statistician",
    "logistics planner",
    "inventor",
)
MEMORY, ITERATIONS = 5, 5
RECALL, ADJUST, BANDWIDTH = 0.7, 0.5, 0.2
_EXPERIENCE_KEPT = 3


def harmony_search(arena: Arena, member: Member) -> list[Member]:
    """Try constants between zero and twice the rule's own. Returns what is left in memory."""
    rule, rng = parse(member.text), arena.rng
    width = 2 * np.array(rule.constants)
    memory: list[tuple[Member, np.ndarray]] = []
    for turn in range(MEMORY + ITERATIONS if len(width) else 0):
        point = rng.random(len(width))
        if turn >= MEMORY and memory:
            rows = rng.integers(len(memory), size=len(width))
            recalled = np.array([memory[row][1][column] for column, row in enumerate(rows)])
            recalled += (rng.random(len(width)) < ADJUST) * rng.uniform(
                -BANDWIDTH, BANDWIDTH, len(width)
            )
            point = np.where(rng.random(len(width)) < RECALL, recalled.clip(0, 1), point)
        tried = arena.score([with_constants(rule, (point * width).tolist())], "harmony")
        memory += [(found, point) for found in tried if found]
        memory = sorted(memory, key=lambda entry: entry[0].fitness)[:MEMORY]
    return [found for found, _ in memory]


def search(arena: Arena) -> Member:
    """The elite rule."""
    roles = [
        arena.neutral._replace(name=role, philosophy=f"Bring a {role}'s habits of thought.")
        for role in ROLES
    ]
    population = arena.breed(
        [arena.request("seed", persona=roles[n % len(roles)], variant=n) for n in range(SEEDS)]
    )
    experience: dict[str, list[str]] = {"Helped": [], "Did not help": []}
    tuned: set[str] = set()
    while arena.open:
        elite, pairs = arena.best, unequal_pairs(arena, population)
        parents = fittest_first({parent.id: parent for pair in pairs for parent in pair}.values())
        (flash,) = arena.reflect([arena.request("rank", *parents)])
        notes = [
            f"{kind}: {note}"
            for kind, past in experience.items()
            for note in past[-_EXPERIENCE_KEPT:]
        ]
        (advice,) = arena.reflect([arena.request("summarise", hint="\n".join([flash, *notes]))])
        population = arena.breed(
            [arena.request("guided_crossover", *pair, hint=advice) for pair in pairs]
        )
        population += mutants(arena, advice)
        experience["Did not help" if arena.best == elite else "Helped"].append(flash)
        for member in fittest_first(m for m in population if m.id not in tuned)[:1]:
            tuned.add(member.id)
            population += harmony_search(arena, member)[:1]
    return arena.best
