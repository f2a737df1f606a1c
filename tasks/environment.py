"""Prefect's settings. They are read when it is imported, so they must be set before that."""

import os

from evolution.llm.proxies import bypass_proxy_on_loopback
from rules_store.home import Home

# Whose logs belong to a run.
PACKAGES = (
    "dsevolve",
    "flows",
    "tasks",
    "rules_store",
    "evolution",
    "selector",
    "plant_tables",
    "sim",
)


def configure_prefect() -> None:
    """Turn telemetry off and keep Prefect's state in the home. The user's own variables win.

    The user's Prefect profiles are not read unless `PREFECT_PROFILE` names one, since the active
    one may send runs and their parameters to Prefect Cloud.
    """
    bypass_proxy_on_loopback()
    ours = Home.from_environment().root / "prefect"
    defaults = {
        "PREFECT_HOME": str(ours),
        "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "DO_NOT_TRACK": "1",
    }
    if not os.environ.get("PREFECT_PROFILE"):
        os.environ["PREFECT_PROFILES_PATH"] = str(ours / "profiles.toml")
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
