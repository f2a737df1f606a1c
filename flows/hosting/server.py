"""Starting a Prefect server for a home. This module does not import Prefect."""

import atexit
import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

from filelock import FileLock, Timeout

from flows.hosting.process_guard import GRACE_SECONDS, OWN_GROUP, Family
from rules_store.home import Home
from rules_store.promotions import exclusive
from sim.errors import DsevolveError, InputError

HOST = "127.0.0.1"
START_SECONDS = 180
ADDRESS_FILE = "prefect/address"
PREFECT_COMMAND = (sys.executable, "-P", str(Path(__file__).with_name("quick_start.py")))
_COMMANDS = {
    "server": (
        *(sys.executable, "-P", "-m", "uvicorn", "--app-dir", str(Path(__file__).parents[2])),
        *("--factory", "flows.hosting.prefect_server:application", "--workers", "1"),
    ),
    "worker": (*PREFECT_COMMAND, "worker", "start"),
    "service": (sys.executable, "-P", "-m", "dsevolve", "serve"),
}


class Service:
    """A command that runs until it is stopped, or until this process ends.

    `name` is `server` or `worker` for Prefect's, and `service` for the live one.
    """

    def __init__(
        self, home: Home, name: str, *arguments: str, settings: Mapping[str, str] | None = None
    ) -> None:
        self.name, self.log = name, home.root / "prefect" / f"{name}.log"
        self.log.parent.mkdir(parents=True, exist_ok=True)
        guard = [sys.executable, "-P", str(Path(__file__).with_name("process_guard.py"))]
        with suppress(OSError):  # The last log says why it had to be started again.
            self.log.replace(self.log.with_suffix(".previous.log"))
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [*guard, *_COMMANDS[name], *arguments],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=self.log.parent,
                env={**os.environ, "DSEVOLVE_HOME": str(home.root), **(settings or {})},
                **OWN_GROUP,
            )
        self._family = Family(self.process.pid)

    def look(self) -> None:
        """Take note of its processes, so that `stop` ends them even if their guard is killed."""
        self._family.look()

    def stop(self) -> None:
        """End it and all that it started, and wait for that."""
        if self.process.stdin:
            self.process.stdin.close()
        self.process.wait()
        self._family.end()

    def require_running(self) -> None:
        """Raise if it has ended."""
        self.look()
        if self.process.poll() is not None:
            last = "\n".join(self.log.read_text(errors="replace").splitlines()[-5:])
            raise DsevolveError(f"the {self.name} stopped. Its log, {self.log}, ends:\n{last}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def shown_address(url: str) -> str:
    """An address without the password that it may hold."""
    return re.sub(r"(?<=//).*@", "", url)


def _answers(url: str) -> bool:
    with suppress(OSError), build_opener(ProxyHandler({})).open(f"{url}/health", timeout=5):
        return True
    return False


def free_port(port: int = 0) -> int:
    """The given port, after checking that it is free. For 0, any free port."""
    try:
        with socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise InputError(
            f"port {port} is taken ({os.strerror(error.errno or 0)}). Give another with --port."
        ) from None


def claim_port(home: Home, port: int) -> None:
    """Raise unless the port is free, or soon is since the server of a killed `up` is stopping."""
    deadline = time.monotonic() + GRACE_SECONDS + 5
    with suppress(OSError):
        if (home.root / ADDRESS_FILE).read_text() == api_address(port):
            while not running_server(home) and time.monotonic() < deadline:
                with suppress(InputError):
                    free_port(port)
                    return
                time.sleep(0.2)
    free_port(port)


def api_address(port: int) -> str:
    """Where a server of ours has its API."""
    return f"http://{HOST}:{port}/api"


def _page_policy(port: int) -> str:
    """What the UI's pages may load. Some would fetch logos from GitHub, or scripts from a CDN."""
    # The API has another origin if the page was opened as localhost, or through a proxy.
    api = urlsplit(os.environ.get("PREFECT_UI_API_URL") or api_address(port)).netloc
    own = "'self' data: blob:"
    return (
        f"default-src {own} 'unsafe-inline' 'unsafe-eval'; "
        f"connect-src {own} http://{api} ws://{api}"
    )


def start_server(home: Home, stack: ExitStack, port: int, *, for_people: bool) -> Service:
    """Start a server on loopback, and point this process at it.

    Args:
        for_people: serve the UI and fire schedules, which a single command's server must not.
    """
    origin = f"http://{HOST}:{port}"
    settings = {
        "PREFECT_API_URL": api_address(port),
        # Whoever can use the API can run commands, so other web pages must not.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"{origin},http://localhost:{port}",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home.root / "prefect" / "ui"),
        # In memory, a restart would lose a refresh's lease on its slot, and so end the refresh.
        "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": (
            "prefect.server.concurrency.lease_storage.filesystem"
        ),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    }
    arguments = ["--host", HOST, "--port", str(port), "--log-level", "warning"]
    arguments += ["--header", f"content-security-policy:{_page_policy(port)}"]
    if not for_people:
        for part in ("UI", "SERVICES_SCHEDULER", "SERVICES_LATE_RUNS"):
            settings[f"PREFECT_SERVER_{part}_ENABLED"] = "false"
        # No flow uses blocks. Just to see whether they are registered imports every plug-in.
        settings["PREFECT_API_BLOCKS_REGISTER_ON_START"] = "false"
        settings["PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"
    # Two servers must not create or migrate one database together.
    with exclusive(home, "prefect"):
        server = stack.enter_context(Service(home, "server", *arguments, settings=settings))
        deadline = time.monotonic() + START_SECONDS
        while not _answers(settings["PREFECT_API_URL"]):
            server.require_running()
            if time.monotonic() > deadline:
                raise DsevolveError(
                    f"the Prefect server did not start in {START_SECONDS} s. See {server.log}."
                )
            time.sleep(0.2)
    os.environ["PREFECT_API_URL"] = settings["PREFECT_API_URL"]
    return server


def up_lock(home: Home) -> FileLock:
    """The lock that `dsevolve up` holds for as long as it runs the home's server."""
    home.require_writable()
    return FileLock(home.root / "up.lock", timeout=1)


def running_server(home: Home) -> str | None:
    """The API's address, if `dsevolve up` is serving this home."""
    try:
        with up_lock(home):
            return None
    except Timeout:
        with exclusive(home, "prefect"):  # Which waits for a server that is still starting.
            return (home.root / ADDRESS_FILE).read_text()


def connect(home: Home) -> None:
    """Give this process a server: the user's, that of `dsevolve up`, or one of its own.

    It must be called before Prefect is imported.
    """
    if url := os.environ.get("PREFECT_API_URL") or running_server(home):
        os.environ["PREFECT_API_URL"] = url
    else:
        stack = ExitStack()
        atexit.register(stack.close)  # Before Prefect's own handlers, so that it runs after them.
        start_server(home, stack, free_port(), for_people=False)
    from flows.hosting.deployments import require_server

    require_server()
