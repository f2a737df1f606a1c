"""`python -m tests.flows.interrupted_build build HOW SHOPS`: a tiny build, stopped late on."""

import ctypes
import logging
import signal
import sys
import threading

import flows  # noqa: F401  Which sets Prefect up, so it comes first.

# isort: split
from prefect import get_client
from prefect.runtime import flow_run
from prefect.states import Cancelling

from flows import build, promoting
from rules_store import promotions
from sim.errors import DsevolveError


def swallow(number):
    """A signal that arrives inside a callback from compiled code, where exceptions are dropped."""
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(number))()


def cancel():
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(flow_run.id, Cancelling(), force=True)


def before(module, name, act):
    original = getattr(module, name)

    def patched(*arguments, **options):
        print(flow_run.id, flush=True)
        act()
        return original(*arguments, **options)

    setattr(module, name, patched)


def log_and_cancel():
    thread = threading.Thread(target=logging.getLogger("evolution.llm.any").info, args=("3 calls",))
    thread.start()
    thread.join()
    cancel()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    before(
        *{
            "SIGTERM": (promoting, "unless_cancelled", lambda: swallow(signal.SIGTERM)),
            "SIGINT": (promoting, "unless_cancelled", lambda: swallow(signal.SIGINT)),
            "cancel": (promoting, "unless_cancelled", log_and_cancel),
            "late cancel": (promotions, "judge", cancel),
        }[sys.argv[2]]
    )
    try:
        build.build(profile="tiny", skeletons=sys.argv[3], promote="always")
    except DsevolveError as error:
        print(error)
