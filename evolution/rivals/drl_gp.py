"""In the style of DRL-GP (Zhao et al. 2025): a PPO agent picks among a few evolved rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import torch
from torch import Tensor, nn

from evolution.member import fittest_first
from evolution.rivals import gep
from evolution.rivals.arena import Arena
from selector.fingerprint import Occasion, feature_names, fingerprint
from selector.policy import Choice, Library
from sim.kernel import Simulation
from sim.model.objective import MAKESPAN, Objective

ACTIONS = 4
# An episode takes a fingerprint at each event, which costs about as much as this many rollouts.
EPISODE_COST = 8
AGENT_SHARE = 0.3
EPISODES_PER_UPDATE, PASSES, CLIP, ENTROPY = 16, 4, 0.2, 0.01


class Step(NamedTuple):
    """A choice, and the reward at the end of its episode."""

    state: Tensor
    action: int
    reward: float


@dataclass
class Agent:
    """A policy whose network gives a logit for each rule, then the state's value."""

    texts: dict[str, str]
    network: nn.Module
    objective: Objective = MAKESPAN

    def __post_init__(self) -> None:
        self.library = Library(self.texts)

    @classmethod
    def with_weights(
        cls, texts: dict[str, str], weights: Sequence[float], objective: Objective = MAKESPAN
    ) -> Self:
        """An agent that was trained before."""
        network = _network(len(texts), objective)
        nn.utils.vector_to_parameters(torch.tensor(weights), network.parameters())
        return cls(texts, network, objective)

    def weights(self) -> list[float]:
        """All of the network's, in a row."""
        return nn.utils.parameters_to_vector(self.network.parameters()).tolist()

    def logits(self, state: Tensor) -> np.ndarray:
        """(rules,) preferences."""
        with torch.no_grad():
            return np.array(self.network(state)[:-1].tolist())

    def rank(self, forecast: Simulation, event: Occasion) -> Iterator[Choice]:
        """The rules, likeliest first."""
        yield from self.library.choices(
            np.argsort(-self.logits(_observe(forecast, self.objective))).tolist()
        )


def _network(actions: int, objective: Objective = MAKESPAN) -> nn.Module:
    return nn.Sequential(
        nn.Linear(len(feature_names(objective)), 64), nn.Tanh(), nn.Linear(64, actions + 1)
    )


def _observe(forecast: Simulation, objective: Objective) -> Tensor:
    return torch.tensor(fingerprint(forecast, objective), dtype=torch.float32)


def search(arena: Arena) -> Agent:
    """Evolve the rules, then train the agent with the rest of the budget."""
    gep.search(arena, adaptive=False, reserve=AGENT_SHARE * arena.budget)
    distinct = {member.signature: member for member in arena.members.values()}
    rules = fittest_first(distinct.values())[:ACTIONS]
    with torch.random.fork_rng():
        torch.manual_seed(int(arena.rng.integers(2**31)))
        texts, objective = {rule.id: rule.text for rule in rules}, arena.evaluator.objective
        agent = Agent(texts, _network(len(rules), objective), objective)
    optimiser = torch.optim.Adam(agent.network.parameters(), lr=3e-3)
    cost = EPISODE_COST / len(arena.evaluator.origins)
    while episodes := min(EPISODES_PER_UPDATE, int(arena.budget / cost)):
        update(agent, optimiser, [step for _ in range(episodes) for step in _episode(arena, agent)])
        arena.spend(episodes * cost)
    return agent


def _episode(arena: Arena, agent: Agent) -> list[Step]:
    """The reward is the gain, in percent of the scale, over the best rule alone."""
    index = arena.rng.integers(len(arena.evaluator.origins), size=1)
    simulation, choices, stop = arena.evaluator.origins[index[0]].copy(), [], ""
    rules = [choice.rule for choice in agent.library.choices(list(range(len(agent.texts))))]
    while stop not in ("finished", "failed"):
        state = _observe(simulation.forecast(), agent.objective)
        action = int(np.argmax(agent.logits(state) + arena.rng.gumbel(size=len(rules))))
        choices.append((state, action))
        stop = simulation.advance(rules[action])
    ratio = agent.objective.cost(simulation.costs) / arena.evaluator.scales[index[0]]
    gain = (
        100 * (arena.evaluator.fitness_on(index, rules[:1])[0] - ratio)
        if stop == "finished"
        else -10.0
    )
    return [Step(state, action, float(gain)) for state, action in choices]


def update(agent: Agent, optimiser: torch.optim.Optimizer, steps: list[Step]) -> None:
    """A few passes of PPO's clipped objective over one batch of steps."""
    states = torch.stack([step.state for step in steps])
    actions = torch.tensor([[step.action] for step in steps])
    rewards = torch.tensor([step.reward for step in steps])
    with torch.no_grad():
        output = agent.network(states)
        before, advantage = (
            output[:, :-1].log_softmax(1).gather(1, actions)[:, 0],
            rewards - output[:, -1],
        )
    for _ in range(PASSES):
        output = agent.network(states)
        chances = output[:, :-1].log_softmax(1)
        ratio = (chances.gather(1, actions)[:, 0] - before).exp()
        gain = torch.minimum(ratio * advantage, ratio.clamp(1 - CLIP, 1 + CLIP) * advantage)
        entropy = -(chances.exp() * chances).sum(1)
        optimiser.zero_grad()
        torch.autograd.backward(
            (0.5 * (output[:, -1] - rewards) ** 2 - gain - ENTROPY * entropy).mean()
        )
        optimiser.step()
