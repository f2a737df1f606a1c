"""Running any rival search by its name."""

from collections.abc import Callable
from typing import NamedTuple

from evolution.member import Member
from evolution.rivals import Rival, eoh, gep, hsevo, reevo
from evolution.rivals.arena import Arena
from evolution.rivals.portable_policy import PortablePolicy

# These have a proposer write their rules, so they can use a language model. The rest cannot.
ASK_A_PROPOSER: dict[Rival, Callable[[Arena], Member]] = {
    "eoh": eoh.search,
    "reevo": reevo.search,
    "hsevo": hsevo.search,
}
_NO_PROPOSER = "its own"


class Champion(NamedTuple):
    """What a rival ends with: one rule, or an agent and the rules that it picks among."""

    portable: PortablePolicy
    rules: list[Member]
    proposer: str  # Who wrote the rules.


def run_rival(name: Rival, arena: Arena) -> Champion:
    """Search until the arena's budget is spent."""
    if name == "drl-gp":
        from evolution.rivals import drl_gp  # Only this one needs torch.

        agent = drl_gp.search(arena)
        portable = PortablePolicy(name=name, texts=agent.texts, weights=agent.weights())
        return Champion(portable, [arena.members[each] for each in agent.texts], _NO_PROPOSER)
    if name in ASK_A_PROPOSER:
        elite, writer = ASK_A_PROPOSER[name](arena), arena.proposer.name
    else:
        elite, writer = gep.search(arena, adaptive=name == "gep-shady"), _NO_PROPOSER
    return Champion(PortablePolicy(name=name, texts={elite.id: elite.text}), [elite], writer)
