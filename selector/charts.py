"""A picture of training."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from selector.training import Epoch
from sim.formats.pictures import png


def training_curves(history: Sequence[Epoch], kept_epoch: int) -> bytes:
    """Loss and validation regret by epoch, as a PNG file. Epoch 0 is the best single rule."""
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot([epoch.loss for epoch in history], label="training")
    left.plot([epoch.validation_loss for epoch in history], label="validation")
    left.set(title="Loss")
    regrets = [100 * epoch.validation_regret for epoch in history]
    right.plot(regrets, color="C1")
    right.axhline(regrets[0], color="grey", linestyle=":", label="best single rule")
    right.plot(kept_epoch, regrets[kept_epoch], "ko", label="kept")
    right.set(title="Validation regret", ylabel="% above the sample's best rule")
    for axes in (left, right):
        axes.set_xlabel("epoch")
        axes.grid(alpha=0.3)
        axes.legend()
    return png(figure)
