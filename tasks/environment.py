"""Prefect's settings. They are read when it is imported, so they must be set before that."""

import os

from rules_store.home import Home


def configure_prefect() -> None:
    """Turn telemetry off and keep Prefect's state in the home. The user's own settings win."""
    defaults = {
        "PREFECT_HOME": str(Home.from_environment().root / "prefect"),
        "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "DO_NOT_TRACK": "1",
    }
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
