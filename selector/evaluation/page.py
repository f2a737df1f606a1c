"""The experiments as one HTML page that loads nothing from anywhere."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template

from selector.evaluation.experiments import Experiment
from selector.evaluation.plots import gain_plot
from selector.evaluation.summary import COLUMNS, Line, cells
from sim.plot.pictures import data_url


def report_page(facts: Mapping[str, object], tables: Mapping[Experiment, Sequence[Line]]) -> str:
    """How the run was set up, then each experiment's table and plot."""
    return Template(Path(__file__).with_suffix(".html").read_text("utf-8")).substitute(
        facts="".join(_tags("dt", [name]) + _tags("dd", [value]) for name, value in facts.items()),
        sections="\n".join(_section(*table) for table in tables.items()),
    )


def _tags(tag: str, texts: Iterable[object]) -> str:
    return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)


def _section(experiment: Experiment, lines: Sequence[Line]) -> str:
    where = f"{lines[0].scenarios} scenarios."
    rows = "\n".join(f"<tr>{_tags('td', cells(line))}</tr>" for line in lines)
    return (
        _tags("h2", [experiment.name.capitalize()])
        + _tags("p", [f"{experiment.purpose} {where} {experiment.viewpoint}"])
        + f'<div class="scrolls"><table><thead><tr>{_tags("th", COLUMNS)}</tr></thead>'
        + f"<tbody>{rows}</tbody></table></div>"
        + f'<img alt="The gains above, plotted" src="{data_url(gain_plot(experiment, lines))}">'
    )
