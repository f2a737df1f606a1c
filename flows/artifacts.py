"""What a run leaves for the Prefect UI. Users' text goes in table cells and pictures only."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from prefect.artifacts import create_image_artifact, create_table_artifact

from rules_store.home import Home, Stored
from selector.evaluation.comparison import Standing
from selector.evaluation.experiments import Experiment
from selector.evaluation.summary import Line, cells, columns
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from tasks.proposers import Usage

_PICTURES = {
    "archive": "The best fitness in each part of the behaviour space",
    "evolution": "Best fitness and coverage by generation",
    "training": "Loss and validation regret by epoch",
    "gantt": "Operations by machine",
}


def _publish_picture(key: str, png: bytes) -> None:
    from sim.plot.pictures import data_url

    create_image_artifact(data_url(png), key=key, description=_PICTURES[key])


def publish_charts(charts: Mapping[str, Stored]) -> None:
    """Stored pictures, each under its name."""
    for name, chart in charts.items():
        _publish_picture(name, Home.from_environment().get(chart))


def publish_comparison(metrics: Mapping[str, list[Standing]], objective: Objective) -> None:
    """A release beside the classical rules, on each held-out split."""
    rows = [
        {"split": split} | {k: round(v, 2) if isinstance(v, float) else v for k, v in standing}
        for split, standings in metrics.items()
        for standing in standings
    ]
    about = f"The {objective.title} on held-out scenarios"
    create_table_artifact(rows, key="comparison", description=about)


def publish_experiments(tables: Mapping[Experiment, Sequence[Line]], folder: Path) -> None:
    """A table for each experiment, and where their page is."""
    for experiment, lines in tables.items():
        headers = columns(experiment.objective)
        rows = [
            dict(zip(headers, cells(line, experiment.objective), strict=True)) for line in lines
        ]
        about = f"{experiment.purpose} {experiment.viewpoint}"
        create_table_artifact(rows, key=f"bench-{experiment.name}", description=about)
    create_table_artifact([{"written to": str(folder)}], key="bench-files")


def publish_usage(usage: Usage) -> None:
    """How many of a model's replies were valid, by operator."""
    if usage.replies:
        rows = [{"operator": operator, **dict(tally)} for operator, tally in usage.replies.items()]
        create_table_artifact(rows, key="replies", description=f"{usage.spending.calls} calls")


def publish_verdicts(verdicts: Sequence[Mapping[str, object]]) -> None:
    """What a build or a refresh found, for one objective after another."""
    rows = [
        {"what": name, "value": str(value)}
        for verdict in verdicts
        for name, value in verdict.items()
    ]
    create_table_artifact(
        rows, key="verdict", description="The candidate against the current release"
    )


def publish_schedule(scenario: Scenario, schedule: Schedule, path: Path) -> None:
    """A Gantt chart, and the figures that go with it."""
    from sim.plot.pictures import gantt_picture

    _publish_picture("gantt", gantt_picture(scenario, schedule))
    figures = {
        "objective": schedule.objective,
        "cost": schedule.cost,
        "late jobs": len(schedule.late_jobs or ()),
        "makespan": schedule.makespan,
        "lower bound": schedule.lower_bound,
        "written to": str(path),
    }
    create_table_artifact([figures], key="schedule")
