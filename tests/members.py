"""Library members for tests that need no rollouts."""

from evolution.grid import Grid
from evolution.member import Member

UNIT_GRID = Grid(bins=(2, 2, 2), ranges=((0, 1), (0, 1), (0, 1)))


def member(name, fitness=1.0, behaviour=(0.1, 0.1, 0.1), *, text="pt", parents=(), signature=None):
    signature = int.from_bytes(name.encode()[:7]) if signature is None else signature
    lineage = "an idea", "seed", "sprinter", tuple(parents), "offline", 0
    return Member(name, text, *lineage, fitness, *behaviour, signature, (0.5, 0.25))
