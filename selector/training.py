"""Fitting the network, and stopping when the validation loss stops falling."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from selector.evaluation.scales import usable_scale
from selector.fingerprint import OCCASIONS
from selector.line_rule import with_line_rule
from selector.network import Network, listnet_loss, regret_loss
from selector.samples import Sample
from selector.settings import TrainingSettings
from selector.weights import Weights
from sim.errors import DsevolveError

# A selector that must gain leads the best single rule by so many standard errors in validation,
# on at least so many samples.
LEAD, FEWEST_TO_TELL = 2, 30


class Epoch(NamedTuple):
    """Regret is the chosen rule's cost less the sample's best, over the sample's scale."""

    loss: float
    validation_loss: float
    validation_regret: float


class Trained(NamedTuple):
    """`history` starts with the untrained network, which a head start makes pick `best_rule`."""

    weights: Weights
    best_rule: int
    kept_epoch: int
    history: list[Epoch]


class _Data:
    """Samples as tensors, without those on which every rule failed."""

    def __init__(self, samples: Sequence[Sample], settings: TrainingSettings) -> None:
        samples = [sample for sample in samples if np.nansum(sample.makespans) > 0]
        if not samples:
            raise DsevolveError(
                "no sample has a finished rollout, so there is nothing to learn from."
            )
        costs = np.array([sample.costs for sample in samples])
        best = np.nanmin(costs, axis=1, keepdims=True)
        scales = [s.scale or usable_scale(least) for s, (least,) in zip(samples, best, strict=True)]
        regret = (costs - best) / np.array(scales, np.float32)[:, None]
        self.settings = settings
        # Where rules differ widely much of the difference is luck, so such samples are softened.
        spread = np.nanmedian(regret, axis=1, keepdims=True)
        self.temperatures = torch.tensor(settings.temperature + settings.softening * spread)
        self.targets = torch.tensor(regret) / self.temperatures
        # A rule that fails is charged as much as the worst that does not.
        self.cost = torch.tensor(
            np.where(np.isnan(regret), np.nanmax(regret, axis=1)[:, None], regret)
        )
        self.fingerprints = torch.tensor(np.array([s.fingerprint for s in samples], np.float32))
        self.events = torch.tensor([OCCASIONS.index(sample.event) for sample in samples])
        disrupted = torch.tensor([sample.event in ("order", "breakdown") for sample in samples])
        self.weights = torch.where(disrupted, settings.event_weight, 1.0)

    def loss(self, network: Network, rows: Tensor | slice = slice(None)) -> Tensor:
        scores = network(self.fingerprints[rows], self.events[rows])
        if self.settings.loss == "regret":
            costs = self.cost[rows] / self.temperatures[rows]
            return regret_loss(scores, costs, self.weights[rows])
        return listnet_loss(scores, self.targets[rows], self.weights[rows])

    def regrets(self, network: Network) -> Tensor:
        scores = network(self.fingerprints, self.events)
        return self.cost.gather(1, scores.argmin(dim=1, keepdim=True)).ravel()


@contextmanager
def _one_thread() -> Iterator[None]:
    """The network is so small that threads would mostly wait for each other."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@_one_thread()
def train(
    training: Sequence[Sample],
    validation: Sequence[Sample],
    settings: TrainingSettings,
    *,
    seed: int,
) -> Trained:
    """Train, and keep the epoch with the lowest validation loss.

    The regret of the first choices would be a poor guide: it jumps whenever a choice flips, so its
    lowest is often a lucky early epoch.

    Much of one rollout's cost is luck, and a network that starts from nothing loses to the best
    single rule. So with a head start it begins by always picking that rule, which is epoch 0.
    """
    if settings.must_gain and len(validation) < FEWEST_TO_TELL:
        # No gain could be told from luck, so all samples go to finding the best single rule.
        training, settings = [*training, *validation], settings.model_copy(update={"epochs": 0})
    data, held = _Data(training, settings), _Data(validation, settings)
    best_rule = int(data.cost.mean(dim=0).argmin())
    if settings.trusts_first and not _is_beyond_noise(data.cost[:, 0] - data.cost[:, best_rule]):
        best_rule = 0
    prior = (data.cost / data.temperatures).mean(dim=0)
    prior[best_rule] = prior.min() - 1e-3
    prior *= settings.head_start
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = Network(data.fingerprints, prior, settings)
    shuffler = torch.Generator().manual_seed(seed)
    optimiser = torch.optim.AdamW(
        network.parameters(), lr=settings.learning_rate, weight_decay=settings.weight_decay
    )

    history: list[Epoch] = []
    kept, kept_epoch = network.weights(), 0
    start, regrets = kept, list[Tensor]()
    for epoch in range(settings.epochs + 1):
        order = torch.randperm(len(data.cost), generator=shuffler)
        for rows in torch.split(order, settings.batch_size) if epoch else ():
            optimiser.zero_grad()
            torch.autograd.backward(data.loss(network, rows))
            optimiser.step()
        with torch.no_grad():
            loss = float(held.loss(network))
            regrets.append(held.regrets(network))
            history.append(Epoch(float(data.loss(network)), loss, float(regrets[-1].mean())))
        untrained = kept_epoch == 0 and not settings.head_start
        if untrained or loss < history[kept_epoch].validation_loss:
            kept, kept_epoch = network.weights(), epoch
        if epoch - kept_epoch >= settings.patience:
            break
    if settings.must_gain and not _is_beyond_noise(regrets[0] - regrets[kept_epoch]):
        kept, kept_epoch = start, 0
    if settings.line_rule:
        kept = with_line_rule(kept, data.fingerprints.numpy(), data.cost.numpy())
    return Trained(kept, best_rule, kept_epoch, history)


def _is_beyond_noise(gains: Tensor) -> bool:
    return len(gains) > 1 and bool(gains.mean() > LEAD * gains.std() / len(gains) ** 0.5)
