"""Pictures of a search, as PNG files."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from evolution.archive import Archive
from sim.plot.pictures import png

_COLOUR = "#2f6fad"


def archive_map(archive: Archive) -> bytes:
    """The best fitness at each imbalance and waiting, over all bins of novelty."""
    elites, bins = archive.elites(), np.array(archive.grid.bins[:2])
    gaps = 100 * (np.array([elite.fitness for elite in elites]) - 1)
    cells = np.minimum((archive.scaled(elites)[:, :2] * bins).astype(int), bins - 1)
    best = np.full(bins, np.nan)
    np.fmin.at(best, tuple(cells.T), gaps)
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    # A few dreadful rules would otherwise leave one colour for all the rest.
    image = axes.imshow(
        best.T,
        origin="lower",
        aspect="auto",
        extent=(*archive.grid.ranges[0], *archive.grid.ranges[1]),
        cmap="viridis_r",
        vmax=np.nanpercentile(best, 75),
    )
    axes.plot(
        elites[0].imbalance,
        elites[0].waiting,
        "*",
        ms=14,
        mfc="white",
        mec="black",
        label="fittest rule",
    )
    axes.set(
        title=f"The archive's {len(elites)} elites", xlabel="load imbalance", ylabel="waiting ratio"
    )
    axes.legend(loc="best")
    figure.colorbar(image, label="best makespan, % above the bound", extend="max")
    return png(figure)


def progress_curves(best: Sequence[float], elites: Sequence[int]) -> bytes:
    """Best fitness and coverage by generation, from the seeds at 0."""
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot([100 * (fitness - 1) for fitness in best], "o-", color=_COLOUR)
    left.set(title="Best fitness", ylabel="makespan, % above the bound")
    right.plot(elites, "o-", color=_COLOUR)
    right.set(title="Coverage", ylabel="elites", ylim=(0, 1.05 * max(elites)))
    for axes in (left, right):
        axes.set_xlabel("generation")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(alpha=0.3)
    return png(figure)
