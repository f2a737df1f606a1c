"""The record of refreshes, for a home that has no `refresh.json`."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any


def record_from(verdicts: Iterable[dict[str, Any]]) -> dict[str, datetime | None]:
    """The first release kept only its refreshes' rows of `promotions`. The last tells the time."""
    last = max((row["recorded"].replace(tzinfo=UTC) for row in verdicts), default=None)
    return {"started": last, "succeeded": last}
