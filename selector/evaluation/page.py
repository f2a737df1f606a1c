"""The experiments as one HTML page that loads nothing from anywhere."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from selector.evaluation.experiments import Experiment
from selector.evaluation.plots import gain_plot
from selector.evaluation.summary import Line, cells, columns, finding
from sim.plot.pictures import data_url
from sim.plot.templates import render


def report_page(facts: Mapping[str, object], tables: Mapping[Experiment, Sequence[Line]]) -> str:
    """How the run was set up, then each experiment's table and plot."""
    sections = [
        {
            "experiment": experiment,
            "finding": finding(experiment, lines),
            "columns": columns(experiment.objective),
            "rows": [cells(line, experiment.objective) for line in lines],
            "plot": data_url(gain_plot(experiment, lines)),
        }
        for experiment, lines in tables.items()
    ]
    template = Path(__file__).with_suffix(".html")
    return render(template, facts=facts, sections=sections)
