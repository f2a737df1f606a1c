import os
import signal
import socket
import subprocess
import sys
import time

import httpx
import pytest


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real Prefect server on loopback. Yields a client for its API."""
    folder = tmp_path_factory.mktemp("prefect")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "PREFECT_HOME": str(folder),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "DO_NOT_TRACK": "1",
    }
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
    start = ["server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "prefect", *start],
            env=inherited | settings,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False) as client:
            while not _healthy(client):
                assert process.poll() is None, (folder / "log").read_text()
                time.sleep(0.5)
            yield client
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _healthy(client):
    try:
        return client.get("/health").is_success
    except httpx.TransportError:
        return False
