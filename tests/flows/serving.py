"""The Prefect server that tests share."""

import signal
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from tests.flows.operating import free_port, prefect_api, start

SERVING = ExitStack()  # Closed after the last test that needs the server.


@pytest.fixture(scope="session")
def up_home(tmp_path_factory):
    return tmp_path_factory.mktemp("up")


@pytest.fixture(scope="session")
def server(up_home):
    """`dsevolve up`: a real server and worker on loopback. Yields a client for the API."""
    with SERVING:
        yield SERVING.enter_context(_up(up_home))


@contextmanager
def _up(up_home):
    port = free_port()
    with start(
        "up",
        "--port",
        port,
        fresh=True,
        DSEVOLVE_HOME=up_home,
        http_proxy=f"http://127.0.0.1:{free_port()}",  # As in a plant, but nothing listens there.
        PREFECT_WORKER_QUERY_SECONDS=1,
        PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS=3,
    ) as up:
        try:
            assert up.stdout.readline() == f"Ready at http://127.0.0.1:{port}/v2/deployments\n"
            with prefect_api(port) as client:
                client.up = up
                yield client
        finally:
            up.send_signal(signal.SIGINT)
    assert up.returncode == 0
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"http://127.0.0.1:{port}/api/health", trust_env=False)
