"""Running a rival search on the terms of a plan."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from evolution.member import Member
from evolution.rivals import Rival, eoh, gep, hsevo, reevo
from evolution.rivals.arena import Arena
from sim.errors import InputError
from tasks.portable_policy import PortablePolicy
from tasks.proposers import Connection, Usage, make_proposer
from tasks.search_spec import SearchSpec

ASK_A_PROPOSER: dict[Rival, Callable[[Arena], Member]] = {
    "eoh": eoh.search,
    "reevo": reevo.search,
    "hsevo": hsevo.search,
}


class Champion(NamedTuple):
    """What a rival ends with: one rule, or an agent and the rules that it picks among."""

    portable: PortablePolicy
    rules: list[Member]
    proposer: str
    usage: Usage


def run_rival(
    name: Rival, plan: SearchSpec, connection: Connection, on_spend: Callable[[float], None]
) -> Champion:
    """Search with the reference scenarios, proposer and budget that our own search would have."""
    if plan.author and name not in ASK_A_PROPOSER:
        raise InputError(f"{name} uses no language model. Leave out --model.")
    usage = Usage()
    proposer = make_proposer(plan.author, connection, plan.terminals(), usage)
    rng = np.random.default_rng(plan.seed)
    arena = Arena(proposer, plan.evaluator(), plan.terminals(), rng, plan.settings.budget, on_spend)
    if name == "drl-gp":
        from evolution.rivals import drl_gp  # Only this one needs torch.

        agent = drl_gp.search(arena)
        portable = PortablePolicy(name=name, texts=agent.texts, weights=agent.weights())
        return Champion(portable, [arena.members[each] for each in agent.texts], "its own", usage)
    elite = ASK_A_PROPOSER.get(name, partial(gep.search, adaptive=name == "gep-shady"))(arena)
    writer = proposer.name if name in ASK_A_PROPOSER else "its own"
    return Champion(PortablePolicy(name=name, texts={elite.id: elite.text}), [elite], writer, usage)
