"""`up` and `refresh`."""

import logging
import os
import signal
import sys
import threading
import time
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from dsevolve.cli import options
from rules_store import current, refreshes
from rules_store.home import Home
from rules_store.in_use import objectives_in_use
from rules_store.plants import all_plants
from sim.errors import DsevolveError, InputError, printable
from sim.kernel.program import KERNEL
from sim.model.objective import objective_named
from tasks.environment import PACKAGES
from tasks.failures import Failures
from tasks.lessons import lessons
from tasks.proposers import ModelOptions, choose_author
from tasks.scenarios import own_shards
from tasks.settings import MAX_SEED, Profile


class _ConsoleHandler(logging.Handler):
    """Prints through the `sys.stderr` of the moment, so that lines go above a progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        """Print the bare message, unless the command's summary will."""
        if not getattr(record, "in_summary", False):
            _say(record.getMessage())


def prepare_to_run_a_flow() -> None:
    """Find or start a Prefect server. Check the input first, since this is slow."""
    from flows.hosting.server import connect

    threading.Thread(target=KERNEL.load, daemon=True).start()
    print("Starting Prefect", file=sys.stderr)
    # Failures are reported once, by the command. The run's full log is still in Prefect.
    if "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL" not in os.environ:
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
        for package in PACKAGES:
            logging.getLogger(package).addHandler(_ConsoleHandler())
    connect(Home.from_environment())


def up(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The server's port.")] = 4200,
) -> None:
    """Run a Prefect server, the deployments and a worker, until Ctrl-C.

    With PREFECT_API_URL set, that server is used instead.
    """
    from flows.hosting import server

    home = Home.from_environment()
    home.require_writable()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        own_server = server_started = None
        if not os.environ.get("PREFECT_API_URL"):
            server.claim_port(home, port)
            if address := server.running_server(home):
                raise InputError(
                    f"dsevolve up is already serving {home.root} at {address.removesuffix('/api')}."
                )
            home.write(server.ADDRESS_FILE, server.api_address(port).encode())
            stack.enter_context(server.up_lock(home))
            servers = stack.enter_context(ExitStack())  # So that they outlast the worker.
            _say("Starting the Prefect server")
            server_started = datetime.now(UTC)
            own_server = server.start_server(home, servers, port, for_people=True)
        from flows.hosting import deploying, deployments
        from flows.hosting.worker import Worker

        deployments.require_server()
        deploying.deploy(home, _say)
        refreshes.expect(home)
        worker = stack.enter_context(Worker(home, server_started, _say))
        address = server.shown_address(os.environ["PREFECT_API_URL"])
        _say(f"Ctrl-C stops everything. Logs are in {home.root / 'prefect'}")
        _say(f"Relative paths in forms start from {Path.cwd()}")
        print(f"Ready at {address.rstrip('/').removesuffix('/api')}/v2/deployments", flush=True)
        while True:
            time.sleep(1)
            # Stopping here would take the worker's runs along, the live service among them.
            if own_server and own_server.process.poll() is not None:
                _say("The Prefect server stopped. Starting it again")
                servers.close()
                try:
                    own_server = server.start_server(home, servers, port, for_people=True)
                except DsevolveError as error:
                    _say(f"warning: {error}")
            worker.tend()
    _say("Stopped")


def _say(text: str) -> None:
    with suppress(OSError):  # A closed terminal or pipe must not keep runs from being settled.
        print("\n".join(map(printable, text.splitlines())), file=sys.stderr)


def refresh(
    scenarios: Annotated[
        Path | None, typer.Option(help="A folder of your own. By default, scenarios in the home.")
    ] = None,
    generations: Annotated[
        int, typer.Option(min=0, max=1000, help="The budget for evolution.")
    ] = 3,
    new_rules: Annotated[int, typer.Option(min=0, max=400, help="The most that may enter.")] = 20,
    trials: Annotated[
        int | None, typer.Option(min=10, max=10_000, help="Scenarios to compare on.")
    ] = None,
    profile: Annotated[Profile, typer.Option(help="How much work goes into each plant.")] = "quick",
    seed: Annotated[int, typer.Option(min=0, max=MAX_SEED, help="0 takes it from the date.")] = 0,
    objective: Annotated[
        str | None, options.objective_option("Whose release. By default, each that is in use.")
    ] = None,
    model: options.Model = None,
    api_base: options.ApiBase = None,
    model_options: ModelOptions = ModelOptions(),
) -> None:
    """Do now what the nightly refresh does: evolve, retrain, and go live if that is better."""
    choose_author(model, api_base, model_options)
    aim = None if objective is None else objective_named(objective)
    home = Home.from_environment()
    served = [aim] if aim else objectives_in_use(home)
    folder = (scenarios or home.inbox()).absolute()
    # Among several, a damaged release or file fails only its own refresh.
    if not lessons(home, folder, aim, Failures()):
        if len(served) == 1 and not all_plants(home):
            current.release(served[0])
        own_shards(folder)
    prepare_to_run_a_flow()
    from flows.refresh import refresh as refresh_flow

    verdicts = refresh_flow(
        objective=aim.name if aim else "in use",
        scenarios=str(folder),
        generations=generations,
        new_rules=new_rules,
        trials=trials,
        profile=profile,
        seed=seed,
        model=model or "",
        api_base=api_base or "",
        model_options=model_options,
    )
    for verdict in verdicts:
        print(f"\n{verdict}")
