import io
import math

import numpy as np
import pytest
import torch

from selector.network import Network, listnet_loss, regret_loss
from selector.samples import Sample
from selector.settings import TrainingSettings
from selector.training import train
from selector.weights import Weights


def samples(count, seed, makespans):
    rng = np.random.default_rng(seed)
    states = [(rng.random(22), ("order", "breakdown")[i % 2]) for i in range(count)]
    return [
        Sample(f"s{i}", event, 0, x, *[np.array(makespans(x, event, rng), np.float32)] * 2)
        for i, (x, event) in enumerate(states)
    ]


def picks(weights, data):
    return [int(weights.scores(sample.fingerprint, sample.event).argmin()) for sample in data]


def test_the_loss_is_weighted_and_masks_failed_rules():
    scores = torch.tensor([[0.0, math.log(3), -99.0], [0.0, 0.0, 0.0]], requires_grad=True)
    targets = torch.tensor([[0.0, 0.0, math.nan], [0.0, 1.0, 2.0]])
    loss = listnet_loss(scores, targets, torch.tensor([2.0, 1.0]))
    first = -(math.log(3 / 4) + math.log(1 / 4)) / 2
    assert loss.item() == pytest.approx((2 * first + math.log(3)) / 3)
    loss.backward()
    assert scores.grad.isfinite().all()
    assert scores.grad[0, 2] == 0


def test_the_regret_loss_is_the_expected_cost_less_the_entropy():
    scores, costs = torch.tensor([[0.0, math.log(3)]]), torch.tensor([[4.0, 8.0]])
    entropy = -(3 * math.log(3 / 4) + math.log(1 / 4)) / 4
    assert regret_loss(scores, costs, torch.ones(1)).item() == pytest.approx(3 + 2 - entropy)


def test_numpy_serves_what_torch_trained():
    torch.manual_seed(0)
    inputs = torch.rand(8, 22)
    network = Network(inputs, torch.rand(5), TrainingSettings())
    torch.nn.init.normal_(network.output.weight)
    served = Weights.from_bytes(network.weights().to_bytes()).scores(inputs[0].numpy(), "order")
    assert served == pytest.approx(network(inputs[:1], torch.tensor([2]))[0].tolist(), abs=1e-4)


def test_pickled_weights_are_refused():
    buffer = io.BytesIO()
    np.savez(buffer, feature_mean=np.array([{}]))
    with pytest.raises(ValueError, match="allow_pickle"):
        Weights.from_bytes(buffer.getvalue())


@pytest.mark.parametrize(
    "settings",
    [TrainingSettings(), TrainingSettings(loss="listnet", temperature=0.02, softening=0)],
)
def test_the_network_learns_what_the_state_and_the_event_decide(settings):
    def makespans(x, event, rng):
        best = 2 if event == "breakdown" else int(x[3] > 0.5)
        return [*(100 if rule == best else 110 for rule in range(3)), math.nan]

    trained = train(samples(400, 0, makespans), samples(100, 1, makespans), settings, seed=0)
    fresh = samples(200, 2, makespans)
    right = np.equal(picks(trained.weights, fresh), [np.nanargmin(s.makespans) for s in fresh])
    assert right.mean() > 0.95
    assert trained.best_rule == 2
    losses = [epoch.validation_loss for epoch in trained.history]
    assert losses[trained.kept_epoch] == min(losses)


def test_on_pure_luck_it_keeps_to_the_best_single_rule():
    def makespans(x, event, rng):
        return rng.normal([102, 100, 102, 102], 3)

    trained = train(
        samples(300, 0, makespans), samples(200, 1, makespans), TrainingSettings(), seed=0
    )
    assert picks(trained.weights, samples(100, 2, makespans)).count(1) > 90
    assert len(trained.history) < TrainingSettings().epochs
