"""What a run leaves for the Prefect UI to show."""

from prefect.artifacts import create_table_artifact

from rules_store.releases import Manifest


def publish_comparison(release: Manifest) -> None:
    """The release beside the classical rules, on each held-out split."""
    rows = [
        {"split": split} | {k: round(v, 2) if isinstance(v, float) else v for k, v in standing}
        for split, standings in release.metrics.items()
        for standing in standings
    ]
    create_table_artifact(rows, key="comparison", description=f"Release {release.id}")
