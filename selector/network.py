"""The event-conditioned network and its losses."""

from typing import Any

import torch
from torch import Tensor, nn

from selector.fingerprint import OCCASIONS
from selector.settings import TrainingSettings
from selector.weights import Weights


class Network(nn.Module):
    """Scores every rule from a fingerprint and an event type. Smaller is better.

    Args:
        fingerprints: (samples, features), to standardise the inputs by.
        prior: (rules,) the scores that the untrained network gives in every state.
    """

    def __init__(self, fingerprints: Tensor, prior: Tensor, settings: TrainingSettings) -> None:
        super().__init__()
        self.feature_mean = fingerprints.mean(dim=0)
        self.feature_scale = fingerprints.std(dim=0, correction=0).clamp(min=0.02)
        self.embedding = nn.Embedding(len(OCCASIONS), settings.embedding)
        self.first = nn.Linear(fingerprints.shape[1] + settings.embedding, settings.hidden)
        self.second = nn.Linear(settings.hidden, settings.hidden)
        self.output = nn.Linear(settings.hidden, len(prior))
        with torch.no_grad():
            self.output.weight.zero_()
            self.output.bias.copy_(prior)

    def forward(self, fingerprints: Tensor, events: Tensor) -> Tensor:
        """(samples, rules) scores, in units of the temperature."""
        features = (fingerprints - self.feature_mean) / self.feature_scale
        hidden = torch.cat([features, self.embedding(events)], dim=1)
        scores: Tensor = self.output(self.second(self.first(hidden).tanh()).tanh())
        return scores

    def weights(self) -> Weights:
        """A copy that NumPy can serve."""
        layers = (self.first, self.second, self.output)
        tensors = [self.feature_mean, self.feature_scale, self.embedding.weight]
        tensors += [tensor for layer in layers for tensor in (layer.weight, layer.bias)]
        arrays: list[Any] = [tensor.detach().numpy().copy() for tensor in tensors]
        return Weights(*arrays)


def listnet_loss(scores: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    """Weighted cross-entropy between the top-one distributions of targets and scores.

    Args:
        scores: (samples, rules) in units of the temperature; smaller is better.
        targets: the same for the labels. NaN masks a rule out of both distributions.
        weights: (samples,)
    """
    failed = targets.isnan()
    wanted = (-targets).masked_fill(failed, -torch.inf).softmax(dim=1)
    predicted = (-scores).masked_fill(failed, -torch.inf).log_softmax(dim=1).masked_fill(failed, 0)
    return -(weights * (wanted * predicted).sum(dim=1)).sum() / weights.sum()


def regret_loss(scores: Tensor, costs: Tensor, weights: Tensor) -> Tensor:
    """The weighted regret of picking rules by the scores' softmax, less that pick's entropy.

    It is least where each score is the rule's mean cost in such states. ListNet instead favours
    rules that are often the luckiest, which are the erratic ones.

    Args:
        costs: (samples, rules) regret in units of the temperature, as the scores are.
    """
    chances = (-scores).log_softmax(dim=1)
    return (weights * (chances.exp() * (costs + chances)).sum(dim=1)).sum() / weights.sum()
