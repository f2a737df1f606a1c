"""A picture of training."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from selector.training import Epoch
from sim.plot.pictures import png


def training_curves(history: Sequence[Epoch], kept_epoch: int, *, head_start: bool) -> bytes:
    """Loss and validation regret by epoch, as a PNG file."""
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot([epoch.loss for epoch in history], label="training")
    left.plot([epoch.validation_loss for epoch in history], label="validation")
    left.plot(kept_epoch, history[kept_epoch].validation_loss, "ko", label="kept")
    left.set(title="Loss")
    regrets = [100 * epoch.validation_regret for epoch in history]
    right.plot(regrets, color="C1")
    start = "best single rule" if head_start else "untrained network"
    right.axhline(regrets[0], color="grey", linestyle=":", label=start)
    right.plot(kept_epoch, regrets[kept_epoch], "ko", label="kept")
    right.set(title="Validation regret", ylabel="% above the sample's best rule")
    for axes in (left, right):
        axes.set_xlabel("epoch")
        axes.grid(alpha=0.3)
        axes.legend()
    return png(figure)
