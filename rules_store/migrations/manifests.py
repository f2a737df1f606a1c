"""What an earlier `release.json` leaves out."""

from typing import Any

# Files that a release may have, and that nothing writes or reads any more.
RETIRED_FILES = ("replies.jsonl",)


def up_to_date(manifest: dict[str, Any]) -> dict[str, Any]:
    """A release that names no objective is for makespan, which is then its cost."""
    metrics = {
        split: [{"mean_cost": row["mean_makespan"]} | row for row in rows]
        for split, rows in manifest["metrics"].items()
    }
    settings = {"objective": "makespan"} | manifest["settings"]
    return manifest | {"settings": settings, "metrics": metrics}
