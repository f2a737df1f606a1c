"""Where rollouts run: on this machine's threads, or on the Dask cluster in `DSEVOLVE_DASK_ADDRESS`.

Workers are sent all that they need and send their results back. The cached task stays here, so
they need neither a shared disk nor a route to the Prefect server.
"""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

from sim.errors import DsevolveError, InputError
from sim.native.threads import available_cores
from tasks.versions import code_version

Outcome = TypeVar("Outcome")

SHARDS_IN_FLIGHT = 64
_CONNECT_SECONDS = 15
_WAIT_FOR_WORKERS_SECONDS = 120
_connecting = threading.Lock()


def address() -> str | None:
    """The cluster's scheduler, if one is set."""
    return os.environ.get("DSEVOLVE_DASK_ADDRESS") or None


def shards_at_once() -> int:
    """How many tasks to run side by side."""
    return SHARDS_IN_FLIGHT if address() else available_cores()


def slots() -> int:
    """The threads of all the cluster's workers."""
    return max(1, sum(_client().nthreads().values()))


def compute(function: Callable[..., Outcome], calls: Sequence[tuple[Any, ...]]) -> list[Outcome]:
    """The function's result for each tuple of arguments. Dask redoes the work of a lost worker."""
    if not address():
        return [function(*arguments) for arguments in calls]
    client = _client()
    futures = [
        client.submit(_on_worker, code_version(), function, call, pure=False) for call in calls
    ]
    return [future.result() for future in futures]


def _on_worker(
    version: str, function: Callable[..., Outcome], arguments: tuple[Any, ...]
) -> Outcome:
    if version != code_version():
        raise DsevolveError(
            "a Dask worker has another version of dsevolve. Install the same on all."
        )
    return function(*arguments)


def _client() -> Any:
    with _connecting:
        return _connected(address())


@cache
def _connected(scheduler: str) -> Any:
    try:
        from prefect_dask import PrefectDaskClient
    except ImportError:
        raise InputError(
            "DSEVOLVE_DASK_ADDRESS needs the dask extra: pip install '.[dask]'"
        ) from None
    try:
        client = PrefectDaskClient(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"DSEVOLVE_DASK_ADDRESS: no cluster with a worker answers at {scheduler} ({error}). "
            "Start one, or unset it."
        ) from None
    return client
