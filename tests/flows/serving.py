"""The Prefect server that tests share."""

import signal
import threading
from contextlib import ExitStack, chdir, contextmanager
from socketserver import StreamRequestHandler, TCPServer

import httpx
import pytest

from tests.flows.operating import NO_BLOCKS, free_port, prefect_api, start

SERVING = ExitStack()  # Closed after the last test that needs the server.


@pytest.fixture(scope="session")
def up_home(tmp_path_factory):
    return tmp_path_factory.mktemp("up")


@pytest.fixture(scope="session")
def server(up_home, tmp_path_factory):
    """`dsevolve up`: a real server and worker on loopback. Yields a client for the API.

    The client also has the process as `up`, the `folder` where that was started, and in
    `called_out` whatever it has sent to its web proxy.
    """
    with SERVING:
        yield SERVING.enter_context(_up(up_home, tmp_path_factory.mktemp("started")))


@contextmanager
def _proxy():
    """As in a plant, but it passes nothing on. Gives its address and each request's first line."""
    seen = []

    class Handler(StreamRequestHandler):
        def handle(self):
            seen.append(self.rfile.readline())

    with TCPServer(("127.0.0.1", 0), Handler) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{proxy.server_address[1]}", seen
        proxy.shutdown()


@contextmanager
def _up(up_home, folder):
    port = free_port()
    with _proxy() as (proxy, called_out):
        with chdir(folder):
            up = start(
                *("up", "--port", port),
                DSEVOLVE_HOME=up_home,
                http_proxy=proxy,
                https_proxy=proxy,
                CI="",  # Where Prefect would turn its telemetry off by itself.
                PREFECT_WORKER_QUERY_SECONDS=1,
                PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS=3,
                PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL=1,
                **NO_BLOCKS,
            )
        with up, prefect_api(port) as client:
            try:
                assert up.stdout.readline() == f"Ready at http://127.0.0.1:{port}/v2/deployments\n"
                client.up, client.folder, client.called_out = up, folder, called_out
                yield client
            finally:
                up.send_signal(signal.SIGINT)
    assert (up.returncode, called_out) == (0, [])
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"http://127.0.0.1:{port}/api/health", trust_env=False)
