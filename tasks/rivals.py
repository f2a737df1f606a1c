"""Giving a rival search the same terms as our own."""

from collections.abc import Callable

import numpy as np

from evolution.rivals import Rival
from evolution.rivals.arena import Arena
from evolution.rivals.running import ASK_A_PROPOSER, Champion, run_rival
from sim.errors import InputError
from tasks.proposers import Connection, Usage, make_proposer
from tasks.search_spec import SearchSpec


def rival_search(
    name: Rival, spec: SearchSpec, connection: Connection, on_spend: Callable[[float], None]
) -> tuple[Champion, Usage]:
    """Run a rival with the spec's reference scenarios, proposer and budget.

    Args:
        on_spend: called with the number of evaluations, each time that some are spent.
    """
    if spec.author and name not in ASK_A_PROPOSER:
        raise InputError(f"{name} uses no language model. Leave out --model.")
    usage = Usage()
    proposer = make_proposer(spec.author, connection, spec.terminals(), usage, spec.objective)
    rng = np.random.default_rng(spec.seed)
    arena = Arena(proposer, spec.evaluator(), spec.terminals(), rng, spec.settings.budget, on_spend)
    return run_rival(name, arena), usage
