"""An experiment's gains as a picture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from selector.evaluation.experiments import Experiment
from selector.evaluation.summary import Line
from sim.plot.pictures import png

_CLEAR, _UNCLEAR = "#2f6fad", "#9aa5b1"
# In percent. Past this the scale is logarithmic, so that classical rules do not dwarf the rest.
_LINEAR_UP_TO = 1


def gain_plot(experiment: Experiment, lines: Sequence[Line]) -> bytes:
    """Each method's gain with its interval, and beside it the time that a decision takes."""
    figure = Figure(figsize=(10, 1.1 + 0.3 * len(lines)), layout="constrained")
    gains, times = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    _draw_gains(gains, lines)
    gains.set_xlabel("gain of {} over {}, % of the scale".format(*experiment.sides("each method")))
    gains.set_yticks(range(len(lines)), [line.method for line in lines])
    gains.set_ylim(len(lines) - 0.5, -0.5)
    times.barh(range(len(lines)), [line.decision_ms or 0 for line in lines], 0.5, color=_CLEAR)
    times.set_xlabel("decision, ms")
    for axes in (gains, times):
        axes.grid(axis="x", alpha=0.3)
        axes.set_axisbelow(True)
    return png(figure)


def _draw_gains(axes: Axes, lines: Sequence[Line]) -> None:
    ends = np.array([(line.low or 0, line.gain or 0, line.high or 0) for line in lines])
    if np.abs(ends).max() > 5 * _LINEAR_UP_TO:
        axes.set_xscale("symlog", linthresh=_LINEAR_UP_TO, linscale=0.7)
        steps = (0.5, 1, 2, 5, 10, 20, 50, 100)
        ticks = [0, *steps, *(-step for step in steps)]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        low, high = ends.min(), ends.max()
        axes.set_xlim(min(1.2 * low, low - 0.1), max(1.2 * high, high + 0.1))
    axes.axvline(0, color="black", linewidth=0.8)
    for row, (low, gain, high) in enumerate(ends[1:], start=1):
        colour = _UNCLEAR if low <= 0 <= high else _CLEAR
        axes.plot([low, high], [row, row], color=colour, linewidth=2)
        axes.plot(gain, row, "o", color=colour)
