"""Making a run stop when it should: on Cancel, on Ctrl-C, and when its worker has gone.

Prefect stops a run by a signal whose handler raises an exception. That is not enough. Python drops
an exception that is raised in a callback from compiled code, as llvmlite makes many. A run that a
command started has no worker to signal it, and a worker stops watching for Cancel once its server
has been away for a while. So a `supervised` flow watches for itself.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar, cast

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectNotFound, PrefectException, TerminationSignal
from prefect.states import Cancelled

from flows.hosting import nights, owners
from flows.hosting.settling import attempt_of
from flows.logs import sent_to_run
from flows.verdicts import retract
from rules_store import promotions
from rules_store.home import Home
from sim.errors import DsevolveError

Parameters = ParamSpec("Parameters")
Outcome = TypeVar("Outcome")
_ASK_SERVER_SECONDS, _LOOK_AT_WORKER_SECONDS = 3, 0.5


class _Stopped(BaseException):
    """Unwinds a flow, past any handler of failures, to end it as cancelled under a state's name."""

    def __init__(self, message: str, state_name: str = "Cancelled") -> None:
        self.message, self.state_name = message, state_name


class _Watch:
    """What one run knows of reasons to stop. `stop` is the exception to raise, if any."""

    def __init__(self, context: FlowRunContext) -> None:
        assert context.flow_run
        self.client = cast(SyncPrefectClient, context.client)
        self.run, self.home = context.flow_run, Home.from_environment()
        self.stop: BaseException | None = None
        self._over = threading.Event()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Claim the run for this process, and watch until the block ends."""
        self._exit_if_orphaned()
        claim = f"{owners.this_process(self.home).name} {self.run.run_count}"
        self.client.update_flow_run_labels(self.run.id, {owners.PROCESS_LABEL: claim})
        for look, seconds in (
            (self.ask_server, _ASK_SERVER_SECONDS),
            (self._exit_if_orphaned, _LOOK_AT_WORKER_SECONDS),
        ):
            threading.Thread(target=self._repeat, args=(look, seconds), daemon=True).start()
        report = sys.unraisablehook

        def keep_signals(dropped: "sys.UnraisableHookArgs") -> None:
            if isinstance(dropped.exc_value, KeyboardInterrupt | TerminationSignal):
                self.stop = dropped.exc_value
            else:
                report(dropped)

        sys.unraisablehook = keep_signals
        try:
            yield
        finally:
            sys.unraisablehook = report
            self._over.set()

    def ask_server(self) -> None:
        """Find out whether the run has been cancelled, or ended in any other way."""
        try:
            state = self.client.read_flow_run(self.run.id).state
        except ObjectNotFound:
            state = None
        if state is None or state.is_cancelling() or state.is_final():
            self.stop = self.stop or _Stopped("The run was cancelled, and changed no release.")

    def _exit_if_orphaned(self) -> None:
        # At once, since the server has probably gone too. Files appear whole or not at all.
        if owners.life_of(self.home, os.environ.get(owners.WORKER_VARIABLE, "")) == "ended":
            os._exit(1)

    def _repeat(self, look: Callable[[], None], seconds: float) -> None:
        while not self._over.wait(seconds):
            with suppress(Exception):  # The server is away, or the run has just closed its client.
                look()


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


def supervised(body: Callable[Parameters, Outcome]) -> Callable[Parameters, Outcome]:
    """Decorate a flow's function, below `@flow`, so that it is watched and its logs are kept.

    The caller of a flow that is cancelled gets a `DsevolveError`.
    """

    @wraps(body)
    def run(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Outcome:
        context = FlowRunContext.get()
        if context is None:
            return body(*args, **kwargs)
        watch = _Watch(context)
        token = _watch.set(watch)
        try:
            with watch.watching(), sent_to_run(watch.run.id):
                return body(*args, **kwargs)
        except _Stopped as stop:
            error = DsevolveError(stop.message)
            return cast(Outcome, Cancelled(name=stop.state_name, message=stop.message, data=error))
        finally:
            _watch.reset(token)

    return run


def should_stop() -> bool:
    """Whether a reason to stop the run has been seen."""
    return bool((watch := _watch.get()) and watch.stop)


def stop_if_asked() -> None:
    """End the run here if it `should_stop`. It is cheap, and is called between pieces of work."""
    if (watch := _watch.get()) and watch.stop:
        raise watch.stop


def skip_if_superseded() -> None:
    """End a scheduled run here if a later one is due, as when a machine wakes from sleep."""
    if (watch := _watch.get()) and nights.is_superseded(watch.client, watch.run):
        raise _Stopped(nights.WHY_SKIPPED, nights.SKIPPED)


@contextmanager
def unless_cancelled() -> Iterator[str | None]:
    """Guard a block that promotes and announces it. It yields the `run` for `promotions.judge`.

    The server is asked before the block, and again after it. If Cancel came meanwhile, the
    promotion is undone and its verdict withdrawn.

    Raises:
        DsevolveError: the server cannot say whether the run was cancelled.
    """
    watch = _watch.get()
    if watch is None:
        yield None
        return
    try:
        watch.ask_server()
    except (httpx.HTTPError, PrefectException) as error:
        raise DsevolveError(
            f"the Prefect server cannot say whether this run was cancelled ({error}), so nothing "
            "was promoted. Run it again: its work is kept."
        ) from None
    stop_if_asked()
    yield attempt_of(watch.run)
    with suppress(httpx.HTTPError, PrefectException):
        watch.ask_server()
    if watch.stop:
        restored = promotions.undo(watch.home, attempt_of(watch.run))
        with suppress(httpx.HTTPError, PrefectException):
            retract(watch.client, watch.run.id, restored)
        raise watch.stop
