"""The worker of `dsevolve up`: keeping it running, and settling the runs that it leaves."""

import os
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Self

import httpx
from prefect.client.orchestration import get_client
from prefect.exceptions import PrefectException
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from flows.hosting import owners
from flows.hosting.deployments import POOL
from flows.hosting.server import Service
from flows.hosting.settling import LAG, Settler
from flows.parameters import FOLDER_VARIABLE
from rules_store.home import Home
from sim.errors import DsevolveError

SETTLE_SECONDS = 5
# A worker that stops this often in a row, each time this soon, is not started again.
MOST_FAILED_STARTS, FAILED_START_SECONDS = 5, 60


class Worker:
    """A Prefect worker, for the length of a `with` block. Call `tend` every second or so.

    Args:
        server_started: when the server was started, if it is the home's own.
        say: called with a sentence for each thing that had to be put right.
    """

    def __init__(
        self, home: Home, server_started: datetime | None, say: Callable[[str], None]
    ) -> None:
        self._home, self._server_started, self._say = home, server_started, say
        self._failed_starts, self._settled, self._warning = 0, 0.0, ""
        self._folder = Path.cwd()

    def __enter__(self) -> Self:
        self._settle(self._age_of_server(), free_slots=bool(self._server_started))
        owners.forget_old(self._home)
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def tend(self) -> None:
        """Start the worker again if it has stopped, and settle runs when that is due.

        Raises:
            DsevolveError: the worker keeps stopping as soon as it is started.
        """
        if self._service.process.poll() is not None:
            brief = time.monotonic() - self._started < FAILED_START_SECONDS
            self._failed_starts = self._failed_starts + 1 if brief else 0
            if self._failed_starts >= MOST_FAILED_STARTS:
                self._service.require_running()
            self._say("The worker stopped. Starting it again")
            self._stop()
            self._start()
        self._service.look()
        if time.monotonic() - self._settled > SETTLE_SECONDS:
            self._settle(LAG)

    def _age_of_server(self) -> timedelta:
        """No state from before the home's own server started can have a newer one on its way."""
        return min(LAG, datetime.now(UTC) - self._server_started) if self._server_started else LAG

    def _start(self) -> None:
        self._owner, self._started = owners.Owner(self._home), time.monotonic()
        arguments = "--pool", POOL, "--type", "process", "--install-policy", "never"
        settings = {
            "PREFECT_WORKER_QUERY_SECONDS": os.environ.get("PREFECT_WORKER_QUERY_SECONDS", "2"),
            owners.WORKER_VARIABLE: self._owner.name,
            FOLDER_VARIABLE: str(self._folder),
        }
        self._service = Service(
            self._home, "worker", *arguments, "--name", self._owner.name, settings=settings
        )

    def _stop(self) -> None:
        try:
            self._service.stop()
        finally:
            self._owner.end()
        self._settle(timedelta(0))

    def _settle(self, lag: timedelta, *, free_slots: bool = False) -> None:
        """What fails now is tried again next time, and is reported once."""
        try:
            # Few retries, since a server that has stopped is not started again meanwhile.
            with (
                temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 2}),
                get_client(sync_client=True) as client,
            ):
                settler = Settler(client, self._home, self._server_started)
                for sentence in settler.settle(lag):
                    self._say(sentence)
                if free_slots:
                    settler.free_slots()
            self._warning = ""
        except (httpx.HTTPError, PrefectException, DsevolveError) as error:
            if not self._warning:
                self._warning = f"warning: unfinished runs cannot be settled yet: {error}"
                self._say(self._warning)
        self._settled = time.monotonic()
