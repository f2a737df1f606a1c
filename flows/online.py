"""The live service as a flow run that lasts until it is cancelled."""

import logging
import os
import re
import threading
import time
from contextvars import copy_context
from typing import Annotated

import httpx
from prefect import State, flow, get_run_logger
from prefect.states import Cancelled
from pydantic import Field

from flows.hosting.live_artifacts import LiveArtifacts
from flows.hosting.server import Service
from flows.parameters import Text
from flows.supervision import should_stop, supervised
from rules_store.home import Home

_LOOK_SECONDS = 0.5


@flow(name="online", flow_run_name="live service on port {port}")
@supervised
def online(
    port: Annotated[int, Field(ge=1, le=65535)] = 8000,
    host: Text = "127.0.0.1",
    allow_host: Text = "",
    publish_seconds: Annotated[int, Field(ge=1, le=3600)] = 15,
) -> State:
    """Host the live service, and publish its decisions and plan. Cancel the run to stop it.

    Args:
        port: The service's port.
        host: Its address. Any but loopback needs DSEVOLVE_TOKEN in the worker's environment.
        allow_host: Other names by which clients reach it, separated by spaces.
        publish_seconds: How often the artifacts are brought up to date.
    """
    logging.getLogger("httpx").setLevel(logging.WARNING)
    arguments = [
        f"--port={port}",
        f"--host={host}",
        *(f"--allow-host={n}" for n in allow_host.split()),
    ]
    # In a process of its own, so that neither Prefect nor drawing ever holds up a decision.
    with Service(Home.from_environment(), "service", *arguments) as service:
        while not (
            ready := re.search(r"Ready at (\S+)\n", service.log.read_text(errors="replace"))
        ):
            service.require_running()
            time.sleep(_LOOK_SECONDS)
        get_run_logger().info("Serving at %s", ready[1])
        token = os.environ.get("DSEVOLVE_TOKEN")
        http = httpx.Client(
            base_url=ready[1].replace("//0.0.0.0", "//127.0.0.1").replace("[::]", "[::1]"),
            headers={"authorization": f"Bearer {token}"} if token else {},
            timeout=60,
            trust_env=False,
        )
        stop = threading.Event()
        publish = LiveArtifacts(http).keep_up_to_date, publish_seconds, stop
        threading.Thread(target=copy_context().run, args=publish, daemon=True).start()
        try:
            while not should_stop():
                service.require_running()
                time.sleep(_LOOK_SECONDS)
        finally:
            stop.set()
    return Cancelled(message="The service has stopped.")
