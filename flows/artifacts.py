"""What a run leaves for the Prefect UI to show."""

from base64 import b64encode
from collections.abc import Mapping

from prefect.artifacts import create_image_artifact, create_table_artifact

from rules_store.home import Home, Stored
from rules_store.releases import Manifest
from tasks.proposers import Usage


def publish_comparison(release: Manifest) -> None:
    """The release beside the classical rules, on each held-out split."""
    rows = [
        {"split": split} | {k: round(v, 2) if isinstance(v, float) else v for k, v in standing}
        for split, standings in release.metrics.items()
        for standing in standings
    ]
    create_table_artifact(rows, key="comparison", description=f"Release {release.id}")


def publish_charts(charts: Mapping[str, Stored]) -> None:
    """Stored pictures, each under its name."""
    for name, chart in charts.items():
        encoded = b64encode(Home.from_environment().get(chart)).decode()
        create_image_artifact(f"data:image/png;base64,{encoded}", key=name)


def publish_usage(usage: Usage) -> None:
    """How many of a model's replies were valid, by operator."""
    if usage.replies:
        rows = [{"operator": operator, **dict(tally)} for operator, tally in usage.replies.items()]
        create_table_artifact(rows, key="replies", description=f"{usage.spending.calls} calls")
