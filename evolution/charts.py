"""Pictures of a search, as PNG files."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from evolution.archive import Archive
from evolution.briefs import brief_for
from sim.model.objective import Objective
from sim.plot.pictures import png

_COLOUR = "#2f6fad"


def archive_map(archive: Archive, objective: Objective) -> bytes:
    """The best fitness at each value of the first two descriptors, over all bins of novelty."""
    elites, bins = archive.elites(), np.array(archive.grid.bins[:2])
    brief = brief_for(objective)
    gaps = np.array([brief.percent(elite.fitness) for elite in elites])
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
        *elites[0].behaviour[:2],
        "*",
        ms=14,
        mfc="white",
        mec="black",
        label="fittest rule",
    )
    axes.set(
        title=f"The archive's {len(elites)} elites",
        xlabel=brief.descriptor_title,
        ylabel="waiting ratio",
    )
    axes.legend(loc="best")
    figure.colorbar(image, label=f"best {objective.title}, % {brief.fitness_title}", extend="max")
    return png(figure)


def progress_curves(best: Sequence[float], elites: Sequence[int], objective: Objective) -> bytes:
    """Best fitness and coverage by generation, from the seeds at 0."""
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    brief = brief_for(objective)
    left.plot([brief.percent(fitness) for fitness in best], "o-", color=_COLOUR)
    left.set(title="Best fitness", ylabel=f"{objective.title},\n% {brief.fitness_title}")
    right.plot(elites, "o-", color=_COLOUR)
    right.set(title="Coverage", ylabel="elites", ylim=(0, 1.05 * max(elites)))
    for axes in (left, right):
        axes.set_xlabel("generation")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(alpha=0.3)
    return png(figure)
