"""What sets each rival's loop apart."""

from itertools import groupby

import numpy as np
import pytest
import torch

from evolution.evaluator import Evaluator
from evolution.member import fittest_first
from evolution.offline import OfflineProposer
from evolution.rivals import drl_gp, eoh, genes, gep, hsevo, reevo
from evolution.rivals.arena import Arena
from selector.deciding import Decider
from selector.fingerprint import feature_names
from selector.playing import play
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from tests.evolution.scenarios import small_scenarios
from tests.members import member


class Recorder(OfflineProposer):
    """Remembers each batch of requests, and gives numbered advice."""

    def __init__(self):
        super().__init__()
        self.requests = []

    def propose(self, requests):
        self.requests += requests
        return super().propose(requests)

    def reflect(self, requests):
        self.requests += requests
        return [f"<{request.operator} {request.seed}>" for request in requests]

    def rounds(self):
        return [(name, list(group)) for name, group in groupby(self.requests, lambda r: r.operator)]


def advice(request):
    return f"<{request.operator} {request.seed}>"


@pytest.fixture(scope="module")
def scenarios():
    return small_scenarios(4)


@pytest.fixture
def arena(scenarios):
    return Arena(Recorder(), Evaluator(scenarios), tuple(TERMINALS), np.random.default_rng(0), 100)


@pytest.mark.parametrize(
    "search", [eoh.search, reevo.search, hsevo.search, lambda a: gep.search(a, adaptive=True)]
)
def test_each_spends_its_budget_exactly_and_returns_the_best_it_saw(arena, search):
    assert search(arena) == fittest_first(arena.members.values())[0]
    assert arena.budget == 0
    assert 50 < len(arena.members) <= 100


def test_eoh_takes_four_operators_in_turn_and_drops_repeated_fitness(arena):
    eoh.search(arena)
    shape = [(name, len(batch), len(batch[0].parents)) for name, batch in arena.proposer.rounds()]
    turn = [("explore", 10, 2), ("extend", 10, 2), ("modify", 10, 1), ("reweight", 10, 1)]
    assert shape == [("seed", 20, 0), *turn, *turn]
    members = [member(f"m{n}", 1 + n // 2) for n in range(30)]
    assert [m.id for m in eoh.survivors(members)] == [f"m{n}" for n in range(0, 20, 2)]


def test_reevo_crosses_each_pair_with_its_own_hint_and_keeps_a_running_reflection(arena):
    reevo.search(arena)
    seeds, pairs, crosses, (fold,), mutants, later, _, (refold,) = (
        b for _, b in arena.proposer.rounds()[:8]
    )
    assert (len(seeds), len(pairs), len(mutants)) == (30, 10, 5)
    assert all(pair.parents[0].fitness < pair.parents[1].fitness for pair in pairs)
    assert [(c.parents, c.hint) for c in crosses] == [(p.parents, advice(p)) for p in pairs]
    assert all(advice(pair) in fold.hint for pair in pairs)
    assert {mutant.hint for mutant in mutants} == {advice(fold)}
    assert advice(fold) in refold.hint
    # The children have replaced the seeds, save for the elite.
    assert len({p.id for pair in later for p in pair.parents if p.operator == "seed"}) <= 1


def test_hsevo_reflects_once_over_all_parents_and_tunes_by_harmony(arena):
    hsevo.search(arena)
    seeds, (rank,), (merge,), crosses, _, _, (remerge,) = (
        b for _, b in arena.proposer.rounds()[:7]
    )
    assert len({seed.persona.name for seed in seeds}) == 10
    assert list(rank.parents) == fittest_first(rank.parents)
    assert {cross.hint for cross in crosses} == {advice(merge)}
    assert any(f"{kind}: {advice(rank)}" in remerge.hint for kind in ("Helped", "Did not help"))
    harmonies = [m for m in arena.members.values() if m.operator == "harmony"][:10]
    assert len(harmonies) == 10
    assert len({parse(harmony.text).program for harmony in harmonies}) == 1


def test_a_chromosome_is_read_breadth_first_and_stays_valid():
    assert genes.decode(("-", "*", "pt", "age", "load", "busy")) == "((age * load) - pt)"
    genetics = genes.Genetics(["pt", "age"], np.random.default_rng(0))
    chromosome = genetics.random()
    for _ in range(300):
        chromosome = genetics.child(chromosome, genetics.random())
        assert len(chromosome) == genes.LENGTH
        assert set(chromosome[genes.HEAD :]) <= {"pt", "age"}
        assert parse(genes.decode(chromosome)).terminals


@pytest.mark.parametrize("adaptive", [False, True])
def test_only_shadys_gep_adapts_its_terminals_and_neither_asks_the_proposer(
    arena, monkeypatch, adaptive
):
    made = []
    monkeypatch.setattr(gep, "Genetics", lambda *a: made.append(genes.Genetics(*a)) or made[0])
    gep.search(arena, adaptive=adaptive)
    assert arena.proposer.requests == []
    if adaptive:
        chances = dict(zip(TERMINALS, made[0].chances, strict=True))
        assert np.mean([chances[t] for t in parse(arena.best.text).terminals]) > 1 / len(TERMINALS)
    else:
        assert made[0].chances is None


def test_drl_gp_ends_with_an_agent_over_a_few_evolved_rules(arena, scenarios):
    agent = drl_gp.search(arena)
    assert {d.rule for d in play(scenarios[0], Decider(agent, agent.objective)).decisions} <= set(
        agent.texts
    )
    assert 0 <= arena.budget < 2
    again = drl_gp.Agent.with_weights(agent.texts, agent.weights())
    state = torch.rand(len(feature_names(agent.objective)))
    assert (len(agent.texts), list(again.logits(state))) == (4, list(agent.logits(state)))


def test_ppo_learns_which_action_each_state_rewards():
    torch.manual_seed(0)
    agent = drl_gp.Agent({"a": "pt", "b": "finish"}, torch.nn.Linear(2, 3))
    optimiser, states = torch.optim.Adam(agent.network.parameters(), lr=0.05), torch.eye(2)
    steps = [drl_gp.Step(states[s], a, float(s != a)) for s in (0, 1) for a in (0, 1)]
    for _ in range(15):
        drl_gp.update(agent, optimiser, steps)
    assert [agent.logits(state).argmax() for state in states] == [1, 0]
