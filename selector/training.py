"""Fitting the network, and stopping when validation regret stops falling."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from selector.fingerprint import EVENTS
from selector.network import Network, listnet_loss
from selector.samples import Sample
from selector.settings import TrainingSettings
from selector.weights import Weights
from sim.errors import DsevolveError


class Epoch(NamedTuple):
    """Regret is the chosen rule's makespan over the sample's best, less 1."""

    loss: float
    validation_regret: float


class Trained(NamedTuple):
    """`history` starts with the untrained network, which always picks `best_rule`."""

    weights: Weights
    best_rule: int
    kept_epoch: int
    history: list[Epoch]


class _Data:
    """Samples as tensors, without those on which every rule failed."""

    def __init__(self, samples: Sequence[Sample], event_weight: float) -> None:
        samples = [sample for sample in samples if np.nansum(sample.makespans) > 0]
        if not samples:
            raise DsevolveError(
                "no sample has a finished rollout, so there is nothing to learn from."
            )
        makespans = np.array([sample.makespans for sample in samples])
        best = np.nanmin(makespans, axis=1, keepdims=True)
        regret = (makespans - best) / np.where(best > 0, best, 1)
        self.regret = torch.tensor(regret)
        # A rule that fails is charged as much as the worst that does not.
        self.cost = torch.tensor(
            np.where(np.isnan(regret), np.nanmax(regret, axis=1)[:, None], regret)
        )
        self.fingerprints = torch.tensor(np.array([s.fingerprint for s in samples], np.float32))
        self.events = torch.tensor([EVENTS.index(sample.event) for sample in samples])
        disrupted = torch.tensor([sample.event in ("order", "breakdown") for sample in samples])
        self.weights = torch.where(disrupted, event_weight, 1.0)
        self.scenarios = torch.tensor(
            np.unique([s.scenario for s in samples], return_inverse=True)[1]
        )

    def regret_by_scenario(self, scores: Tensor) -> Tensor:
        chosen = self.cost.gather(1, scores.argmin(dim=1, keepdim=True))[:, 0]
        return self.scenarios.bincount(chosen) / self.scenarios.bincount()


def train(
    training: Sequence[Sample],
    validation: Sequence[Sample],
    settings: TrainingSettings,
    *,
    seed: int,
) -> Trained:
    """Train from the best single rule, and leave it only for a gain beyond noise.

    Much of one rollout's makespan is luck, so the epoch with the lowest validation regret may
    owe it to luck as well. It is kept only if it beats the start by two standard errors, taken
    over scenarios since the samples of one share a future.
    """
    data, held = _Data(training, settings.event_weight), _Data(validation, settings.event_weight)
    prior = data.cost.mean(dim=0) / settings.temperature
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = Network(data.fingerprints, prior, settings)
    shuffler = torch.Generator().manual_seed(seed)
    optimiser = torch.optim.AdamW(
        network.parameters(), lr=settings.learning_rate, weight_decay=settings.weight_decay
    )

    def loss_on(rows: Tensor) -> Tensor:
        scores = network(data.fingerprints[rows], data.events[rows])
        return listnet_loss(scores, data.regret[rows] / settings.temperature, data.weights[rows])

    history: list[Epoch] = []
    kept, kept_epoch, lowest_epoch = network.weights(), 0, 0
    start = held.regret_by_scenario(prior.expand(len(held.cost), -1))
    for epoch in range(settings.epochs + 1):
        order = torch.randperm(len(data.cost), generator=shuffler)
        for rows in torch.split(order, settings.batch_size) if epoch else ():
            optimiser.zero_grad()
            torch.autograd.backward(loss_on(rows))
            optimiser.step()
        with torch.no_grad():
            regret = held.regret_by_scenario(network(held.fingerprints, held.events))
            history.append(Epoch(float(loss_on(order)), float(regret.mean())))
        if history[-1].validation_regret < history[lowest_epoch].validation_regret:
            lowest_epoch = epoch
        if history[-1].validation_regret < history[kept_epoch].validation_regret and _beyond_noise(
            start - regret
        ):
            kept, kept_epoch = network.weights(), epoch
        if epoch - lowest_epoch >= settings.patience:
            break
    return Trained(kept, int(prior.argmin()), kept_epoch, history)


def _beyond_noise(gains: Tensor) -> bool:
    return len(gains) > 1 and bool(gains.mean() > 2 * gains.std() / len(gains) ** 0.5)
